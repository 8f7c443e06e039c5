"""Measure the conformance kit by mutation of the independent Python receiver."""
