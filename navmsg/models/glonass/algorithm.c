/* A state vector, integrated in the Earth-fixed frame with J2: GLONASS ICD 5.1, A.3.1.2. */
{% include "j2_motion.c" %}
