/* The sum of the covered bits modulo 2. */
static uint32_t check_even_parity(covered_bits *covered)
{
    uint32_t parity = 0;
    unsigned bit;
    while (take_bit(covered, &bit) != 0) { parity ^= bit; }
    return parity;
}
