/* 3GPP TS 38.331 leaves the propagator to the terminal. This one has the central force and J2. */
{% include "j2_motion.c" %}
