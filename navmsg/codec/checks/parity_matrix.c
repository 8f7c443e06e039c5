/* Matrix after matrix: for each covered bit, the check bits that it enters. */
static const uint64_t PARITY_COLUMNS[] = {
{% for line in parity_columns | batch(8) %}
    {{ line | map("hex") | join("u, ") }}u,
{% endfor %}
};

static uint64_t check_parity_matrix(covered_bits *covered, unsigned first_column)
{
    uint64_t parity = 0;
    unsigned bit;
    unsigned column = first_column;
    while (take_bit(covered, &bit) != 0) {
        if (bit != 0u) { parity ^= PARITY_COLUMNS[column]; }
        column++;
    }
    return parity;
}
