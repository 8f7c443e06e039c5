{% from "receiver/macros.c" import index with context %}
#define LIGHT_SPEED 299792458.0 /* m/s */
#define TURN_RATE {{ earth_rate | c }} /* rad/s, of the Earth */
#define MOST_PASSES 5u    /* each shrinks the light time's error by v/c */
#define CLOSE_ENOUGH 1e-9 /* s of light time, in which a satellite moves 0.01 mm */

/* In s; NaN if it is not available. */
static double delay_on({{ p }}_rx_signal signal, const {{ p }}_rx_located *located)
{
    double seconds = (signal == {{ P }}_RX_AS_CLOCK) ? 0.0 : (double)NAN;
{% for kind, signal, factors in delays %}
{% set source = "located->clock" if kind is sameas clock else "located->ephemeris" %}
    if ((signal == {{ P }}_RX_ON_{{ signal }}) && ({{ source }} != NULL){% for name in factors if no_delay is not none %}

        && ({{ source }}->raw[{{ index(kind, name) }}] != {{ no_delay }}){% endfor %}) {
        seconds = {% for name, factor in factors.items() %}{{ "" if loop.first else " + " }}({{ factor | c }} * scaled({{ source }}, (int){{ index(kind, name) }})){% else %}0.0{% endfor %};
    }
{% else %}
    (void)located;
{% endfor %}
    return seconds;
}

/* Turns a position into the axes of `light_time` later (IS-GPS-200, 20.3.3.4.3.4), and gives its distance. */
static double distance_to(const double sent_from[3], double light_time, const double user[3], double turned[3])
{
    const double angle = TURN_RATE * light_time;
    double square = 0.0;
    turned[0] = (cos(angle) * sent_from[0]) + (sin(angle) * sent_from[1]);
    turned[1] = (cos(angle) * sent_from[1]) - (sin(angle) * sent_from[0]);
    turned[2] = sent_from[2];
    for (uint32_t axis = 0u; axis < 3u; axis++) {
        square += (turned[axis] - user[axis]) * (turned[axis] - user[axis]);
    }
    return sqrt(square);
}

{{ p }}_rx_result {{ p }}_rx_range({{ p }}_rx_sky *sky, uint32_t name, {{ p }}_rx_signal signal, int32_t week,
    double time_of_week, const double user[3], {{ p }}_rx_ranging *ranging)
{
    const double unknown = (double)NAN;
    const _Bool is_sound = (isfinite(user[0] + user[1] + user[2]) != 0) && ((uint32_t)signal <= (uint32_t){{ P }}_RX_AS_CLOCK);
    {{ p }}_rx_result result = {{ P }}_RX_BAD_INPUT;
    {{ p }}_rx_located located = { 0 };
    double position[3] = { 0.0, 0.0, 0.0 };
    double light_time = 0.0;
    _Bool goes_on = is_sound;
    for (uint32_t pass = 0u; (pass < MOST_PASSES) && goes_on; pass++) {
        result = {{ p }}_rx_locate(sky, name, week, time_of_week - light_time, &located);
        goes_on = result == {{ P }}_RX_DONE;
        if (goes_on) {
            const double better = distance_to(located.state.position, light_time, user, position) / LIGHT_SPEED;
            goes_on = fabs(better - light_time) > CLOSE_ENOUGH;
            light_time = better;
        }
    }

    *ranging = ({{ p }}_rx_ranging){ unknown, unknown, unknown, { unknown, unknown, unknown }, unknown, unknown, unknown };
    if (result == {{ P }}_RX_DONE) {
        ranging->geometric = distance_to(located.state.position, light_time, user, ranging->position);
        ranging->light_time = light_time;
        ranging->clock = located.state.clock;
        ranging->relativity = located.state.relativity;
        ranging->group_delay = delay_on(signal, &located);
        ranging->corrected = ranging->geometric - (LIGHT_SPEED * ((ranging->clock + ranging->relativity) - ranging->group_delay));
        if (isnan(ranging->group_delay) != 0) {
            result = {{ P }}_RX_NO_DELAY;
        }
        if (located.clock == NULL) {
            result = {{ P }}_RX_NO_CLOCK;
        }
    }
    return result;
}
