{% set words = {"klobuchar": "ionosphere", "time_offset": "offset", "group_delay": "delay"} %}
{% for name in families %}
    else if (next_is("{{ words.get(name, name) }}")) accepted = {{ name }}_request();
{% endfor %}
