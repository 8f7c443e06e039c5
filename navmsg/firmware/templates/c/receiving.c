{{ p }}_status {{ p }}_push({{ p }}_stream *stream, uint8_t byte)
{
    const size_t used_bytes = stream->place / 8;
    if (used_bytes > 0) {
        for (size_t k = used_bytes; k < stream->size; k++) stream->held[k - used_bytes] = stream->held[k];
        stream->size -= used_bytes;
        stream->place -= 8 * used_bytes;
    }
    if (stream->size == sizeof stream->held) return {{ P }}_WAIT; /* next was not called */
    stream->held[stream->size++] = byte;
    return {{ P }}_OK;
}

{{ p }}_status {{ p }}_next({{ p }}_stream *stream, int ended, {{ p }}_frame *frame)
{
    while (stream->place < 8 * stream->size) {
        const size_t available = 8 * stream->size - stream->place;
        for (unsigned inverted = 0; inverted <= 1; inverted++) {
            const {{ p }}_status status = frame_at(stream->held, stream->place, available, inverted, frame);
            if (status == {{ P }}_OK) {
                stream->place += MESSAGES[frame->message].bits;
                return {{ P }}_OK;
            }
            if (status == {{ P }}_WAIT && !ended) return {{ P }}_WAIT;
        }
        stream->place++;
        stream->skipped_bits++;
    }
    return {{ P }}_WAIT;
}

{{ p }}_status {{ p }}_assemble({{ p }}_assembler *assembler, const {{ p }}_frame *frame, {{ p }}_set *set)
{
    if (frame->message < 0 || frame->message >= {{ P }}_MESSAGES) return {{ P }}_BAD_FRAME;
    const uint32_t this_message = UINT32_C(1) << frame->message;
    const int kind = MESSAGES[frame->message].kind;
    const int first = FIRST_FIELD[kind], end = FIRST_FIELD[kind + 1];

    for (int k = first; k < end; k++) {
        if (!(FIELDS[k].messages & this_message)) continue;
        /* Whatever disagrees with the new frame is of another issue of data. */
        if (assembler->raw[k] != frame->raw[k - first]) assembler->held &= ~FIELDS[k].messages;
        assembler->raw[k] = frame->raw[k - first];
    }
    assembler->held |= this_message;
    if ((assembler->held & WHOLE_SET[kind]) != WHOLE_SET[kind]) return {{ P }}_WAIT;

    assembler->held &= ~WHOLE_SET[kind];
    *set = ({{ p }}_set){ 0 };
    set->kind = kind;
    for (int k = first; k < end; k++) set->raw[k - first] = assembler->raw[k];
    return {{ P }}_OK;
}
