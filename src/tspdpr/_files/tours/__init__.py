"""The formats of a tour: JSON, TSPLIB, and the rows of a table in order."""
