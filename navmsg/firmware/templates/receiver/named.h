/* ---- Sets with named members: {{ stem }}_rx_named.c ----
 * For each kind: the integers as broadcast, from a set and back to one, and the values in SI with
 * radians, which are NaN if not available. A set of another kind is UNUSABLE. */
{% for kind in kinds if kind.fields %}
{% set members = member_names(kind.fields) %}

typedef struct {
{% for field in kind.fields %}
    int64_t {{ members[loop.index0] }}; /* {{ field.bits }} bits */
{% endfor %}
} {{ p }}_rx_integers_{{ kind.name }};

{{ p }}_status {{ p }}_rx_get_{{ kind.name }}(const {{ p }}_set *set, {{ p }}_rx_integers_{{ kind.name }} *integers);
void {{ p }}_rx_put_{{ kind.name }}(const {{ p }}_rx_integers_{{ kind.name }} *integers, {{ p }}_set *set);

#ifndef {{ P }}_NO_FLOAT
typedef struct {
{% for field in kind.fields %}
    double {{ members[loop.index0] }};
{% endfor %}
} {{ p }}_rx_values_{{ kind.name }};

{{ p }}_status {{ p }}_rx_scale_{{ kind.name }}(const {{ p }}_set *set, {{ p }}_rx_values_{{ kind.name }} *values);
#endif
{% endfor %}
