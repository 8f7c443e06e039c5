{{ p }}_status {{ p }}_push({{ p }}_stream *stream, uint8_t byte)
{
    const size_t used_bytes = stream->place / 8u;
    if (used_bytes > 0u) {
        for (size_t k = used_bytes; k < stream->size; k++) { stream->held[k - used_bytes] = stream->held[k]; }
        stream->size -= used_bytes;
        stream->place -= 8u * used_bytes;
    }
    if (stream->size == sizeof stream->held) { return {{ P }}_WAIT; } /* next was not called */
    stream->held[stream->size] = byte;
    stream->size++;
    return {{ P }}_OK;
}

{{ p }}_status {{ p }}_next({{ p }}_stream *stream, int ended, {{ p }}_frame *frame)
{
{% if spec.back_to_back %}
    const uint16_t frame_bits = MESSAGES[0].bits;
    (void)ended;
    while (stream->place + frame_bits <= 8u * stream->size) {
        const {{ p }}_status status = frame_at(stream->held, stream->place, frame_bits, 0, frame);
        stream->place += frame_bits;
        if (status == {{ P }}_OK) { return {{ P }}_OK; }
        stream->skipped_bits += frame_bits;
    }
{% else %}
    while (stream->place < 8u * stream->size) {
        const size_t available = 8u * stream->size - stream->place;
        for (unsigned inverted = 0; inverted <= 1u; inverted++) {
            const {{ p }}_status status = frame_at(stream->held, stream->place, available, inverted, frame);
            if (status == {{ P }}_OK) {
                stream->place += MESSAGES[frame->message].bits;
{% if chains %}
                frame->skipped_bits = stream->skipped_bits;
{% endif %}
                return {{ P }}_OK;
            }
            if (status == {{ P }}_WAIT && !ended) { return {{ P }}_WAIT; }
        }
        stream->place++;
        stream->skipped_bits++;
    }
{% endif %}
    return {{ P }}_WAIT;
}
