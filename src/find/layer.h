/* What a layer provides, and what it is given to work with.
 *
 * A layer is a wrapping in which messages travel, such as MIME, gzip or base64. It is one file in
 * layers/, and one row in lists.c. It reads a Part, which is a file, and hands on each file that it
 * holds as a further Part. So at any time the open parts form a chain, from the input to an
 * envelope. A layer says what it knows of each such part, and the reading's list decides which
 * layer reads it.
 *
 * A function here returns false only to stop the whole reading. A fault in the input is reported
 * with part_fault(), which decides whether it matters. */
#pragma once

#include "core/envelope/request.h"

typedef struct Layer Layer;
typedef struct Part Part;

/* What a part is known to be before its bytes come. The forms from FORM_ENVELOPE on are messages.
 */
typedef enum {
    FORM_UNKNOWN,
    FORM_SEARCHED,
    FORM_MULTIPART,
    FORM_QUOTED_PRINTABLE,
    FORM_CHUNKS,
    FORM_BASE64,
    FORM_ENVELOPE,
    FORM_SIGNED_DATA,
    FORM_COMPRESSED_DATA,
    FORM_DIGESTED_DATA
} Form;

/* What a header or a name says that a part is. Its bytes may show otherwise. */
typedef enum {
    DECLARED_NOTHING,
    DECLARED_OTHER, /* a MIME type that is not CMS */
    DECLARED_MAIL,
    DECLARED_MIME_PART,
    DECLARED_SIGNATURE_PART, /* the second MIME part of multipart/signed */
    DECLARED_ZLIB,
    DECLARED_CONTENT, /* of SignedData or CompressedData */
    DECLARED_CMS,     /* that need not be an envelope, such as a signature */
    DECLARED_MESSAGE  /* even if it is too damaged to be recognised */
} Declared;

/* What a part is to the layers around it. Its own parts have that role too, or a later one. */
typedef enum {
    ROLE_BODY,
    ROLE_EXTRA,    /* it is beside the body, as a preamble is */
    ROLE_EXPLAINED /* its parent has accounted for it, as for a header, and it is only searched */
} Role;

/* How the search found a part, from the surest way to the least sure. */
typedef enum {
    NOT_SEARCHED_FOR,
    FOUND_AS_INPUT,    /* the input starts with it */
    FOUND_AS_DECLARED, /* it starts a part that is declared to be such */
    FOUND_AT_START,    /* of any other part, such as a member of an archive */
    FOUND_BY_LABEL,    /* anywhere, but it says what it is, as PEM does */
    FOUND_BY_GUESS,
    FOUND_IN_BINARY /* whose framing, if it has any, would pass for the message's bytes */
} Finding;

/* What some bytes of a part are, if they are not handed on. */
typedef enum {
    BYTES_STRUCTURE,    /* a length, a boundary, a checksum, padding, blank lines */
    BYTES_HEADER,       /* that declares its body to be a message, and says no more */
    BYTES_MAIL_HEADER,  /* one that also has a sender or the like, or declares multipart/signed */
    BYTES_OTHER_HEADER, /* of another file in an archive */
    BYTES_SIGNATURE,
    BYTES_PREAMBLE, /* of a multipart, which a reader is to ignore (RFC 2046, 5.1.1) */
    BYTES_UNREAD,   /* they may hold an envelope, but are not opened */
    BYTES_CONTENT   /* all else */
} ByteKind;

typedef struct {
    Form form;
    Declared declared;
    Role role;
    const void *given; /* for the begin() of the layer of that form */
    uint64_t number;   /* among its parent's parts, from 1; 0 for one that is not numbered */
    const char *label; /* names it in notes if it has no number, as "preamble" does */
    bool is_base64;    /* by its MIME header */
    bool is_input;     /* it is the whole input, apart from its character encoding */
    bool is_converted; /* from UTF-16, so nothing in it is binary */
    bool is_fragment;  /* it is no file, so a message at its start is not its own */
    bool is_embedded;  /* it has no end but the one that its layer finds */

    /* These are set for a part that the search found, and the last also for FORM_BASE64 and for a
     * plaintext whose envelope states its type. */
    Finding finding;
    uint64_t offset; /* in its parent */
    Form holds;      /* from the layer's bid */
} PartKind;

/* Whether the layer around a part says that it starts with a header. */
static inline bool is_declared_entity(const PartKind *kind) {
    return kind->declared >= DECLARED_MAIL && kind->declared <= DECLARED_SIGNATURE_PART;
}

