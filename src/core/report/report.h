/* The reports on a message, and their parts. */
#pragma once

#include "core/envelope/message.h"
#include "core/envelope/operation.h"

/* ---- Report ----
 * The operations that need no secret. */

/* Each takes one binary message. */
extern const Operation inspect_operation, lint_operation, dump_operation;

/* It is there only in a build with Jansson. */
extern const Operation build_operation;

/* Writes how many of the inspected envelopes had each cipher, and each recipient. */
MUST_USE bool write_summary(Request *request, Sink out);

/* ---- describe.c ---- */

void describe_envelope(Printer *printer, const Message *message);

/* ---- census.c ---- */

/* Prints what a known certificate says of the recipient's holder, if there is one. */
void describe_certificates(Printer *printer, Recipient *recipient, Parties *parties);

/* Adds a whole message to the request's tallies. */
MUST_USE bool count_message(Request *request, const Message *message);

/* ---- key_block.c ---- */

typedef struct {
    size_t recipient;   /* that opened, or came nearest to it; 0 if there is none */
    FormattedKey block; /* of size 0 unless the wrap is RFC 3211's */
    Secret cek;         /* of size 0 unless the recipient opened */
    Error failure;      /* why nothing opened, unless a finding says that */
} KeyBlock;

/* Tries the task's credentials at the end of a message's head, and tells the message's listener
 * what is wrong. content is the cipher that the CEK must fit, or NULL. Returns false only if the
 * system fails. The result starts out zeroed, and the caller wipes it. */
MUST_USE bool key_block_check(KeyBlock *found, Message *message, const CipherSpec *content,
                              const Task *task);

void print_key_block(Printer *printer, const KeyBlock *found);

/* ---- findings.c ---- */

typedef struct {
    Message message; /* first, so that it can stand for the whole */
    Task task;
    const CipherSpec *bare_content; /* what a bare recipient's CEK must fit; may be NULL */
    KeyBlock key;                   /* if the request is to unwrap */
} Checking;

/* Starts a message that applies every rule, also those that opening has no need of. */
MUST_USE bool checking_start(Checking *checking, const Task *task, Listener *listener);

/* Fails if the request was to unwrap, no credential did that, and no finding says why. */
MUST_USE bool checking_has_key(const Checking *checking);
void checking_free(Checking *checking);

const char *severity_name(Severity severity);
void print_finding(Printer *printer, size_t number, RuleId id, const Error *finding);

/* ---- weak_choices.c ---- */

/* Tells a whole message's listener of each. A salt or IV is compared with all that the request has
 * met. */
MUST_USE bool flag_weak_choices(Message *message, Request *request);

/* ---- naming.c ---- */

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

/* ---- fields.c ---- */

/* As field_named(). It also looks into a CHOICE by itself, and types an ANY by the OID before it.
 */
Field field_step(Field parent, const char *name);

typedef struct {
    const uint8_t *start;
    Buffer offsets; /* of the items from there, each a uint32_t */
} ListIndex;

static inline size_t list_index_count(const ListIndex *index) {
    return index->offsets.size / sizeof(uint32_t);
}

typedef struct {
    Buffer bytes; /* the envelope or the bare recipient, in regular form and without content */
    Field root;
    ListIndex lists[4];
} Fields;

enum { LONGEST_PATH = 1000 };

/* The fields start out zeroed. Returns false without memory. */
MUST_USE bool fields_start(Fields *fields, const Message *message);

/* Returns a field with just its own bytes, or a zeroed one. */
Field fields_find(Fields *fields, const char *path);

/* Returns NULL if the field is no list, or without memory. It lasts until the next call. */
const ListIndex *fields_index(Fields *fields, Field list);
void fields_free(Fields *fields);

/* ---- tree.c ---- */

enum { SHORT_VALUE = 128 };

/* Where the line of the value at an offset starts in the text. */
typedef struct {
    uint64_t offset;
    size_t position, depth;
} Line;

typedef struct {
    Walker walker;
    Printer *printer;
    Buffer text, lines;         /* in the text form, until the owner takes them */
    Naming *namings;            /* of the open values */
    uint8_t start[SHORT_VALUE]; /* of the primitive value that is open */
    size_t start_size;
    bool is_printed; /* its line is, or in JSON the start of its hex */
    bool has_rest;
} Tree;

/* The tree starts out zeroed, and must not move afterwards. Bytes then go to its walker. The caller
 * may set namings[0], for the root, before the first. */
MUST_USE bool tree_start(Tree *tree, Printer *printer, const Limits *limits, Error *error);

/* Ends the walk, and names the field of any stop. */
void tree_finish(Tree *tree);
void tree_free(Tree *tree);
