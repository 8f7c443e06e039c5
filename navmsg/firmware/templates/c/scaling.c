#define PI 3.141592653589793
#define WEEK 604800.0 /* s */

/* In the order of FIELDS. A value in SI is (raw * lsb + offset) * unit. */
static const struct {
    double lsb;
    double offset;
    double unit;
} SCALES[] = {
{% for kind in kinds %}
{% for field in kind.fields %}
    { .lsb = {{ field.lsb | c }}, .offset = {{ field.offset | c }}, .unit = {{ "PI" if field.factor == pi else field.factor | c }} }, /* {{ field.name }} */
{% endfor %}
{% endfor %}
};

/* The field's place in FIELDS and SCALES, or -1 if there is no such field. */
static int field_index(int kind, int field)
{
    if (kind < 0 || kind >= {{ P }}_KINDS) { return -1; }
    if (field < 0 || field >= (int)FIRST_FIELD[kind + 1] - (int)FIRST_FIELD[kind]) { return -1; }
    return (int)FIRST_FIELD[kind] + field;
}

{% if has_not_available %}
/* Whether the integer of a field stands for no value. */
static int is_not_available(int kind, int field, int64_t raw)
{
{% for kind in kinds %}
{% for field in kind.fields if field.not_available is not none %}
    if (kind == {{ P }}_SET_{{ kind.name }} && field == {{ P }}_{{ kind.tag }}_{{ field.name }}) {
        return raw == {{ P }}_NOT_AVAILABLE_{{ kind.tag }}_{{ field.name }};
    }
{% endfor %}
{% endfor %}
    return 0;
}

{% endif %}
double {{ p }}_to_value(int kind, int field, int64_t raw)
{
    const int k = field_index(kind, field);
    if (k < 0) { return (double)NAN; }
{% if has_not_available %}
    if (is_not_available(kind, field, raw) != 0) { return (double)NAN; }
{% endif %}
{% if has_sign_magnitude %}
    if (FIELDS[k].is_sign_magnitude && raw == minus_zero(&FIELDS[k])) {
        return SCALES[k].offset * SCALES[k].unit;
    }
{% endif %}
    return ((double)raw * SCALES[k].lsb + SCALES[k].offset) * SCALES[k].unit;
}

{{ p }}_status {{ p }}_to_raw(int kind, int field, double value, int64_t *raw)
{
    const int k = field_index(kind, field);
    if (k < 0) { return {{ P }}_OUT_OF_RANGE; }
    const double steps = round((value / SCALES[k].unit - SCALES[k].offset) / SCALES[k].lsb);
    const _Bool fits_int64 = fabs(steps) < 1e18; /* false for NaN */
    if (!fits_int64 || !fits(&FIELDS[k], (int64_t)steps)) { return {{ P }}_OUT_OF_RANGE; }
{% if has_sign_magnitude %}
    if (FIELDS[k].is_sign_magnitude && (int64_t)steps == minus_zero(&FIELDS[k])) {
        return {{ P }}_OUT_OF_RANGE;
    }
{% endif %}
{% if has_not_available %}
    if (is_not_available(kind, field, (int64_t)steps) != 0) { return {{ P }}_OUT_OF_RANGE; }
{% endif %}
    *raw = (int64_t)steps;
    return {{ P }}_OK;
}

static double value_of(const {{ p }}_set *set, int field)
{
    return {{ p }}_to_value(set->kind, field, set->raw[field]);
}
