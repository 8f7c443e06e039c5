"""Forces and integrators."""
