/* What a layer provides, and what it is given to work with.
 *
 * A layer is a wrapping in which messages travel, such as MIME, gzip or base64. It is one file in
 * this folder, and one row of table.c. It reads a Part, which is a file, and hands on each file
 * that it holds as a further Part. So at any time the open parts form a chain, from the input to an
 * envelope.
 *
 * A function here returns false only to stop the whole reading. A fault in the input is reported
 * with part_fault(), which decides whether it matters. */
#pragma once

#include "base/limits.h"
#include "base/lookahead.h"
#include "base/sink.h"

typedef struct Layer Layer;
typedef struct Part Part;
typedef struct Reading Reading;

/* What the layer around a part says that it is. */
typedef enum {
    DECLARED_NOTHING,
    DECLARED_OTHER,   /* a MIME type that is not CMS */
    DECLARED_CMS,     /* CMS that need not be an envelope, such as a signature */
    DECLARED_MESSAGE, /* an envelope, even if it is too damaged to be recognised */
    DECLARED_ZLIB
} Declared;

/* Where in a searched part something starts. */
typedef struct {
    bool is_first; /* only white space is before it */
    bool is_line_start, follows_blank_line, is_word_start;
    bool is_in_pdf;
} Position;

/* What is known of a part before its bytes. */
typedef struct {
    const Layer *layer; /* NULL to go by its first bytes */
    const void *given;  /* for that layer's begin() */
    Span start;         /* also for that, if the first bytes are known */
    uint64_t number;    /* among its parent's parts, from 1; 0 for one that is not numbered */
    Declared declared;
    bool is_base64;    /* by its MIME header */
    bool is_framing;   /* a header or preamble, which is searched but is not content */
    bool is_input;     /* the whole input, apart from its character encoding */
    bool is_converted; /* from UTF-16, so nothing in it is binary */
    bool is_embedded;  /* it has no end but the one that its layer finds */
    bool is_guess;     /* the search found it, */
    uint64_t offset;   /* here in its parent */
} PartKind;

struct Part {
    Reading *reading;
    Part *parent, *child;
    PartKind kind;
    const Layer *layer; /* NULL until enough bytes have come to choose it */
    void *state;        /* the layer's, which starts out zeroed */
    int phase;          /* the layer's too */
    uint64_t offset;    /* of the bytes that step() is given */

    /* The layer may set these. */
    bool is_done;              /* it has found its end, and takes no more bytes */
    bool is_signed;            /* its parts are under a signature */
    bool is_unknown_data;      /* it is binary, and no layer knows its format */
    const char *refusal;       /* why an envelope in it may not be readable, if that is known */
    uint64_t longest_envelope; /* that it stores in one piece, if that has a bound */
    Buffer mail_header; /* the fields that do not describe the content, if the reading keeps them */
    Sink replacement;   /* takes a new envelope in place of its child */

    bool is_muted;     /* its bytes are not those of the input, and so are not written back */
    bool is_replaced;  /* its child is an envelope that is being rewritten */
    bool holds_wanted; /* the envelope that is being read is in its present child */
    bool held_wanted;  /* or was in any */
    unsigned depth, containers;
    uint64_t values_before; /* of CMS, in the whole input */
    Buffer start;
    Lookahead lookahead;
};

struct Layer {
    const char *name;
    const char *part_name; /* of its numbered parts, such as "zip member" */
    const char *note;      /* for an envelope that is found in it */
    bool is_silent;        /* it is left out of a path */
    bool is_container;     /* it counts toward max-layers */
    size_t state_size;

    /* One of these tells it by its first bytes: at the start of a part, or anywhere in a searched
     * one. */
    bool (*recognise)(const Part *part, Span start);
    bool (*starts_at)(const Part *host, const Position *position, Span text);

    /* step() takes what it can off rest. It is called again as long as it takes any, or changes the
     * phase or the child. It may leave fewer than LOOKAHEAD_MAX bytes, unless at_end. The others
     * may be NULL. */
    bool (*begin)(Part *part);
    bool (*step)(Part *part, Span *rest, bool at_end);
    bool (*finish)(Part *part);
    void (*free)(Part *part);

    /* A layer that passes through gives its parts pieces of its own bytes, and the rest to
     * part_pass_framing(). An envelope can be rewritten only within such layers. */
    bool passes_through;
    /* Says why it cannot be rewritten here after all, or returns NULL. May be NULL. */
    const char *(*obstacle)(const Part *part);
};

extern const Layer envelope_layer, signed_layer, compressed_layer, binary_layer, base64_layer,
    hex_layer, pem_layer, pdf_string_layer, search_layer, utf8_mark_layer, utf16_layer, mime_layer,
    multipart_layer, quoted_printable_layer, mbox_layer, http_layer, chunked_layer, gzip_layer,
    zlib_layer, zip_layer, outlook_layer, foreign_layer, peeled_entity_layer, peeled_content_layer;

/* ---- The table ---- */

/* A layer is chosen by this many bytes, or by all if there are fewer. */
enum { PART_START_SIZE = 4096 };

const Layer *layer_for(const Part *part, Span start);

/* Whether some bytes start with the mark of a binary layer, such as gzip's. */
bool has_mark_of_layer(Span start);

/* Returns the layer that starts here in a searched part, or NULL. */
const Layer *layer_at(const Part *host, const Position *position, Span text);

/* ---- Parts ---- */

/* Closes any child, and opens a new one. */
MUST_USE bool part_open_child(Part *part, PartKind kind);
MUST_USE bool part_write_child(Part *part, Span bytes);
MUST_USE bool part_close_child(Part *part);

/* Writes to whatever child a part has at the time. */
Sink sink_of_child(Part *part);

/* Lets an embedded child take what is its own off rest. */
MUST_USE bool part_step_child(Part *part, Span *rest, bool at_end);

/* The kind of the one part of an encoding, which is declared to be whatever the encoding was. */
PartKind decoded_kind(const Part *part);

/* Whether a step has this many bytes to look at, or all that there will be. */
static inline bool can_see(Span rest, size_t size, bool at_end) {
    return rest.size >= size || at_end;
}

/* Counts bytes that are no envelope toward the limits. */
MUST_USE bool part_count_skipped(const Part *part, uint64_t size, bool is_text);

/* Counts a layer's own text in that way, and writes it back. */
MUST_USE bool part_pass_framing(const Part *part, Span bytes);
MUST_USE bool part_write_back(const Part *part, Span bytes);

/* Ends a part that cannot be read any further. That fails the envelope that it holds, if any. */
MUST_USE PRINTF_LIKE(3) bool part_fault(Part *part, cmsenv_status status, const char *format, ...);

/* The same for the error of a call that has just failed, unless that lacked memory or a file. */
MUST_USE bool part_fault_from_error(Part *part);

/* Records a fault that harms no envelope, and lets the layer go on. It becomes a note or, if the
 * input has no envelope, the error. */
PRINTF_LIKE(3) void part_remark(const Part *part, cmsenv_status status, const char *format, ...);

/* Adds a path such as "zip member 2 > MIME part 1.3 > base64". */
void add_part_path(Buffer *out, const Part *part);

/* For the input itself, which has no parent. It starts out zeroed but for its reading and kind. */
MUST_USE bool part_write(Part *part, Span bytes);
MUST_USE bool part_finish(Part *part);
void part_free(Part *part);
