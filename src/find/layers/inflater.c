/* Decompresses with zlib, which is optional, and keeps count for max-inflation. */
#include "find/layers/layers.h"

#include "built_with.h"

#ifdef CMSENV_ZLIB

#include <zlib.h>

#define ZLIB(name) LIBRARY_FUNCTION(LIBRARY_ZLIB, name)

struct Inflater {
    z_stream stream;
    __typeof__(&inflate) inflate;
    __typeof__(&crc32_z) crc32;
    bool has_started, has_ended;
    uint64_t size_in, size_out,
        counted; /* the last is the most by which the output has exceeded the input */
    uint8_t out[STREAM_CHUNK / 4];
};

static void *allocate(void *unused, unsigned count, unsigned size) {
    (void)unused;
    return memory_new((size_t)count * size);
}

static void release(void *unused, void *memory) {
    (void)unused;
    memory_free(memory);
}

bool inflater_start(Inflater **inflater, Part *part, DeflateForm form) {
    static const int window_bits[] = {
        [BARE_DEFLATE] = -MAX_WBITS, [IN_ZLIB] = MAX_WBITS, [IN_GZIP] = MAX_WBITS + 16};
    Error *error = part->error;
    if (!*inflater && !library_require(LIBRARY_ZLIB, "reading it", error))
        return part_fault_from_error(part);
    Inflater *own = *inflater = *inflater ? *inflater : memory_new_zeroed(sizeof *own);
    if (!own)
        return fail_memory(error);
    own->has_ended = false;
    own->size_in = own->size_out = own->counted = 0;
    if (own->has_started)
        return ZLIB(inflateReset2)(&own->stream, window_bits[form]) == Z_OK || fail_memory(error);
    own->stream = (z_stream){.zalloc = allocate, .zfree = release};
    own->inflate = ZLIB(inflate);
    own->crc32 = ZLIB(crc32_z);
    own->has_started = ZLIB(inflateInit2_)(&own->stream, window_bits[form], ZLIB_VERSION,
                                           sizeof own->stream) == Z_OK;
    return own->has_started || fail_memory(error);
}

static bool count_inflation(Inflater *inflater, Part *part) {
    uint64_t covered = inflater->size_in + inflater->counted;
    uint64_t added = inflater->size_out > covered ? inflater->size_out - covered : 0;
    inflater->counted += added;
    return part_count_inflation(part, added);
}

bool inflater_run(Inflater *inflater, Part *part, Span *rest, Sink out) {
    z_stream *stream = &inflater->stream;
    int result = Z_OK;
    for (bool has_more = rest->size > 0; has_more && result == Z_OK;) {
        size_t offered = smaller(rest->size, STREAM_CHUNK);
        stream->next_in = (uint8_t *)rest->data;
        stream->avail_in = (unsigned)offered;
        stream->next_out = inflater->out;
        stream->avail_out = sizeof inflater->out;
        result = inflater->inflate(stream, Z_NO_FLUSH);
        Span bytes = span_of(inflater->out, sizeof inflater->out - stream->avail_out);
        size_t taken = span_take(rest, offered - stream->avail_in).size;
        part_account(part, BYTES_STRUCTURE, taken, NULL);
        inflater->size_in += taken;
        inflater->size_out += bytes.size;
        if (!count_inflation(inflater, part))
            return part_fault_from_error(part);
        if (!sink_write(out, bytes, part->error))
            return false;
        has_more = rest->size || stream->avail_out == 0;
    }
    inflater->has_ended = result == Z_STREAM_END;
    if (result == Z_MEM_ERROR)
        return fail_memory(part->error);
    if (result == Z_OK || result == Z_BUF_ERROR || result == Z_STREAM_END)
        return true;
    if (stream->msg && strcmp(stream->msg, "incorrect data check") == 0)
        return part_fault(part, CMSENV_MALFORMED,
                          "the data is damaged: its CRC or checksum is wrong");
    return part_fault(part, CMSENV_MALFORMED, "the data is damaged: %s",
                      stream->msg ? stream->msg : "it needs a dictionary");
}

bool inflater_has_ended(const Inflater *inflater) {
    return inflater->has_ended;
}

void inflater_free(Inflater *inflater) {
    if (inflater && inflater->has_started)
        ZLIB(inflateEnd)(&inflater->stream);
    memory_free(inflater);
}

uint32_t inflater_crc32(const Inflater *inflater, uint32_t crc, Span bytes) {
    return bytes.size ? (uint32_t)inflater->crc32(crc, bytes.data, bytes.size) : crc;
}

#else

/* No inflater ever starts, so the others are never reached. */
bool inflater_start(Inflater **inflater, Part *part, DeflateForm form) {
    (void)inflater, (void)form;
    return library_require(LIBRARY_ZLIB, "reading it", part->error) || part_fault_from_error(part);
}

bool inflater_run(Inflater *inflater, Part *part, Span *rest, Sink out) {
    (void)rest, (void)out;
    return inflater_start(&inflater, part, BARE_DEFLATE);
}

bool inflater_has_ended(const Inflater *inflater) {
    return inflater != NULL;
}

void inflater_free(Inflater *inflater) {
    (void)inflater;
}

uint32_t inflater_crc32(const Inflater *inflater, uint32_t crc, Span bytes) {
    (void)inflater, (void)bytes;
    return crc;
}

#endif
