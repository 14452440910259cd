"""What every kernel shares: types, metrics, the k-d tree, randomness and stopping."""