/* Such an input is a message, and does not just hold one somewhere. */
static inline bool is_declared_input(const PartKind *kind) {
    return kind->is_input && kind->declared == DECLARED_MESSAGE;
}

struct Part {
    /* The layer may read these. */
    PartKind kind;
    const Limits *limits;
    Error *error;
    Part *child;
    uint64_t offset;  /* of the bytes that step() is given */
    Sink rewritten;   /* gets this part's bytes, if they are written back */
    bool is_replaced; /* its child is an envelope that is being rewritten */

    /* It may also set these. */
    void *state; /* starts out zeroed */
    int phase;
    bool is_done;                /* it has found its end, and takes no more bytes */
    bool is_signed;              /* its parts are under a signature */
    bool has_header, is_carrier; /* the second: that header declares its body to be a message */
    const char *note;            /* for an envelope that is found in it */
    const char *obstacle;        /* why an envelope in it cannot be rewritten */
    const char *refusal;         /* names its format, if that is not read */
    Sink replacement;            /* takes a new envelope in place of its child */

    /* The rest is the reading's. */
    struct Reading *reading;
    Part *parent;
    const Layer *layer; /* NULL until enough bytes have come to choose it */
    Buffer start;       /* those bytes */
    Lookahead lookahead;
    Buffer mail_header;
    unsigned depth, containers;
    uint64_t envelopes_before, messages_before; /* in the whole input */
    uint64_t explained;                         /* bytes that it has handed on or accounted for */
    bool is_listed;                             /* among the places that have content */
    bool is_in_bulk;
    const Error *cut_off_by; /* a fault of its parent */
};

/* Where in a searched part something starts. */
typedef struct {
    bool is_at_start;
    bool is_first; /* only white space is before it */
    bool is_line_start, follows_blank_line, is_word_start;
    bool is_in_pdf;
} Position;

/* A layer's answer on whether it starts at some place of a searched part. */
typedef struct {
    bool takes;
    bool is_unsure; /* it is a guess, wherever it is */
    bool has_label; /* it says what it is, so it is no guess */
    bool is_binary; /* so the data around it is no text */
    Form holds;     /* the message that it would decode, or FORM_UNKNOWN for other data */
    /* If it does not take the bytes, it may know what they are. */
    const char *other_format, *other_cms;
} Bid;

#define NO_BID ((Bid){0})

static inline Bid bid_for(Form holds) {
    return (Bid){.takes = true, .holds = holds};
}

/* A layer is chosen for a part by this many bytes, or by all if there are fewer. */
enum { PART_START_SIZE = 4096 };

struct Layer {
    const char *name;
    const char *part_name; /* of its numbered parts, such as "zip member" */
    LayersAllowed needs;
    bool is_silent;    /* it is left out of a path */
    bool numbers_nest; /* as in "MIME part 1.3" */
    bool is_container; /* it counts toward max-layers */
    bool has_checksum; /* of each of its parts, which it checks at that part's end */
    bool holds_bulk;   /* the text in it counts toward max-search alone */
    bool is_encoding;  /* all that it takes stands for bytes that it hands on */
    /* It gives its parts pieces of its own bytes, and writes back the rest. An envelope can be
     * rewritten only within such layers. */
    bool passes_through;
    bool is_rewritable; /* it gives the envelope directly within it a replacement */

    /* It reads each part of this form, and each that it bids for by the first bytes. A bid changes
     * nothing. */
    Form form;
    bool (*bid)(const PartKind *kind, Span start);
    bool reads_entities; /* only such a layer is asked about a mail or a MIME part */

    /* Or the search spots it. That stops where the next two bytes fit a layer and it says that it
     * may start, or at a long word of text, and then asks each layer's spot(). */
    const char *first_bytes;
    const char *second_bytes;     /* NULL if any byte may follow */
    bool (*may_start)(Span text); /* NULL if those two bytes are enough */
    Bid (*spot)(const PartKind *host, const Position *position, Span text);

    /* step() takes what it can off rest. It is called again as long as it takes any, or changes the
     * phase or the child. It may leave fewer than LOOKAHEAD_MAX bytes, unless at_end. The others
     * may be NULL. */
    size_t state_size;
    bool (*begin)(Part *part);
    bool (*step)(Part *part, Span *rest, bool at_end);
    bool (*finish)(Part *part);
    void (*free)(Part *part);
};

/* Whether a step has this many bytes to look at, or all that there will be. */
static inline bool can_see(Span rest, size_t size, bool at_end) {
    return rest.size >= size || at_end;
}

