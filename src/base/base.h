/* The small parts that all other folders build on. */
#pragma once

#include "base/buffer.h"
#include "base/constant_time.h"
#include "platform/platform.h"

/* ---- arena.c ---- */

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    ArenaBlock *blocks;
    bool failed;
} Arena;

/* Returns zeroed memory, or NULL. */
MUST_USE void *arena_new(Arena *arena, size_t size);

/* Returns a copy, whose data is not NULL unless the arena has failed. */
Span arena_copy(Arena *arena, Span bytes);

/* Returns a pointer to a copy of a structure, or NULL. */
#define ARENA_COPY(arena, pointer)                                                                 \
    ((void *)arena_copy(arena, span_of(pointer, sizeof *(pointer))).data)

/* Moves a buffer's contents, or its failure, into the arena, and frees the buffer. */
Span arena_adopt(Arena *arena, Buffer *buffer);

MUST_USE static inline bool arena_check(const Arena *arena, Error *error) {
    return !arena->failed || fail_memory(error);
}

/* The newest comes first. No item ever changes, so a stream can keep the list that it began with.
 */
typedef struct SpanList {
    const struct SpanList *next;
    Span bytes;
} SpanList;

/* Adds a copy. */
MUST_USE bool span_list_add(const SpanList **list, Span bytes, Arena *arena, Error *error);

/* A moment in an arena's life, to go back to. */
typedef struct {
    ArenaBlock *block;
    size_t used;
} ArenaMark;

ArenaMark arena_mark(const Arena *arena);

/* Wipes and frees what was allocated since the mark, and forgets any failure. */
void arena_rewind(Arena *arena, ArenaMark mark);

/* Empties the arena, but keeps a little memory for its next use. */
void arena_reset(Arena *arena);

void arena_free(Arena *arena);

/* ---- sink.c ---- */

/* Large enough to make system calls cheap, and small enough to stay in a processor's cache. Fuzzing
 * makes it tiny, so that small inputs cross its edges. */
#ifdef CMSENV_SMALL_CHUNKS
enum { STREAM_CHUNK = 256 };
#else
enum { STREAM_CHUNK = BY_SIZE(256 << 10, 512) };
#endif

/* A zeroed Sink discards what it is given. */
typedef struct {
    bool (*write)(void *context, Span bytes, Error *error);
    void *context;
} Sink;

Sink sink_of_buffer(Buffer *buffer);
Sink sink_of_writer(const cmsenv_writer *writer);

MUST_USE static inline bool sink_write(Sink sink, Span bytes, Error *error) {
    return !sink.write || bytes.size == 0 || sink.write(sink.context, bytes, error);
}

/* Writes a buffer, or reports its failure, and empties it. */
MUST_USE bool sink_flush(Sink sink, Buffer *buffer, Error *error);

/* Writes all that a reader gives. */
MUST_USE bool sink_fill(Sink sink, const cmsenv_reader *reader, Error *error);

/* ---- parallel.c ---- */

enum { THREADS_MAX = BY_SIZE(16, 1) };

/* A zeroed Worker is idle. */
typedef struct {
    Thread thread;
    bool is_running;
} Worker;

/* Calls work on a new thread or, if none can be started, at once. */
void worker_start(Worker *worker, void *(*work)(void *item), void *item);

/* Returns when the worker is idle. */
void worker_wait(Worker *worker);

/* Calls work on each of 1 to THREADS_MAX items of item_size bytes, at the same time, and waits for
 * all. The caller's thread takes the first. */
void run_in_parallel(void *(*work)(void *item), void *items, size_t item_size, size_t count);

/* ---- spool.c ---- */

/* A zeroed Spool is empty. */
typedef struct {
    bool may_use_thread; /* to write the file; spool_read() is then not allowed */
    bool is_last_replay; /* so the file may shrink as it is read */
    bool stays_in_memory;

    Buffer pending; /* follows what is in the file */
    bool has_file;
    ScratchFile file;
    uint64_t file_size;
    Worker worker;
    Buffer batch; /* on its way to or from the file; the worker's, as is the next */
    int failure;  /* an errno */
} Spool;

Sink spool_sink(Spool *spool);

/* Sends all that was spooled to a sink. */
MUST_USE bool spool_replay(Spool *spool, Sink sink, Error *error);

/* Sends the next chunk from an offset, which starts at 0 and is moved on. */
MUST_USE bool spool_replay_part(Spool *spool, uint64_t *offset, Sink sink, Error *error);

static inline uint64_t spool_size(const Spool *spool) {
    return spool->file_size + spool->pending.size;
}

/* Fills out from an offset. The spool must have those bytes. */
MUST_USE bool spool_read(const Spool *spool, Output out, uint64_t offset, Error *error);

void spool_free(Spool *spool);

/* ---- lookahead.c ---- */

enum { LOOKAHEAD_MAX = 256 };

/* Takes what it can off the front of rest, and leaves fewer than LOOKAHEAD_MAX bytes. Those come
 * again, with more behind them. at_end says that no more will come. */
typedef bool LookaheadStep(void *context, Span *rest, bool at_end);

