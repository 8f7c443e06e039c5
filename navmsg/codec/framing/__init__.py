"""From bits to good frames: finding them in a stream, checking them and unpacking them."""