/* ---- Its parts (part.c) ---- */

/* Each closes any child, and opens a new one. The second is for a layer that the search spotted. */
MUST_USE bool part_open_child(Part *part, PartKind kind);
MUST_USE bool part_open_found(Part *part, const Layer *layer, PartKind kind);
MUST_USE bool part_close_child(Part *part);

/* The first gives the child bytes that the layer has taken, and the second bytes that it has
 * decoded. */
MUST_USE bool part_hand_on(Part *part, Span bytes);
MUST_USE bool part_write_child(Part *part, Span bytes);

/* Writes decoded bytes to whatever child a part has at the time. */
Sink sink_of_child(Part *part);

/* Lets an embedded child take what is its own off rest. */
MUST_USE bool part_step_child(Part *part, Span *rest, bool at_end);

/* The kind of the one part of an encoding, which is declared to be whatever the encoding was. */
static inline PartKind decoded_kind(const Part *part) {
    return (PartKind){.declared = part->kind.declared};
}

/* Ends a part that cannot be read any further. That fails the envelope that it holds, if any. */
MUST_USE PRINTF_LIKE(3) bool part_fault(Part *part, cmsenv_status status, const char *format, ...);

/* The same for the part's error. The second counts the part as an envelope that is damaged. */
MUST_USE bool part_fault_from_error(Part *part);
MUST_USE bool part_fault_as_message(Part *part);

/* ---- Its account (account.c) ----
 * A layer hands on each byte that it takes, or says what it is. The rest is content. */

/* The label may be NULL. */
void part_account(Part *part, ByteKind kind, uint64_t size, const char *label);

/* Records that some bytes are not opened, and why. That becomes a note or, if the input has no
 * envelope, the error. */
MUST_USE PRINTF_LIKE(3) bool part_leave_unread(Part *part, cmsenv_status status, const char *format,
                                               ...);

/* The same for binary data of no known format. Only one who asks for every envelope is told. */
MUST_USE bool part_leave_unknown(Part *part);

/* Records a fault that hides nothing, in the same way. */
MUST_USE bool part_remark(Part *part, const char *problem);

/* Says what the input is, in case it holds no envelope. */
void part_name_other(const Part *part, Bid other);

/* Keeps a piece of a mail's header, if the reading wants that. A failure is the part's fault. */
MUST_USE bool part_keep_header(Part *part, Span piece);

/* ---- Its costs (costs.c) ----
 * Each fails past its limit. After the last two, the layer calls part_fault_from_error(). */

MUST_USE bool part_count_skipped(Part *part, uint64_t size, bool is_text);
MUST_USE bool part_count_inflation(Part *part, uint64_t size);
MUST_USE bool part_count_member(Part *part);

/* Accounts for a layer's own text as structure, counts it toward the limits, and writes it back. */
MUST_USE bool part_pass_structure(Part *part, Span bytes);

/* Takes back the count of a message's own header as text, so that a large mailbox can be read. */
void part_excuse_text(const Part *part, uint64_t size);

/* ---- For the search (choice.c) ---- */

/* The least sure way in which something may be found in this part. */
Finding part_reach(const Part *part);

/* Returns how many bytes at the start are of no interest to any layer. previous is the byte before
 * them. Unless at_end, the last few are left for the next call. */
size_t part_bytes_before_candidate(const Part *part, Span bytes, uint8_t previous, bool is_text,
                                   bool at_end);

/* Returns the layer that starts here, or NULL, and stores its bid. */
const Layer *part_spot(const Part *part, Bid *bid, const Position *position, Span text);

/* ---- For the layers at the end of a chain (numbering.c) ---- */

/* Gives a part the next number. If that envelope is wanted, the reading's owner then gets what is
 * written. */
MUST_USE bool part_begin_envelope(Part *part, bool *is_wanted);
MUST_USE bool part_write_envelope(const Part *part, Span bytes);

/* The part's bytes are read as an envelope after all if the input has none, to learn what is wrong.
 */
void part_offer_as_fallback(const Part *part);

bool part_is_under_signature(const Part *part);
uint64_t part_messages_so_far(const Part *part); /* that it holds */
bool part_may_edit_text(const Part *part);

/* Whether an envelope that is rewritten may get another form; and if one in this part has, the
 * smime-type of that, or else NULL. */
bool part_may_change_form(const Part *part);
const char *part_new_smime_type(const Part *part);

/* What the reading's owner gave it for its own layers. */
void *part_owner(const Part *part);
