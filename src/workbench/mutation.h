/* Makes mutants of a message. */
#pragma once

#include "core/report/report.h"
#include "workbench/suite.h"

/* ---- generator.c ---- */

typedef struct {
    uint64_t state;
    Buffer *out;
} Generator;

/* A number below count, which must not be 0. */
size_t pick(Generator *generator, size_t count);

/* Another object, which is usually in a set with this one. */
ObjectId pick_related(Generator *generator, ObjectId id);

void add_random_bytes(Generator *generator, size_t size);

/* Adds the contents of an INTEGER that is at the edge of some range. */
void add_edge_integer(Generator *generator);

/* Puts a header before what was added since start. length_form is 0 for the shortest length, a
 * number of octets, or INDEFINITE. */
void close_value(Buffer *out, size_t start, Span tag, uint64_t length_form);

/* Adds a value that has the fields which a member of a type must have. */
void add_member(Generator *generator, const Member *member);

/* Adds the contents of an AlgorithmIdentifier, with parameters of the object's type. */
void add_algorithm(Generator *generator, ObjectId id);

/* ---- mutator.c ---- */

/* What a reader must do with a mutant. */
typedef enum { EXPECT_EITHER, EXPECT_OPEN, EXPECT_REFUSE } Expect;

typedef struct {
    Buffer bytes;
    Buffer field;       /* its path */
    uint64_t offset;    /* of that field in the original */
    const char *change; /* what was done to it */
    bool is_well_framed;
    enum { OTHER_EFFECT, OTHER_ENCODING, FLIPPED_BIT } effect;

    /* These are known only if the original was opened. */
    const char *inside; /* what changed under the encryption or the tag, or NULL */
    char words[120];    /* for the change */
    Expect expect;
    const char *section; /* that says so */
    bool has_plaintext;  /* it is known what must come out if it opens */
    Buffer plaintext;    /* or, of a bare recipient, the CEK */
} Mutant;

/* Fills a zeroed mutant, the same way for the same seed. Returns false if the message is not one
 * value of BER. The caller checks the buffers, and frees the mutant. */
MUST_USE bool mutate(Mutant *mutant, Span message, uint64_t seed);
void mutant_free(Mutant *mutant);

/* ---- original.c ---- */

enum { MOST_KEPT_PLAINTEXT = 4096 };

typedef struct {
    Span recipient; /* the one that opened, in DER, and cheap to open */
    Span password;  /* its data is NULL if another credential opened */
    Secret cek;
    const CipherSpec *cipher; /* NULL for a bare RecipientInfo */
    size_t mac_size;
    Buffer plaintext;
    /* Where the recipient has a key wrap that can be done here. */
    Secret kek; /* is empty otherwise */
    const CipherSpec *wrap;
    Span wrapped; /* within the recipient */

    Buffer message; /* made of these parts alone */

    const Settings *settings;
    Running running;
    Recipient read;
    bool is_cut;
    Arena arena;
} Original;

/* The original starts out zeroed, and must not move. The caller frees it in any case. */
MUST_USE bool original_open(Original *original, Request *request, Span message);
void original_free(Original *original);

/* A sample with the original's cipher and plaintext, and no recipient yet. */
Sample original_sample(const Original *original);

/* What wraps a key for the recipient, if it has a KEK. */
Wrapping original_wrapping(const Original *original, const Random *random);

/* Adds the recipient with another wrapped key. */
void original_add_recipient(Sample *sample, const Original *original, Span wrapped);

/* ---- inner_mutator.c ---- */

/* Fills a zeroed mutant, the same way for the same seed. The caller frees it in any case. */
MUST_USE bool mutate_inside(Mutant *mutant, const Original *original, uint64_t seed, Error *error);

/* Whether the original has anything that can be changed so. */
static inline bool has_inside(const Original *original) {
    return original->cipher || original->kek.size;
}

/* ---- draft.c ---- */

