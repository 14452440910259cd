"""Excellon drill files, in the dialects that CAD programs write."""
