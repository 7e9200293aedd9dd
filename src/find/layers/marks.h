/* Tells binary containers by their first bytes. */
#pragma once

#include "base/span.h"

typedef enum {
    NO_MARK,
    MARK_GZIP,
    MARK_ZIP,
    MARK_COMPOUND_FILE,
    /* Those from here on are never read. */
    MARK_XZ,
    MARK_ZSTD,
    MARK_LZ4,
    MARK_7Z,
    MARK_BZIP2,
    MARK_SQLITE,
    MARK_PCAP,
    MARK_PCAPNG,
    MARK_PST
} Mark;

Mark mark_of(Span start);

/* zlib's two bytes are too few to go by alone. Deflate has no mark, but a block that it has not
 * compressed shows itself. */
bool starts_with_zlib_header(Span start);
bool starts_with_stored_block(Span start);
