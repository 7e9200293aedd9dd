/* Asks asn1c's descriptors about the ASN.1 types, and finds their fields in encoded bytes. */
#pragma once

#include "all_types.h"
#include "core/ber/ber.h"

typedef asn_TYPE_descriptor_t Type;
typedef asn_TYPE_member_t Member; /* a field of a SEQUENCE, an alternative, or a list's item */

static inline bool is_choice(const Type *type) {
    return type->ber_decoder == CHOICE_decode_ber;
}

static inline bool is_sequence(const Type *type) {
    return type->ber_decoder == SEQUENCE_decode_ber;
}

/* A SET OF or SEQUENCE OF. */
static inline bool is_list(const Type *type) {
    return type->elements_count && !is_choice(type) && !is_sequence(type);
}

/* The first octet of a member in DER. It must have a tag, so be no bare CHOICE or ANY. */
static inline uint8_t member_tag(const Member *member) {
    bool constructed = member->tag_mode > 0 || member->type->elements_count;
    return (uint8_t)(BER_TAG_CLASS(member->tag) << 6 | (constructed ? TAG_CONSTRUCTED : 0U) |
                     BER_TAG_VALUE(member->tag));
}

/* Returns NULL if the type has no such member. */
const Member *member_named(const Type *type, const char *name);

/* Returns the alternative of a CHOICE that has this tag, or NULL. */
const Member *choose_alternative(const Type *choice, const Header *header);

/* Whether a value can be this member, going by its tag's class and number. */
static inline bool member_takes(const Member *member, const Header *header) {
    if (member->tag != (ber_tlv_tag_t)-1)
        return member->tag == (header->number << 2 | header->tag >> 6);
    return !is_choice(member->type) || choose_alternative(member->type, header);
}

/* The CHOICE must have an alternative of this type. */
const Member *alternative_of_type(const Type *choice, const Type *type);

/* A typed value within well-framed bytes. */
typedef struct {
    const Type *type; /* NULL if the bytes do not hold it */
    Span bytes;       /* from its start, or from where it should be, to the end of its parent */
} Field;

/* Steps to a member of a SEQUENCE or CHOICE, and inside its tag if that is explicit. */
Field field_named(Field parent, const char *name);

/* Steps to an item of a list. Items count from 1. */
Field field_item(Field list, size_t number);
