"""Reading and writing files of any format: bytes, text, tables and their faults."""
