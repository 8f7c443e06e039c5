"""A Chebyshev series over the valid span in each Earth-fixed coordinate."""
