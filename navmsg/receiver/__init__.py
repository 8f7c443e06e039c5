"""The user's side: health, the set that is held, and its evaluation."""
