"""Reading problems and tours from files, and writing tours to them."""
