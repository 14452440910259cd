"""The k-d tree and its order, neighbours, duplicates and exact predicates."""
