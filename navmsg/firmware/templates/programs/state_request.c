static int state(void)
{
    static {{ p }}_orbit orbit;
    const int32_t week = (int32_t)next_integer();
    const double time_of_week = next_number();
{% if spec.time.epoch_is_outside %}
    const int32_t epoch_week = (int32_t)next_integer();
    const double epoch_time_of_week = next_number();
{% endif %}
    {{ p }}_state found;
    static {{ p }}_set ephemeris;
    find_last({{ P }}_SET_ephemeris, &ephemeris);

{% if needs %}
    static {{ p }}_set needed[{{ needs | length }}];
{% for kind in needs %}
    find_last({{ P }}_SET_{{ kind.name }}, &needed[{{ loop.index0 }}]);
{% endfor %}
{% else %}
    const {{ p }}_set *needed = NULL;
{% endif %}
    if ({{ p }}_prepare(&ephemeris, needed, week, &orbit) != {{ P }}_OK) return 0;
{% if spec.time.epoch_is_outside %}
    {{ p }}_set_epoch(&orbit, epoch_week, epoch_time_of_week, orbit.validity);
{% endif %}
{% if advances %}
    const uint32_t steps_a_call = 100;
    while ({{ p }}_advance(&orbit, week, time_of_week, steps_a_call) == {{ P }}_WAIT) {}
{% endif %}
    if ({{ p }}_evaluate(&orbit, week, time_of_week, &found) != {{ P }}_OK) return 0;
{% if spec.clock_kind %}
    static {{ p }}_set clock;
    find_last({{ P }}_SET_{{ spec.clock_kind }}, &clock);
    if ({{ p }}_join_clock(&ephemeris, &clock, week, time_of_week, &found) != {{ P }}_OK) return 0;
{% endif %}

    for (int axis = 0; axis < 3; axis++) say(" %.17g", found.position[axis]);
    for (int axis = 0; axis < 3; axis++) say(" %.17g", found.velocity[axis]);
    if (found.has_clock) say(" %.17g", found.clock);
    else say(" none");
    say(" %.17g", found.relativity);
    return 1;
}
