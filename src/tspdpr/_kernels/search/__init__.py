"""Tour improvement: Lin-Kernighan search, kicks and crossover."""
