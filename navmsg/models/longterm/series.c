{# Harmonic series in the mean arguments of Sun, Moon and planets. #}
#define ARCSECOND (PI / 648000.0)
#define ARCSECONDS_A_TURN 1296000.0

/* Delaunay's l, l', F, D and Omega, and the mean longitudes of three planets. */
enum { MOON_ANOMALY, SUN_ANOMALY, LATITUDE_ARGUMENT, ELONGATION, MOON_NODE, VENUS, MARS, JUPITER, ARGUMENT_COUNT };

/* T^power (sine sin(phase) + cosine cos(phase)), where the phase sums the multiples of the arguments. */
typedef struct {
    int8_t multiples[ARGUMENT_COUNT];
    int8_t power;
    double sine;
    double cosine;
} series_term;

{% for name, quantities in series.items() %}
{% for quantity, terms in quantities.items() %}
static const series_term {{ name | upper }}_{{ quantity | upper }}[] = { /* multiples, power, sine, cosine */
{% for term in terms %}
    { { {{ term.multiples | join(", ") }} }, {{ term.power }}, {{ term.sine | c }}, {{ term.cosine | c }} },
{% endfor %}
};
{% endfor %}
{% endfor %}

typedef struct {
    double T; /* Julian centuries of TT since J2000 */
    double arguments[ARGUMENT_COUNT]; /* rad */
} series_epoch;

static double cubic(const double by_power[4], double T)
{
    return by_power[0] + T * (by_power[1] + T * (by_power[2] + T * by_power[3]));
}

static void set_series_epoch(series_epoch *epoch, double T)
{
    static const double ARGUMENTS[ARGUMENT_COUNT][4] = { /* arcseconds by power of T */
{% for by_power in arguments %}
        { {{ by_power | listed(", ") }} },
{% endfor %}
    };
    epoch->T = T;
    for (int k = 0; k < ARGUMENT_COUNT; k++) {
        epoch->arguments[k] = fmod(cubic(ARGUMENTS[k], T), ARCSECONDS_A_TURN) * ARCSECOND;
    }
}

static double sum_terms(const series_term *terms, size_t count, const series_epoch *epoch, double added_phase)
{
    double sum = 0.0;
    for (const series_term *term = terms; term < terms + count; term++) {
        double phase = added_phase;
        for (int k = 0; k < ARGUMENT_COUNT; k++) {
            if (term->multiples[k] != 0) { phase += term->multiples[k] * epoch->arguments[k]; }
        }
        double value = term->sine * sin(phase) + term->cosine * cos(phase);
        for (int k = 0; k < term->power; k++) { value *= epoch->T; }
        sum += value;
    }
    return sum;
}
#define SHIFTED_SERIES(table, epoch, added_phase) sum_terms(table, sizeof table / sizeof *table, epoch, added_phase)
#define SERIES(table, epoch) SHIFTED_SERIES(table, epoch, 0.0)
