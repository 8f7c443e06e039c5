"""The clock polynomial of each set, and the screening of the clock samples."""
