{% include "checks/gps_word.c" %}
/* The d23 and d24 that make D29 and D30 zero. */
static uint32_t check_gps_solved(covered_bits *covered)
{
    const uint32_t D29_D30 = 3u;
    const uint32_t up_to_d22 = take_word(covered);
    uint32_t d23_d24 = 0;
    while ((gps_parity((up_to_d22 << 2) | d23_d24) & D29_D30) != 0u) { d23_d24++; }
    return d23_d24;
}