/* Zeroed, it holds nothing. */
typedef struct {
    uint8_t held[2 * LOOKAHEAD_MAX];
    size_t size;
} Lookahead;

MUST_USE bool lookahead_write(Lookahead *lookahead, Span bytes, LookaheadStep *step, void *context);
MUST_USE bool lookahead_finish(Lookahead *lookahead, LookaheadStep *step, void *context);

/* ---- span_index.c ---- */

#define NOT_IN_INDEX SIZE_MAX

/* Zeroed, it is empty. Its owner checks and frees the buffer. */
typedef struct {
    Buffer entries;
    bool is_sorted;
} SpanIndex;

/* The key's bytes must outlive the index. */
void index_add(SpanIndex *index, Span key, size_t value);

typedef struct {
    Span key;
    size_t value;
} IndexEntry;

typedef struct {
    const IndexEntry *first;
    size_t count;
} IndexRange;

/* Returns a key's entries, in the order of their values. The first call after an addition sorts. */
IndexRange index_range(SpanIndex *index, Span key);

/* Returns the least value that a key was added with, or NOT_IN_INDEX. */
size_t index_find(SpanIndex *index, Span key);

/* ---- text.c ---- */

static inline bool is_white_space(uint8_t character) {
    return character == ' ' || (character >= '\t' && character <= '\r');
}

static inline bool is_blank(uint8_t character) {
    return character == ' ' || character == '\t';
}

static inline bool is_line_end(uint8_t character) {
    return character == '\n' || character == '\r';
}

static inline uint8_t lower_case(uint8_t character) {
    return character >= 'A' && character <= 'Z' ? character | 0x20 : character;
}

/* Returns the offset of a word in a text, or the text's size if it is not there. */
size_t text_find(Span text, Span word);

static inline bool text_contains(Span text, const char *word) {
    return text_find(text, span_of_text(word)) < text.size;
}

/* These compare without regard to case. */
bool texts_are_equal(Span a, Span b);
bool text_starts_with(Span text, const char *word);
bool text_ends_with(Span text, const char *word);
bool text_is(Span text, const char *word);

/* Each moves the longest run off the front of rest whose bytes are all among the characters, or all
 * outside them, and returns it. */
Span text_take_while(Span *rest, const char *characters);
Span text_take_until(Span *rest, const char *characters);

/* Returns the size of the LF, CRLF or CR that a text starts with, or 0. */
size_t line_end_size(Span text);

/* Returns the size of the first line, without its end. */
size_t line_size(Span text);

/* Moves a line off the front of rest, and returns it without its end. */
Span text_take_line(Span *rest);

/* Without the white space at either end. */
Span text_trimmed(Span text);

/* ---- unicode.c ---- */

enum { UTF8_MAX = 4 };

/* Writes one character and returns its size. */
size_t utf8_write(uint8_t out[UTF8_MAX], uint32_t character);

/* Adds one character in big-endian UTF-16. */
void add_utf16(Buffer *out, uint32_t character);

/* Each moves one character off the front of rest, which must not be empty. What is not valid in
 * the encoding gives U+FFFD. */
uint32_t utf8_take(Span *rest);
uint32_t utf16_take(Span *rest, bool big_endian);

/* Adds a character as UTF-8, or as a backslash escape if it could steer a terminal, break a line
 * or reorder text. */
void add_visible_character(Buffer *out, uint32_t character);
void add_visible_utf8(Buffer *out, Span text);

/* ---- Hex ----
 * Decodes hex. */

enum { NOT_HEX = 16 };

/* Gives NOT_HEX for any other character. It does not branch, since keys are given in hex. */
static inline unsigned hex_value(uint8_t character) {
    unsigned digit = character - (unsigned)'0', letter = (character | 0x20U) - 'a';
    unsigned is_digit = digit < 10, is_letter = letter < 6;
    return is_digit * digit + is_letter * (letter + 10) + (1 - is_digit - is_letter) * NOT_HEX;
}

/* Stores size / 2 bytes, and returns whether the text is pairs of hex digits. out may be the text.
 */
static inline bool hex_decode(uint8_t *out, const char *text, size_t size) {
    unsigned all = size % 2 ? NOT_HEX : 0;
    for (size_t i = 0; i < size / 2; i++) {
        unsigned high = hex_value((uint8_t)text[2 * i]), low = hex_value((uint8_t)text[2 * i + 1]);
        all |= high | low;
        out[i] = (uint8_t)(high << 4 | low);
    }
    return all < NOT_HEX;
}

/* ---- option.c ---- */

typedef struct {
    const char *name, *value;
    Error *error;
    const char *const *words; /* that it takes, if it has a list; it ends with NULL */
} Option;

MUST_USE bool parse_switch(bool *out, const Option *option);

/* Decimal, and may end in K, M or G for a power of 1024. */
MUST_USE bool parse_number(uint64_t *out, const Option *option, uint64_t least, uint64_t most);

/* Stores the index of one of the option's words. */
MUST_USE bool parse_word(uint64_t *out, const Option *option);

