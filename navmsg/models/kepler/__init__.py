"""The GPS algorithm, with the optional terms of Xie et al. (2018)."""
