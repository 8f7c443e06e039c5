"""The command line: a file for each command, and main.py, which lists them."""
