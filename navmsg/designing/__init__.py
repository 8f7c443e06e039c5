"""Choosing a message's terms and bits, and checking the choice on other orbits."""
