"""Budgets, threads and executors."""
