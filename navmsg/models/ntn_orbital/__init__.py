"""The orbital elements of 3GPP's non-terrestrial networks (EphemerisInfo-r17)."""
