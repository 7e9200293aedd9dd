/* Decodes and checks values by asn1c's descriptors. */
#pragma once

#include "base/base.h"
#include "core/schema/rule.h"
#include "core/schema/type.h"

/* ---- in_place.c ---- */

/* asn1c passes the context on to each decoder, so these find their arena beside it. */
typedef struct {
    asn_codec_ctx_t context;
    Arena *arena;
} Decoding;

/* Changes the descriptors of a type and of all the types within it. */
void decode_in_place(Type *type);

/* The bytes of a decoded string, INTEGER, OBJECT IDENTIFIER or ANY. */
#define BYTES_OF(value) span_of((value).buf, (size_t)(value).size)

/* Such a value that points at bytes, for encoding. */
#define AS(type, bytes) ((type){.buf = (uint8_t *)(bytes).data, .size = (int)(bytes).size})

/* The same two for a list, whose bytes are its encoded items. */
#define ITEMS_OF(value) span_of((value).list.array, (size_t)(value).list.size)
#define AS_LIST(type, items)                                                                       \
    ((type){.list = {.array = (void *)(items).data, .size = (int)(items).size}})

/* ---- codec.c ---- */

/* Makes the descriptors ready, and safe to read from any thread. Call it before any other use. */
void asn1_prepare(void);

/* Returns a structure that points into bytes, or NULL. They must be regular (ber/value.h) and
 * conform to the type (schema/type_check.h). With retagged, their outer tag is an implicit one. */
MUST_USE void *asn1_decode(Arena *arena, Type *type, Span bytes, bool retagged);

/* Each returns DER, or an empty span with the arena failed. The second gives the value the tag
 * that it has as a member of another type. */
Span asn1_encode(Arena *arena, Type *type, const void *value);
Span asn1_encode_member(Arena *arena, Type *type, const void *value, const Member *member);

/* Saturates, so that a huge value stays huge. */
int64_t integer_value(const INTEGER_t *integer);
INTEGER_t integer_of(Arena *arena, int64_t value);

/* For numbers of any size that are not negative: big-endian digits with no leading zeros. */
Span integer_digits(const INTEGER_t *integer);
INTEGER_t integer_of_digits(Arena *arena, Span digits);

/* ---- list.c ---- */

typedef struct {
    Type *type; /* of the items */
    Span rest;
    Arena arena;
} List;

/* items is ITEMS_OF() a list that was decoded. */
static inline List list_open(Type *item_type, Span items) {
    return (List){item_type, items};
}

/* Returns the next item, which replaces the one before; or NULL at the end, or without memory. */
const void *list_next(List *list);

/* Frees the list's memory, and passes on any failure to its owner's arena. */
void list_close(List *list, Arena *owner);

/* ---- location.c ---- */

typedef struct Location {
    const struct Location *parent; /* NULL at a root */
    const char *name;              /* NULL for an item of a list, and for an unnamed root */
    size_t number;                 /* of an item, from 1 */
    Type *type;                    /* at a root, and where the module says ANY */
    /* At a root only. */
    Span bytes; /* as they were sent */
    uint64_t offset;
    bool retagged; /* their outer tag is an implicit one */
    bool is_der;   /* they are known to be framed as DER demands */
} Location;

static inline Location place_in(const Location *parent, const char *name) {
    return (Location){.parent = parent, .name = name};
}

static inline Location place_item(const Location *list, size_t number) {
    return (Location){.parent = list, .number = number};
}

/* Gives an error the place's name and offset. Returns false. */
bool place_error(Error *error, const Location *place);

/* Makes item, which starts out zeroed, the root for the next item of a list that is itself a root.
 * Returns false at the end. */
bool place_next_item(Location *item, const Location *list);

/* ---- checker.c ---- */

enum { MOST_REPORTED = 100 };

/* Counts every finding, and hears of the first MOST_REPORTED under each rule. */
typedef struct {
    size_t counts[RULE_COUNT];
    void (*report)(void *context, RuleId rule, const Error *finding);
    void *context;
} Listener;

/* Checks one part of a message. A failure of its arena outranks whatever it found. */
typedef struct {
    Arena *arena;
    const Settings *settings;
    Error *problem;     /* gets the first finding that blocks; it must start out clear */
    Listener *listener; /* may be NULL */
    Syntax syntax;      /* of the codec that decodes algorithms' parameters */
} Checker;

/* Reports that a field breaks a rule. */
PRINTF_LIKE(4)
void flag(Checker *checker, RuleId id, const Location *place, const char *format, ...);

/* ---- type_check.c ---- */

/* Checks bytes against the place's type. A mismatch is flagged under the rule, at the innermost
 * field. */
bool conforms_at(Checker *checker, const Location *place, Span bytes, RuleId id);

/* The same, with nothing flagged. */
bool conforms(Type *type, Span bytes);

/* Checks regular bytes, such as those of a decoded ANY, and decodes them. Returns NULL if they do
 * not conform, or without memory. */
MUST_USE const void *decode_at(Checker *checker, const Location *place, Span bytes, RuleId id);

/* The same for bytes as they were sent, which may be any BER. */
MUST_USE const void *decode_as_sent(Checker *checker, const Location *place, Span bytes);

MUST_USE static inline const void *decode_root(Checker *checker, const Location *place) {
    return decode_as_sent(checker, place, place->bytes);
}

/* Returns a copy of a value in regular form (ber/value.h). */
Span regular_form(Arena *arena, Span bytes);
