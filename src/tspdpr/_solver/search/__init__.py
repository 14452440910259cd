"""Heuristic searches, which shorten a tour and prove nothing."""
