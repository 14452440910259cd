"""The thesis's insertion and relocation rules, with no matrix."""
