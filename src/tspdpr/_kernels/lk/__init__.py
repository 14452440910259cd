"""Lin-Kernighan search and kicks, on an array tour."""
