"""From the float solution to the integers that the fields hold."""
