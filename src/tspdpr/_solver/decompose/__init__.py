"""Ways to split a large tour into subproblems, and to join the results."""
