"""Pictures of tours. Matplotlib is imported only when one is asked for."""
