"""From good frames to parameter sets: joined, dated, screened and each delivered once."""
