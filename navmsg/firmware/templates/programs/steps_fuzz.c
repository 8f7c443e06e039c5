{# A part of fuzz.c. #}
{% if prepares_in_steps %}
/* In steps prepare must give the same, and no position before the last. */
static void prepare_both_ways(const {{ p }}_set *set)
{
    static {{ p }}_orbit at_once, in_steps;
    {{ p }}_preparation work;
    {{ p }}_state state;
    const {{ p }}_status expected = {{ p }}_prepare(set, needed_sets(set), NEAR_WEEK, &at_once);
    {{ p }}_begin_prepare(set, needed_sets(set), NEAR_WEEK, &in_steps, &work);
    while ({{ p }}_continue_prepare(&in_steps, &work, 3) == {{ P }}_WAIT)
        if ({{ p }}_evaluate(&in_steps, in_steps.week, in_steps.time_of_week, &state) != {{ P }}_NOT_VALID) abort();
    if (work.status != expected) abort();
    if (expected != {{ P }}_OK) return;
{% if spec.time.epoch_is_outside %}
    {{ p }}_set_epoch(&at_once, NEAR_WEEK, 0.0, at_once.validity);
    {{ p }}_set_epoch(&in_steps, NEAR_WEEK, 0.0, in_steps.validity);
{% endif %}
    for (int sign = -1; sign <= 1; sign += 2) {
        {{ p }}_state again;
        const double time = at_once.time_of_week + sign * (at_once.validity < 1200 ? at_once.validity / 2 : 600);
        const {{ p }}_status status = {{ p }}_evaluate(&at_once, at_once.week, time, &state);
        if ({{ p }}_evaluate(&in_steps, at_once.week, time, &again) != status) abort();
        if (status == {{ P }}_OK && memcmp(state.position, again.position, sizeof state.position) != 0) abort();
    }
}

{% endif %}
{% if evaluates_in_steps %}
/* In steps evaluate must give the same. */
static void evaluate_both_ways({{ p }}_orbit *orbit, double time_of_week)
{
    {{ p }}_state at_once, in_steps;
    {{ p }}_evaluation work;
    const {{ p }}_status expected = {{ p }}_evaluate(orbit, orbit->week, time_of_week, &at_once);
    {{ p }}_begin_evaluate(orbit, orbit->week, time_of_week, &work);
    while ({{ p }}_continue_evaluate(orbit, &work, 1, &in_steps) == {{ P }}_WAIT) {}
    if (work.status != expected) abort();
    if (expected != {{ P }}_OK) return;
    if (memcmp(at_once.position, in_steps.position, sizeof at_once.position) != 0) abort();
    if (at_once.relativity != in_steps.relativity || at_once.clock != in_steps.clock) abort();
}

{% endif %}
