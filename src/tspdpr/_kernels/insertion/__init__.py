"""Tour construction by insertion and relocation, with no distance matrix."""
