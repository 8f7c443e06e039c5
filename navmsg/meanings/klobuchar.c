{% from "c/meaning_macros.c" import read_terms with context %}
{% set forms = family.kinds | map(attribute="meaning") | list %}

#define DAY_SECONDS 86400.0
#define NIGHT_DELAY 5e-9  /* s */
#define PEAK_TIME 50400.0 /* s: 14:00 local time */

typedef struct {
    double alpha0; /* s/rad^n */
    double alpha1; /* s/rad^n */
    double alpha2; /* s/rad^n */
    double alpha3; /* s/rad^n */
    double beta0; /* s/rad^n */
    double beta1; /* s/rad^n */
    double beta2; /* s/rad^n */
    double beta3; /* s/rad^n */
} klobuchar_terms;

/* The amplitude and the period are in s, at a latitude in rad. */
static double klobuchar_amplitude(const klobuchar_terms *k, double latitude)
{
    return fmax(k->alpha0 + latitude * (k->alpha1 + latitude * (k->alpha2 + latitude * k->alpha3)), 0.0);
}

static double klobuchar_period(const klobuchar_terms *k, double latitude)
{
    return fmax(k->beta0 + latitude * (k->beta1 + latitude * (k->beta2 + latitude * k->beta3)), 72000.0);
}

static double local_time(double time_of_week, double longitude)
{
    const double time = time_of_week + longitude / (2.0 * PI) * DAY_SECONDS;
    return time - DAY_SECONDS * floor(time / DAY_SECONDS);
}
{% if "klobuchar" in forms %}

/* Seconds on L1. IS-GPS-200, Figure 20-4, whose angles are in semicircles. */
static double klobuchar_delay(const klobuchar_terms *k, double time_of_week, const {{ p }}_line_of_sight *sight)
{
    const double elevation = sight->elevation / PI;
    const double earth_angle = 0.0137 / (elevation + 0.11) - 0.022;
    const double latitude = fmin(fmax(sight->latitude / PI + earth_angle * cos(sight->azimuth), -0.416), 0.416);
    const double longitude = sight->longitude / PI + earth_angle * sin(sight->azimuth) / cos(latitude * PI);
    const double magnetic = latitude + 0.064 * cos((longitude - 1.617) * PI);
    const double x = 2.0 * PI * (local_time(time_of_week, longitude * PI) - PEAK_TIME) / klobuchar_period(k, magnetic * PI);
    const double cosine = fabs(x) < 1.57 ? 1.0 - x * x / 2.0 + x * x * x * x / 24.0 : 0.0;
    const double obliquity = 1.0 + 16.0 * (0.53 - elevation) * (0.53 - elevation) * (0.53 - elevation);
    return obliquity * (NIGHT_DELAY + klobuchar_amplitude(k, magnetic * PI) * cosine);
}
{% endif %}
{% if "beidou_klobuchar" in forms %}

static double bounded_asin(double sine)
{
    return asin(fmin(fmax(sine, -1.0), 1.0));
}

/* Seconds on B1I. BDS-SIS-ICD-B1I, 5.2.4.7: a thin shell at 375 km, and the geographic latitude. */
static double beidou_klobuchar_delay(const klobuchar_terms *k, double time_of_week, const {{ p }}_line_of_sight *sight)
{
    const double sin_zenith = 6378.0 / (6378.0 + 375.0) * cos(sight->elevation); /* at the pierce point */
    const double earth_angle = PI / 2.0 - sight->elevation - asin(sin_zenith);
    const double northward = cos(sight->latitude) * sin(earth_angle) * cos(sight->azimuth);
    const double latitude = bounded_asin(sin(sight->latitude) * cos(earth_angle) + northward);
    const double longitude = sight->longitude + bounded_asin(sin(earth_angle) * sin(sight->azimuth) / cos(latitude));
    const double period = fmin(klobuchar_period(k, fabs(latitude)), 172800.0);
    const double x = 2.0 * PI * (local_time(time_of_week, longitude) - PEAK_TIME) / period;
    const double cosine = fabs(x) < PI / 2.0 ? cos(x) : 0.0;
    return (NIGHT_DELAY + klobuchar_amplitude(k, fabs(latitude)) * cosine) / sqrt(1.0 - sin_zenith * sin_zenith);
}
{% endif %}

{{ p }}_status {{ p }}_ionospheric_delay(const {{ p }}_set *set, double time_of_week,
    const {{ p }}_line_of_sight *sight, double *metres)
{
    klobuchar_terms terms;
    if (sight->elevation < 0.0) { return {{ P }}_NOT_VALID; }
    switch (set->kind) {
{% for kind in family.kinds %}
    case {{ P }}_SET_{{ kind.name }}:
{{ read_terms(kind) }}        *metres = SPEED_OF_LIGHT * {{ kind.meaning }}_delay(&terms, time_of_week, sight);
        break;
{% endfor %}
    default:
        return {{ P }}_UNUSABLE;
    }
    return isfinite(*metres) ? {{ P }}_OK : {{ P }}_UNUSABLE;
}
