"""Improve a tour: Lin-Kernighan descent, kicks and breeding. `strategy` directs the rest."""
