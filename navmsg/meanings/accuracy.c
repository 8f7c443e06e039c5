{% from "c/meaning_macros.c" import index_of with context %}
{% set scale = family.kinds[0].scale %}

{{ p }}_status {{ p }}_range_accuracy(const {{ p }}_set *set, double *metres)
{
    static const double METRES[] = { {{ scale.metres.values() | listed(", ") }} };
    /* the indices that give an accuracy */
    const int64_t first = {{ scale.metres | min }};
    const int64_t last = {{ scale.metres | max }};
    int field;
    switch (set->kind) {
{% for kind in family.kinds %}
    case {{ P }}_SET_{{ kind.name }}: field = {{ index_of(kind, scale.field) }}; break;
{% endfor %}
    default: return {{ P }}_UNUSABLE;
    }
    if (set->raw[field] < first || set->raw[field] > last || isnan(value_of(set, field))) {
        return {{ P }}_UNUSABLE;
    }
    *metres = METRES[set->raw[field] - first];
    return {{ P }}_OK;
}
