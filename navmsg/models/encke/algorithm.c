{% set geopotential = egm2008(constants.gravity_degree) %}
/* Encke's method: a path under GM and J2 in double precision, and the deviation from it in single. */
#define EARTH_RATE {{ constants.earth_rate | c }} /* rad/s */
#define EARTH_GM {{ geopotential.gm | c }} /* m^3/s^2 */
#define FIELD_RADIUS {{ geopotential.radius | c }} /* m */
#define J2 {{ (0.0 - geopotential.scaled_c20) | c }}
#define PATH_DEGREE {{ constants.path_degree }}
#define STEPS {{ constants.steps }} /* to either end of the window */
#define TERM_DEGREES {{ terms | length }}

enum { POSITION = 0, VELOCITY = 3, STATE_SIZE = 6 };
enum { RADIAL, ALONG, CROSS };
enum { BACKWARDS, FORWARDS };

{% include "path.c" %}

{% include "field.c" %}

{% include "deviation.c" %}

static void precompute({{ p }}_orbit *orbit)
{
    static const struct {
        uint8_t degree;
        uint8_t order;
    } TRUNCATIONS[] = { /* by gravity_field */
{% for field in truncations %}
        { {{ field.degree }}, {{ field.order }} },
{% endfor %}
    };
    const struct {
        double radial;
        double along;
        double cross;
    } terms[TERM_DEGREES] = {
{% for names in terms %}
        { {% for name in names %}{{ parameter(name) }}, {% endfor %}},
{% endfor %}
    };
    const double scale = exp2({{ parameter("scale") }});
    for (int n = 0; n < TERM_DEGREES; n++) {
        orbit->terms[n][RADIAL] = (float)(scale * terms[n].radial);
        orbit->terms[n][ALONG] = (float)(scale * terms[n].along);
        orbit->terms[n][CROSS] = (float)(scale * terms[n].cross);
    }

    const double number = {{ parameter("gravity_field") }};
    const _Bool names_a_field = number >= 0.0 && number < {{ truncations | length }}.0 && number == floor(number);
    const int row = names_a_field ? (int)number : 0;
    orbit->degree = TRUNCATIONS[row].degree;
    orbit->order = TRUNCATIONS[row].order;
    double K = orbit->degree >= 2 ? 1.5 * J2 * EARTH_GM * FIELD_RADIUS * FIELD_RADIUS : 0.0;
    if (!names_a_field) { K = (double)NAN; } /* so that the set gives no position */
    orbit->oblateness = (float)K;

    start_path(orbit);
    extend_path(orbit, K);
    start_deviation(orbit);
}

static void motion_at({{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    float deviation[STATE_SIZE];
    (void)step_towards(orbit, t, STEPS);
    deviation_at(orbit, t, deviation);
    path_at(orbit, t, position, velocity);
    for (int i = 0; i < 3; i++) {
        position[i] += (double)deviation[POSITION + i];
        velocity[i] += (double)deviation[VELOCITY + i];
    }
}
