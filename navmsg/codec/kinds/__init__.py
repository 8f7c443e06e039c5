"""The kinds of set beside a satellite's ephemeris. Each is one declaration."""
