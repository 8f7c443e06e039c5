{% if spec.schedule %}

/* The page schedule. The bit rate, in bit/s, is the first of these over the second. */
#define {{ P }}_BIT_RATE_NUMERATOR {{ spec.schedule.bit_rate.numerator }}
#define {{ P }}_BIT_RATE_DENOMINATOR {{ spec.schedule.bit_rate.denominator }}
#define {{ P }}_FILLER (-1) /* in place of a message */

typedef struct {
    int message;       /* {{ P }}_MESSAGE_..., or {{ P }}_FILLER */
    uint32_t about;    /* the first satellite that the schedule names for it, or 0 */
    uint32_t slot;     /* in the cycle, from 0 */
    uint32_t bit;      /* that is on the air, from 0 at the start of the slot */
} {{ p }}_turn;

/* What is due at a time. The week, of 0 to 16383, and the time are of the spec's own time system. */
{{ p }}_status {{ p }}_turn_due(uint32_t week, uint32_t millisecond_of_week, {{ p }}_turn *turn);
{% endif %}
