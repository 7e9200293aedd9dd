/* Says where in a message a field is. A place is only a path, and costs nothing until a finding
 * needs its name and offset, which come from walking asn1c's descriptors over the bytes. */
#pragma once

#include "ber/value.h"
#include "codec/asn1.h"
#include "codec/rule.h"

typedef struct Place {
    const struct Place *parent; /* NULL at a root */
    const char *name;           /* NULL for an item of a list, and for an unnamed root */
    size_t number;              /* of an item, from 1 */
    Type *type;                 /* at a root, and where the module says ANY */
    /* At a root only. */
    Span bytes;
    uint64_t offset;
    bool retagged;
} Place;

static inline Place place_in(const Place *parent, const char *name) {
    return (Place){.parent = parent, .name = name};
}

static inline Place place_item(const Place *list, size_t number) {
    return (Place){.parent = list, .number = number};
}

/* Reports that the field breaks a rule. */
PRINTF_LIKE(4) void flag(Checker *checker, RuleId id, const Place *place, const char *format, ...);

/* Whether a value can be this member, going by its tag. */
bool member_takes(const asn_TYPE_member_t *member, const Header *header);

/* Checks well-framed bytes against place's type and decodes them. A mismatch is flagged under the
 * rule, at the innermost field, and gives NULL. */
MUST_USE void *decode_at(Checker *checker, const Place *place, Span bytes, RuleId id);

/* The check alone. */
bool conforms_at(Checker *checker, const Place *place, Span bytes, RuleId id);

/* The check alone, with nothing flagged. */
bool conforms(Type *type, Span bytes);

static inline bool is_choice(const Type *type) {
    return type->ber_decoder == CHOICE_decode_ber;
}
