{# Ends motion_at of kepler/algorithm.c. #}

    /* The elements of a geostationary satellite refer to an inertial frame that is tilted by 5 degrees.
       Undo the Earth's rotation since the reference time, tilt, and let the Earth turn again. */
    const quantity to_inertial = { .value = EARTH_RATE * t, .rate = EARTH_RATE };
    const quantity to_earth_fixed = { .value = -EARTH_RATE * t, .rate = -EARTH_RATE };
    const quantity tilt = { .value = {% if "sat_type" in spec.carriers %}orbit->sat_type != GEO ? 0.0 : {% endif %}5.0 * PI / 180.0, .rate = 0.0 };
    rotate(position, velocity, X, Y, &to_inertial);
    rotate(position, velocity, Y, Z, &tilt);
    rotate(position, velocity, X, Y, &to_earth_fixed);
