"""Benchmarks, reproductions of published tables and table generators. Not installed."""
