"""Excellon drill files, as CAD programs really write them."""
