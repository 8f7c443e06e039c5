"""The round trip, which sets what a receiver gets against what the provider had."""
