{% if meanings_count_weeks %}

/* From a week that rolls over to the current one, by the shorter way. */
static double weeks_since(int32_t week, double short_week, double rollover)
{
    const double weeks = (double)week - short_week;
    return weeks - rollover * floor(weeks / rollover + 0.5);
}
{% endif %}
{% for family in families.values() %}
{% include "meanings/" ~ family.name ~ ".c" %}
{% endfor %}
