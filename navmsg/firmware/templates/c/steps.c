{# A model's preparation.c defines
       static void start_preparing(orbit, work)
       static int preparation_step(orbit, work), which returns whether it was the last.
   Its evaluation.c defines
       static void start_evaluating(orbit, t, work)
       static int evaluation_step(orbit, work, position, velocity), which writes those two if it is the last. #}
{% if prepares_in_steps %}

#define NO_SPAN (-1.0) /* a validity within which no time lies */

{% include "preparation.c" %}

{{ p }}_status {{ p }}_begin_prepare(const {{ p }}_set *set, const {{ p }}_set *needed, int32_t near_week,
    {{ p }}_orbit *orbit, {{ p }}_preparation *work)
{
    work->status = read_values(set, needed, near_week, orbit);
    if (work->status == {{ P }}_OK) {
        start_preparing(orbit, work);
        work->validity = orbit->validity;
        orbit->validity = NO_SPAN;
        work->status = {{ P }}_WAIT;
    }
    return work->status;
}

{{ p }}_status {{ p }}_continue_prepare({{ p }}_orbit *orbit, {{ p }}_preparation *work, uint32_t steps)
{
    for (uint32_t done = 0u; (done < steps) && (work->status == {{ P }}_WAIT); done++) {
        orbit->validity = work->validity;
        if (preparation_step(orbit, work) != 0) {
            work->status = {{ P }}_OK;
        } else {
            orbit->validity = NO_SPAN;
        }
    }
    return work->status;
}
{% endif %}
{% if evaluates_in_steps %}

{% include "evaluation.c" %}

{{ p }}_status {{ p }}_begin_evaluate({{ p }}_orbit *orbit, int32_t week, double time_of_week, {{ p }}_evaluation *work)
{
    work->status = {{ P }}_NOT_VALID;
    if (time_in_span(orbit, week, time_of_week, &work->t) != 0) {
        start_evaluating(orbit, work->t, work);
        work->status = {{ P }}_WAIT;
    }
    return work->status;
}

{{ p }}_status {{ p }}_continue_evaluate(const {{ p }}_orbit *orbit, {{ p }}_evaluation *work, uint32_t steps,
    {{ p }}_state *state)
{
    for (uint32_t done = 0u; (done < steps) && (work->status == {{ P }}_WAIT); done++) {
        if (evaluation_step(orbit, work, state->position, state->velocity) != 0) {
            work->status = add_clock_terms(orbit, work->t, state);
        }
    }
    return work->status;
}
{% endif %}
