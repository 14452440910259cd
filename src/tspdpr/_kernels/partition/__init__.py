"""Cut subproblems out of a tour, and splice their results back."""
