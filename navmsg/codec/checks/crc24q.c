/* CRC-24Q: IS-GPS-705, 20.3.5.1. */
static uint32_t check_crc24q(covered_bits *covered)
{
    const uint32_t polynomial = 0x1864cfbu;
    uint32_t crc = 0;
    unsigned bit;
    while (take_bit(covered, &bit) != 0) {
        const uint32_t feedback = ((crc >> 23) ^ bit) & 1u;
        crc <<= 1;
        if (feedback != 0u) { crc ^= polynomial; }
    }
    return crc & 0xffffffu;
}
