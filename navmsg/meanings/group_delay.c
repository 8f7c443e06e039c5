{% from "c/meaning_macros.c" import index_of with context %}

{{ p }}_status {{ p }}_group_delay(const {{ p }}_set *set, int signal, double *seconds)
{
    *seconds = (double)NAN;
{% for kind in family.kinds %}
{% for signal, factors in kind.delays.items() %}
    if (set->kind == {{ P }}_SET_{{ kind.name }} && signal == {{ P }}_SIGNAL_{{ signal }}) {
{% for name in factors if kind.no_delay is not none %}
        if (set->raw[{{ index_of(kind, name) }}] == {{ kind.no_delay }}) { return {{ P }}_UNUSABLE; } /* not available */
{% endfor %}
        *seconds = {% for name, factor in factors.items() %}{{ "" if loop.first else " + " }}{{ factor | c }} * value_of(set, {{ index_of(kind, name) }}){% else %}0.0{% endfor %};
    }
{% endfor %}
{% endfor %}
    return isfinite(*seconds) ? {{ P }}_OK : {{ P }}_UNUSABLE;
}
