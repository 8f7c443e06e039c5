{% include "checks/gps_word.c" %}
static uint32_t check_gps_parity(covered_bits *covered)
{
    return gps_parity(take_word(covered));
}
