"""The spatial engine: every insertion and relocation rule, exactly, with no distance matrix."""
