{# A part of example.c and fuzz.c. #}
/* What prepare needs beside a satellite's own set. Every set that arrives is shown to this. */
static const {{ p }}_set *needed_sets(const {{ p }}_set *arrived)
{
{% if needs %}
    static {{ p }}_set latest[{{ needs | length }}];
{% for kind in needs %}
    if (arrived->kind == {{ P }}_SET_{{ kind.name }}) latest[{{ loop.index0 }}] = *arrived;
{% endfor %}
    return latest;
{% else %}
    (void)arrived;
    return NULL; /* this spec needs none */
{% endif %}
}
