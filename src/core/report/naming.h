/* Gives the values of a message their names and types, from asn1c's descriptors and the object
 * sets, in the order that they come. It expects nothing: a value that fits no field has no name. */
#pragma once

#include "core/algorithm/table.h"

typedef struct {
    const char *name;        /* of the field; NULL for an item of a list, and where none fits */
    size_t number;           /* of such an item, from 1 */
    const char *alternative; /* if the field is a CHOICE */
    const Type *type;        /* NULL if it is not known */
    const Type *choice;      /* that CHOICE */
    bool is_optional;

    /* For naming the values within it. */
    bool is_explicit; /* it is only a tag around a value of the type */
    size_t passed;
    ObjectId last_oid; /* which gives an ANY its type */
} Naming;

/* Names a whole message or RecipientInfo, given its first bytes. */
Naming name_root(Span start);

/* Names the next value within another. The caller sets the parent's last_oid after each OID. */
Naming name_next(Naming *parent, const Header *header);

/* Adds a value's part of a path such as "content.recipientInfos[1].pwri.version". */
void add_to_path(Buffer *path, const Naming *naming);
