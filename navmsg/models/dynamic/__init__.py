"""A mid-window state that the receiver integrates, with Legendre corrections."""
