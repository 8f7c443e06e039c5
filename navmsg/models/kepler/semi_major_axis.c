    const double a0 = {{ "orbit->a" if "a" in parameters else "orbit->sqrt_a * orbit->sqrt_a" }};
