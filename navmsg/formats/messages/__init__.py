"""Files and logs that hold navigation messages."""
