"""The error-detecting codes that a field may hold. Each is one file that declares its `CHECK`."""