MUST_USE bool parse_hex(Span *out, const Option *option, Arena *arena);

/* Fails, and says what the option takes instead of its value. */
PRINTF_LIKE(2) bool fail_option(const Option *option, const char *format, ...);

/* ---- Limits ----
 * What a message may cost. Each limit is the option of the same name, with "max-" before it. */

typedef struct {
    uint64_t depth;
    uint64_t metadata; /* bytes outside the content */
    uint64_t recipients;
    uint64_t iterations; /* of PBKDF2, for one password on one message */
    uint64_t scrypt_memory;
    uint64_t search;      /* bytes of other data before a message */
    uint64_t layers;      /* of SignedData, gzip and the like around it */
    uint64_t inflation;   /* bytes that decompression adds */
    bool stays_in_memory; /* no option sets this: the layers make no scratch file */
} Limits;

/* The highest settings: some walks recurse, and asn1c holds sizes in an int. */
enum { DEPTH_CEILING = BY_SIZE(1000, 32), LAYERS_CEILING = 64, METADATA_CEILING = 1 << 29 };

#define ITERATIONS_CEILING UINT32_MAX
#define SEARCH_CEILING (UINT64_C(1) << 56)
#define SCRYPT_CEILING (UINT64_C(1) << 38)

#define DEFAULT_LIMITS                                                                             \
    ((Limits){.depth = BY_SIZE(64, DEPTH_CEILING),                                                 \
              .metadata = 64U << 20,                                                               \
              .recipients = 100000,                                                                \
              .iterations = 20000000,                                                              \
              .scrypt_memory = 1U << 30,                                                           \
              .search = UINT64_C(1) << 32,                                                         \
              .layers = 8,                                                                         \
              .inflation = 1U << 30})

/* Some parts of a message cost much more than their size. Their limits are shares of max-metadata,
 * and only grow with it. */
static inline uint64_t share_of_metadata(const Limits *limits, unsigned divisor) {
    uint64_t usual = DEFAULT_LIMITS.metadata;
    return (limits->metadata > usual ? limits->metadata : usual) / divisor;
}

/* ---- Settings ----
 * The options that reach into every layer. */

/* A source of random bytes. Zeroed, it is the system's. */
typedef struct {
    int (*fill)(void *context, void *data, size_t size);
    void *context;
} Random;

/* Is told how far a key derivation is. Zeroed, there is none. */
typedef struct {
    int (*step)(void *context, uint64_t done, uint64_t total);
    void *context;
} Progress;

/* ENGINE_AUTO takes the fastest library for each algorithm. ENGINE_MBEDTLS takes mbedTLS for all
 * that it has. */
typedef enum { ENGINE_AUTO, ENGINE_MBEDTLS } EngineChoice;

/* Which of RFC 3211's two ASN.1 modules reads and writes password recipients. */
typedef enum { SYNTAX_1988, SYNTAX_1997 } Syntax;

/* Both write the same bytes, so a small build has only the first. */
#define is_1997(syntax) BY_SIZE((syntax) == SYNTAX_1997, false)

typedef struct {
    Limits limits;
    Random random;
    Progress progress;
    cmsenv_writer trace; /* gets the secret values of each wrap; may be zeroed */
    EngineChoice engine;
    Syntax syntax;
    uint64_t threads; /* that one call may use, with the caller's own */
    OptionNames option_names;
    uint32_t iterations, prf; /* unless they are 0, PBKDF2 takes these for what a message states */
} Settings;

#define DEFAULT_SETTINGS ((Settings){.limits = DEFAULT_LIMITS, .threads = 1})

/* ---- trace.c ---- */

/* Writes the line "name: hex". */
void trace_bytes(cmsenv_writer trace, const char *name, Span bytes);

/* Writes the line "name: text". */
void trace_text(cmsenv_writer trace, const char *name, const char *text);

/* The same for a sentence that may name options. */
void trace_sentence(const Settings *settings, const char *name, const char *sentence);

/* ---- Secret ----
 * A key on the stack, and the sizes that one may have. Its owner wipes it. */

/* The count byte of RFC 3211 sets the upper bound, and 40-bit keys the lower. */
enum { CEK_MIN = 5, CEK_MAX = 255 };

typedef struct {
    uint8_t bytes[CEK_MAX + 1];
    size_t size;
} Secret;

typedef struct {
    uint16_t min, max;
    uint16_t step; /* a power of two */
} KeySizes;

#define ANY_CEK_SIZE ((KeySizes){CEK_MIN, CEK_MAX, 1})

static inline Mask mask_size_fits(KeySizes sizes, size_t size) {
    return ~mask_less(size, sizes.min) & ~mask_less(sizes.max, size) &
           mask_zero((size - sizes.min) & (sizes.step - 1));
}

static inline Span secret_span(const Secret *secret) {
    return span_of(secret->bytes, secret->size);
}

/* bytes must fit. */
static inline void secret_set(Secret *secret, Span bytes) {
    span_copy(secret->bytes, bytes);
    secret->size = bytes.size;
}

static inline void secret_wipe(Secret *secret) {
    wipe(secret, sizeof *secret);
}
