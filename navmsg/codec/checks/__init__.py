"""The error-detecting codes that a field may hold. A named one is a file with its `CHECK`."""
