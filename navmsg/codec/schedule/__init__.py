"""A page schedule: which message is on the air when."""