typedef struct {
    const Original *original;
    Mutant *mutant;
    Generator generator; /* adds to the mutant's plaintext */
    Random random;
    Wrapping with;
    Error *error;
    bool ok;

    /* What is sealed. Each starts out as the original has it. */
    Sample sample;
    Secret cek;         /* that is wrapped */
    Span content_key;   /* that encrypts */
    FormattedKey block; /* empty while the recipient stays as it is */
    size_t wrapped_cut; /* bytes, after encrypting */
    bool has_own_padding, tag_omits_attributes;
} Draft;

/* A change that does not suit the original returns false, and has done nothing. */
typedef bool Change(Draft *draft);

/* In key_changes.c. */
Change change_count, change_check_value, change_key_padding, change_block_length, change_cek,
    change_cek_size, change_password_algorithms;
bool can_change_cek(const Draft *draft);

/* In content_changes.c. */
Change change_plaintext, change_content_padding, change_content_cipher, change_attributes,
    break_attributes;

/* Says what was changed, and what a reader must make of it by which section. Returns true. */
PRINTF_LIKE(4)
bool describe_change(Draft *draft, Expect expect, const char *section, const char *format, ...);

/* A number below count. */
static inline size_t draw(Draft *draft, size_t count) {
    return pick(&draft->generator, count);
}

/* Has the form of a random source. */
int fill_by_drawing(void *draft, void *data, size_t size);

/* ---- checked.c ---- */

/* A request with another's settings, and one credential or, for NULL, none. The caller clears its
 * outcome. */
Request request_to_open(const Request *model, Credential *credential);

typedef struct {
    Checking checking; /* the caller may set its bare_content, and zeroes the rest */
    Listener listener;
    Buffer work_left;
    RuleId first_rule;
    Buffer errors;               /* a line for each finding that is one */
    Buffer warnings[RULE_COUNT]; /* the first of each rule */
} Checked;

/* Returns false if the message cannot be read to its end. The result must not move, and the caller
 * frees it in any case. */
MUST_USE bool check_message(Checked *checked, Request *request, Span message);
void checked_free(Checked *checked);

/* Runs an operation on one whole message. The caller frees it in any case. */
MUST_USE bool run_on_message(Running *running, const Operation *operation, const Task *task,
                             Span message);

/* Reads the recipient of a number, from 1. The caller frees its arena. */
MUST_USE bool read_recipient_at(Recipient *recipient, const RecipientList *list, size_t number,
                                Error *error);

/* ---- vectors.c ---- */

typedef struct {
    int (*save)(void *context, const char *name, const void *data, size_t size);
    void *context;
    bool messages_only; /* it gets no other file */
} Saver;

MUST_USE bool vectors_write(Request *request, uint64_t seed, Saver saver);

MUST_USE bool save_file(Saver saver, const char *name, Span bytes, Error *error);

/* A manifest has a seed and one list. The second saves it if all is ok so far, and frees it. */
void manifest_begin(Printer *manifest, uint64_t seed, const char *list);
MUST_USE bool manifest_end(Printer *manifest, bool ok, Saver saver, Error *error);

/* ---- mutants.c ---- */

/* The starts of the hashes of what was made, with open addressing. */
typedef struct {
    uint64_t *slots;
    size_t size;
} Seen;

typedef struct {
    Mutant mutant; /* the latest */
    Request *request;
    Span message;
    Original original; /* if the request is to unwrap */
    Generator seeds;
    Seen seen;
} Mutants;

/* They start out zeroed, and must not move. The caller frees them in any case, and asks for no more
 * than count. Errors go to the request. */
MUST_USE bool mutants_start(Mutants *mutants, Request *request, Span message, size_t count,
                            uint64_t seed);
MUST_USE bool mutants_next(Mutants *mutants);
void mutants_free(Mutants *mutants);

MUST_USE bool mutants_write(Request *request, Span message, size_t count, uint64_t seed,
                            Saver saver);

/* ---- extract.c ---- */

extern const Operation extract_operation;
