"""Measures the conformance kit by automatic mutation. See docs/kit-mutation.md."""
