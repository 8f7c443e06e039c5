"""The spec language: reading and writing a spec as TOML."""
