"""What the interface documents of GPS, QZSS and Galileo say beyond the layout of the bits."""
