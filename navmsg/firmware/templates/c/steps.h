{% if prepares_in_steps %}

/* prepare in short steps: call begin_prepare, and then continue_prepare until it no longer says WAIT. The orbit
 * is then that of prepare. Until then no time is valid for it. */
typedef struct {
    {{ p }}_status status;
    double validity; /* s, kept from the orbit until that is ready */
{% include "preparation.h" %}
} {{ p }}_preparation;

{{ p }}_status {{ p }}_begin_prepare(const {{ p }}_set *set, const {{ p }}_set *needed, int32_t near_week,
    {{ p }}_orbit *orbit, {{ p }}_preparation *work);
{{ p }}_status {{ p }}_continue_prepare({{ p }}_orbit *orbit, {{ p }}_preparation *work, uint32_t steps);
{% endif %}
{% if evaluates_in_steps %}

/* evaluate in short steps: call begin_evaluate, and then continue_evaluate until it no longer says WAIT. Only
 * that last call writes the state, which is that of evaluate. */
typedef struct {
    {{ p }}_status status;
    double t; /* s from the reference time */
{% include "evaluation.h" %}
} {{ p }}_evaluation;

{{ p }}_status {{ p }}_begin_evaluate({{ p }}_orbit *orbit, int32_t week, double time_of_week, {{ p }}_evaluation *work);
{{ p }}_status {{ p }}_continue_evaluate(const {{ p }}_orbit *orbit, {{ p }}_evaluation *work, uint32_t steps,
    {{ p }}_state *state);
{% endif %}
