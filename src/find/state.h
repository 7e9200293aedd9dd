/* The state of a reading, which its open parts share, and the files that keep it. */
#pragma once

#include "find/layer.h"

/* ---- failure.c ---- */

/* Where an error comes from. */
typedef enum {
    FROM_NO_ENVELOPE,   /* nothing was found */
    FROM_GUESSED_CMS,   /* the search found CMS of another type */
    FROM_OTHER_FORMAT,  /* the input is of a format that has a name */
    FROM_LAYERS_OPTION, /* "layers" kept the reading from looking */
    FROM_OTHER_CMS,     /* the input is CMS of another type */
    FROM_LAYER_BESIDE,  /* a layer that holds no wanted envelope */
    FROM_READING,       /* it stopped, or a layer failed after its envelope had ended */
    FROM_ENVELOPE,      /* the operation on it */
    FROM_LAYER_AROUND,  /* a layer that holds it */
    FROM_VERDICT        /* the operation would lose data */
} ErrorSource;

/* Zeroed, there is none. */
typedef struct {
    Error error;
    ErrorSource source;
} Failure;

/* Keeps an error if it outranks the one so far, and returns whether it did. */
bool failure_offer(Failure *failure, ErrorSource source, const Error *error);

/* ---- state.c ---- */

/* What a reading is for. lists.c has them all. */
typedef struct {
    const Layer *const *layers; /* in the order in which they are asked; it ends with NULL */
    LayersAllowed allowed;      /* a layer that needs more is refused by name */
    Finding reach;              /* the least sure way in which the search may find something */
    bool follows_one_body;      /* nothing beside it is looked into, and each fault is fatal */
    bool edits_text;            /* of an unknown format, in writing back */
    bool keeps_headers;         /* whole, for peeling */
    bool tells_whereabouts;     /* and so keeps the start of each header */
    /* Whether SignedData and the like may count as an envelope, for dump, mutate and peel. */
    enum {
        WRAPPERS_NEVER,
        WRAPPERS_WITHOUT_ENVELOPE,
        WRAPPERS_ALSO_AS_INPUT,
        WRAPPERS_ALWAYS
    } shows_wrappers;
} Policy;

/* Where an envelope was found. What it points at lasts only for the call of begin(). */
typedef struct {
    const Part *part;
    uint64_t number;
    bool is_whole_input; /* the input is binary, and starts with it */
    bool is_in_binary;   /* of an unknown format */
    const char *refusal; /* of the format around it, if that is not read */
} Origin;

/* Gets each envelope that is wanted. Its bytes may go on past its end. A fault of a layer comes to
 * fail(), with the number of the first envelope within that layer. Each returns false to stop the
 * reading. */
typedef struct {
    bool (*begin)(void *owner, const Origin *origin);
    bool (*write)(void *owner, Span bytes);
    bool (*fail)(void *owner, uint64_t first, const Error *fault);
} EnvelopeVisitor;

/* What the layers have cost so far. Peeling shares it with the reading that found its envelope. */
typedef struct {
    uint64_t skipped, skipped_text, inflation, members;
} Costs;

/* The first places that have bytes of some kind, a line each, and how many there are in all. */
typedef struct {
    Buffer lines;
    uint64_t listed, count;
} Places;

/* What the input holds beside the wanted envelopes. verdict.c judges it. */
typedef struct {
    bool has[BYTES_CONTENT + 1];
    Places content, unread, remarks;
} Account;

typedef struct Reading {
    /* The owner sets these, and zeroes the rest. */
    Policy policy;
    const Limits *limits;
    Costs *costs;
    Error *error;
    Buffer *notice;
    const EnvelopeVisitor *visitor;
    void *owner;
    uint64_t wanted;                   /* a number from 1, or EVERY_ENVELOPE */
    const char *const *new_smime_type; /* of the envelope at hand; NULL unless it is reencrypted */

    /* Results. */
    uint64_t count; /* of the envelopes so far */
    uint64_t size;  /* of the input so far */
    Account account;
    Sink replacement; /* takes the new envelope, if the input is written back */

    Part input;
    bool has_stopped_searching; /* at a limit, after the wanted envelope */
    uint64_t messages;          /* envelopes and wrappers so far */
    Failure explanation;        /* for the case that the wanted envelope is not there */
    Spool fallback;             /* is read if there is no envelope, for the error that that gives */
    const Part *fallback_part;  /* its bytes go there */
    bool fallback_is_input, fallback_is_one_of_several;
    /* For each byte, a bit for each layer that may have it first, or second. */
    uint16_t first_of[256], second_of[256];
    bool has_spotters;
} Reading;

/* Whether a wanted envelope has come after so many. */
static inline bool has_wanted_after(const Reading *reading, uint64_t before) {
    if (reading->wanted == EVERY_ENVELOPE)
        return reading->count > before;
    return before < reading->wanted && reading->wanted <= reading->count;
}

/* Whether one may still come. */
static inline bool may_lack_wanted(const Reading *reading) {
    return reading->wanted == EVERY_ENVELOPE || reading->count < reading->wanted;
}

/* Adds a path such as "zip member 2 > MIME part 1.3 > base64". The label, which may be NULL, names
 * a piece of the part. Returns whether the path says more than which one layer the input has. */
bool add_part_path(Buffer *out, const Part *part, const char *label);

/* Puts a part's path before an error's text. */
void add_path_to_error(Error *error, const Part *part);

/* part.c, for the input itself. */
MUST_USE bool part_write(Part *part, Span bytes);
MUST_USE bool part_finish(Part *part);
void part_free(Part *part);

/* choice.c. The first returns NULL if the list has no layer for the form. */
const Layer *layer_of_form(const Policy *policy, Form form);
const Layer *layer_for(const Part *part, Span start);

/* account.c: records an error, which has its path, among the places of unread bytes. */
MUST_USE bool account_unread(Part *part, const Error *why);
void account_free(Account *account);

/* numbering.c */
MUST_USE bool add_damaged_envelope(Part *part, const Error *damage);
MUST_USE bool keep_for_fallback(Reading *reading, Span bytes);

/* ---- verdict.c ---- */

/* Fails if an input may not be replaced by its envelope's plaintext, which may be a mail
 * with the same header. */
MUST_USE bool verdict_on_replacing(const Reading *reading, bool keeps_header);

/* Fails if peeling would drop a part of the plaintext that this reading is of. */
MUST_USE bool verdict_on_peeling(const Reading *reading, bool is_plaintext);

/* Fails if a part would not stay valid with a new envelope in it. */
MUST_USE bool verdict_on_rewriting(const Part *part);

/* Notes what could not be read. */
void note_unread(const Reading *reading, Buffer *notice);

/* These note what peeling drops: a preamble, or all that the input has beside the envelope. */
void note_preamble(const Reading *reading, Buffer *notice);
void note_left_out(const Reading *reading, Buffer *notice);
