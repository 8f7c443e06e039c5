"""The continuous broadcast of one satellite, by its spec's schedule."""
