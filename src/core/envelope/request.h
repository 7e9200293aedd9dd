/* What an operation is asked to do. */
#pragma once

#include "core/armor/armor.h"
#include "core/recipient/recipient.h"

/* ---- outcome.c ---- */

typedef struct {
    Error error;
    Buffer details; /* further lines of the error */
    Buffer notice;
    size_t opened_credential, opened_recipient;
    uint64_t changed_envelopes, unopened_envelopes;
} Outcome;

/* What a caller is told if there is no memory for the above. */
#define NO_WORDS "there was no memory to describe the error"

/* Adds the error with its details, as the caller is to see it. */
void add_outcome_error(Buffer *out, const Outcome *outcome, OptionNames names);

/* Frees an outcome's memory, and leaves it as that of a call that has not begun. */
void outcome_clear(Outcome *outcome);

/* ---- tally.c ---- */

typedef struct {
    uint64_t hash, count;
    size_t start, size; /* in the keys */
} TallyEntry;

/* Zeroed, it is empty. */
typedef struct {
    TallyEntry *slots; /* those with a count are in use */
    size_t slot_count, count;
    Buffer keys;
} Tally;

/* Counts a key once more, and stores how often it was met before. */
MUST_USE bool tally_add(Tally *tally, uint64_t *before, Span key, Error *error);
void tally_free(Tally *tally);

static inline Span tally_key(const Tally *tally, const TallyEntry *entry) {
    return span_of(tally->keys.data + entry->start, entry->size);
}

/* ---- request.c ---- */

#define EVERY_ENVELOPE UINT64_MAX

/* What may be around a message. Each value allows what those before it do. */
typedef enum { LAYERS_NONE, LAYERS_PEM, LAYERS_MAIL, LAYERS_ALL } LayersAllowed;

/* One call that removes a password, or the holders of a file's keys. */
typedef struct {
    const char *option;
    uint64_t envelopes; /* that the last operation dropped one of them from */
    uint64_t last_envelope;
} Removal;

/* What the reports of one handle have met. */
typedef struct {
    Tally ciphers, recipients, random_values;
} Tallies;

typedef enum { ONLY_ANY, ONLY_PASSWORD, ONLY_KEK, ONLY_KEY } CaseKind;

/* Which cases of the suite to take. */
typedef struct {
    CaseKind only;
    const SpanList *names, *skipped, *sections; /* shell patterns, each with its zero byte */
} CaseChoice;

enum { MOST_MUTANTS = 1000000 };

typedef struct {
    CaseChoice cases;
    bool only_required, grades_writer, is_batch, messages_only;
    bool grades_recipients, grades_rsa_kem, has_time_limit;
    cmsenv_writer junit;
    uint64_t seed, mutants; /* for grading; 0 if they are not set */
    Span baseline;          /* from baseline_read(), or empty */
} WorkbenchOptions;

typedef struct {
    Settings settings;
    const Profile *profile;
    CipherSpec cipher; /* zeroed for the profile's */
    Format format;
    Span headers;      /* of a mail, as they are written */
    uint64_t envelope; /* which of several to read, from 1; or EVERY_ENVELOPE; or 0 for the first */
    LayersAllowed layers;
    Secret cek; /* of size 0 for a new one each time */
    cmsenv_reader content;
    cmsenv_writer detach;
    Span content_type;                            /* an OID's contents, or empty */
    const SpanList *auth_attributes, *attributes; /* see attribute_parse() */
    const SpanList *originators;                  /* certificates */
    bool bare, encrypted_data, head_only;
    bool require_auth, allow_pkcs1, allow_legacy, derive_cek, replace, strict, json;
    bool has_profile, mail, audit, require_match;
    bool dry_run, drop_others, skip_unopened, keeps_some;
    bool is_named_as_message;
    bool replaces_file, replaces_input; /* by the output that is open */
    enum { SEARCH_AUTO, SEARCH_NO, SEARCH_YES } search;
    bool edit_text, peel, require_envelope, require_alone, require_whole_files;
    bool unwrap; /* lint, dump and mutate use the credentials */
    WorkbenchOptions workbench;
    RecipientKeys recipients;
    Credentials credentials;
    PasswordSource password_source;
    RecipientOption *options; /* every recipient's option that is in force */
    Buffer numbers;           /* each a size_t, of a recipient to remove */
    Buffer removals;          /* each a Removal */
    Parties parties;
    uint64_t envelopes_met; /* in rewriting */
    Buffer file;            /* the input's name, for reports; it is safe to show */
    Tallies tallies;
    Outcome outcome;
} Request;

/* Whether the message to write has a form that no reader of a mail or a text file expects. */
static inline bool is_for_programs(const Request *request) {
    return request->bare || request->encrypted_data || request->detach.write;
}

static inline bool fail_in_text(Error *error) {
    return FAIL(error, CMSENV_USAGE,
                "the reader of a mail or a text file would not expect " OPTION "bare, " OPTION
                "detach or " OPTION "encrypted-data");
}

static inline Removal *removals_of(const Request *request) {
    return (Removal *)request->removals.data;
}

static inline size_t removal_count(const Request *request) {
    return request->removals.size / sizeof(Removal);
}
