"""The position and velocity of 3GPP's non-terrestrial networks (EphemerisInfo-r17)."""
