"""Estimators and the quantiser."""
