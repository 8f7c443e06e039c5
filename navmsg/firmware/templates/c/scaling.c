#define PI 3.141592653589793
#define WEEK 604800.0

/* A value in SI is (raw * lsb + offset) * unit. */
static const struct { double lsb, offset, unit; } SCALES[] = {
{% for kind in kinds %}
{% for field in kind.fields %}
    { {{ field.lsb | c }}, {{ field.offset | c }}, {{ "PI" if field.factor == pi else field.factor | c }} }, /* {{ field.name }} */
{% endfor %}
{% endfor %}
};

static int field_index(int kind, int field)
{
    if (kind < 0 || kind >= {{ P }}_KINDS || field < 0) return -1;
    return field < FIRST_FIELD[kind + 1] - FIRST_FIELD[kind] ? FIRST_FIELD[kind] + field : -1;
}

double {{ p }}_to_value(int kind, int field, int64_t raw)
{
    const int k = field_index(kind, field);
    return k < 0 ? (double)NAN : ((double)raw * SCALES[k].lsb + SCALES[k].offset) * SCALES[k].unit;
}

{{ p }}_status {{ p }}_to_raw(int kind, int field, double value, int64_t *raw)
{
    const int k = field_index(kind, field);
    double steps;
    if (k < 0) return {{ P }}_OUT_OF_RANGE;
    steps = round((value / SCALES[k].unit - SCALES[k].offset) / SCALES[k].lsb);
    if (!(fabs(steps) < 1e18) || !fits(&FIELDS[k], (int64_t)steps)) return {{ P }}_OUT_OF_RANGE;
    *raw = (int64_t)steps;
    return {{ P }}_OK;
}

static double value_of(const {{ p }}_set *set, int field)
{
    return {{ p }}_to_value(set->kind, field, set->raw[field]);
}

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
