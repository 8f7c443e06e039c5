{# A `kind` is a KindEntry of c_layout.py. #}
{% macro index(kind, field_name) %}{{ P }}_{{ kind.tag }}_{{ field_name }}{% endmacro %}

{% macro value(kind, parameter, default="0.0", of="set") -%}
{% if parameter in kind.layout.carriers %}scaled({{ of }}, (int){{ index(kind, kind.layout.carriers[parameter].name) }}){% else %}{{ default }}{% endif %}
{%- endmacro %}

{% macro is_of(kind) %}set->kind == (int){{ P }}_SET_{{ kind.name }}{% endmacro %}
