"""Deliberate faults in the source, each of which the tests nearest to it must notice."""
