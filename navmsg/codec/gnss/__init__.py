"""What the interface documents of the GNSS signals say beyond the layout of the bits."""
