"""Slow references and inputs that the tests share."""
