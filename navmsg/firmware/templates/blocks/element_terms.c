{# Macros that call the functions of orbital_elements.c with the terms that a spec carries. #}

{# `start` with the rates NAME_dot and NAME_ddot. #}
{% macro with_rates(start, name) -%}
quadratic({{ start }}, {{ parameter(name + "_dot") }}, {{ parameter(name + "_ddot") }}, t)
{%- endmacro %}

{# Adds to `sum` the harmonics of `angle`. For the stem "cr": crc1, crs1, crc, crs, crc3, crs3. #}
{% macro add_harmonics(sum, stem, angle) %}
{% for multiple, suffix in ((1, "1"), (2, ""), (3, "3")) %}
{% set cosine = stem + "c" + suffix %}
{% set sine = stem + "s" + suffix %}
{% if cosine in parameters or sine in parameters %}
    add_harmonic(&{{ sum }}, {{ multiple }}, &{{ angle }}, {{ parameter(cosine) }}, {{ parameter(sine) }});
{% endif %}
{% endfor %}
{% endmacro %}
