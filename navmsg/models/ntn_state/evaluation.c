{% include "j2_steps.c" %}
