"""Receiver firmware: generated C, the interface document, and the conformance kit."""
