{# For the templates in navmsg/meanings/. A `kind` is a MeaningKind. #}
{% macro index_of(kind, field_name) -%}
{{ P }}_{{ (kinds | selectattr("name", "eq", kind.name) | first).tag }}_{{ field_name }}
{%- endmacro %}

{% macro value(kind, parameter, default=0.0) -%}
{% if parameter in kind.carriers %}value_of(set, {{ index_of(kind, kind.carriers[parameter].name) }}){% else %}{{ default | c }}{% endif %}
{%- endmacro %}

{% macro term(kind, name, added) -%}
terms.{{ name }} = {{ value(kind, name, added) }}{{ " + %s" % (added | c) if added and name in kind.carriers else "" }};
{%- endmacro %}

{# Fills the struct `terms` from the set's fields and the spec's constants. #}
{% macro read_terms(kind) %}
{% for name in kind.terms %}
        {{ term(kind, name, kind.constants.added.get(name, 0.0)) }}
{% endfor %}
{% if kind.special_constants %}
        switch ((int64_t){{ value(kind, "subject_number") }}) {
{% for numbers, constants in kind.special_constants %}
        {% for number in numbers %}case {{ number }}:{{ "" if loop.last else " " }}{% endfor %}

{% for name, added in constants.items() %}
            {{ term(kind, name, added) }}
{% endfor %}
            break;
{% endfor %}
        default:
            break;
        }
{% endif %}
{% endmacro %}

{# The seconds from the set's reference time to `week` and `time_of_week`. #}
{% macro elapsed(kind) -%}
{% if "time_of_week" not in kind.carriers %}
time_of_week - WEEK * floor(time_of_week / WEEK)
{%- elif "week" not in kind.carriers %}
remainder(time_of_week - {{ value(kind, "time_of_week") }}, WEEK)
{%- else %}
weeks_since(week, {{ value(kind, "week") }}, {{ 2 ** kind.carriers.week.bits }}.0) * WEEK
            + (time_of_week - {{ value(kind, "time_of_week") }})
{%- endif %}
{%- endmacro %}
