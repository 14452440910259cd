"""First tours, and the linked tour that insertion grows."""
