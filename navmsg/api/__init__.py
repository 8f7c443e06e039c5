"""The public operations, which join the layers below."""
