"""Channel coding: from the bits of frames to the symbols on the air, and back."""
