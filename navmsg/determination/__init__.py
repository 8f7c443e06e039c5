"""A receiver's orbit from its observations: Li et al. (2023)."""
