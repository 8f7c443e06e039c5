"""The non-singular algorithm of Meng et al. (2021)."""
