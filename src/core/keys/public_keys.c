/* Chooses, among the certificates and public keys in some files, those to encrypt to. */
#include "core/keys/keys.h"

/* A certificate or public key of a file. */
typedef struct {
    PublicFile *source;
    size_t number, of; /* within that file, from 1 */
    const KeyItem *item;
    X509 *certificate;    /* NULL for a bare public key */
    Span subject, issuer; /* in comparable form */
    const char *left_out; /* why, or NULL */
    Key *key;
} Entry;

typedef struct {
    Entry *entries, *end;
    Arena *arena;
    Arena scratch;
} Choice;

static bool is_public(const KeyItem *item) {
    return item->kind == CERTIFICATE || item->kind == PUBLIC_KEY;
}

static bool is_chosen(const Entry *entry) {
    return !entry->left_out && !entry->source->failure.status;
}

static size_t count_public(const KeyFile *file) {
    size_t count = 0;
    for (const KeyItem *item = file->items; item; item = item->next)
        count += is_public(item);
    return count;
}

/* What the name of a file in a folder says of it. */
typedef enum { NAMED_PLAINLY, NAMED_AS_CERTIFICATE, NAMED_AS_SOMETHING_ELSE } Naming;

static Naming naming_of(const char *path) {
    static const char *const endings[] = {".crt", ".cer", ".cert", ".pem", ".der", ".pub", ".p7b",
                                          ".p7c", ".p7s", ".p12",  ".pfx", ".eml", ".ldif"};
    const char *slash = path ? strrchr(path, '/') : NULL;
    Span name = span_of_text(slash ? slash + 1 : path ? path : "");
    if (text_starts_with(name, ".") || text_ends_with(name, "~"))
        return NAMED_AS_SOMETHING_ELSE;
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (text_ends_with(name, endings[i]))
            return NAMED_AS_CERTIFICATE;
    return text_contains(name, ".") ? NAMED_AS_SOMETHING_ELSE : NAMED_PLAINLY;
}

/* Nobody is left out or let in unnoticed. A file that has a certificate's name, and nothing in it
 * that can be told, was a certificate once. */
static void check_file(PublicFile *source, size_t count) {
    const KeyFile *file = &source->file;
    Error *failure = &source->failure;
    Naming naming = naming_of(source->name);
    if (count && naming == NAMED_AS_SOMETHING_ELSE)
        error_set(failure, CMSENV_USAGE,
                  "this holds a certificate or public key, but its name is hidden or has an "
                  "unusual ending; rename it to end in .crt, or move it out of the folder");
    else if (file->obstacle || (count == 0 && !file->damage))
        explain_missing_key(file, "a certificate or public key", failure);
    else if (file->damage)
        error_set(failure, CMSENV_MALFORMED,
                  "a certificate or public key in this file is damaged: %s", file->damage);
    bool holds_other = file->items || file->has_other_block;
    bool may_hold_key = naming == NAMED_AS_CERTIFICATE ? file->damage || !holds_other
                                                       : naming == NAMED_PLAINLY && file->damage;
    source->is_passed_over = source->name && count == 0 && !may_hold_key;
}

static void add_entries(Choice *choice, PublicFile *source) {
    KeyFile *file = &source->file;
    Error *failure = &source->failure;
    size_t count = count_public(file), number = 0;
    check_file(source, count);
    for (const KeyItem *item = file->items; item && !failure->status; item = item->next) {
        if (!is_public(item)) {
            if (!file->is_pkcs12)
                key_file_remark(file, "it is a private key, and only public ones are encrypted to");
            continue;
        }
        Entry *entry = choice->end++;
        *entry = (Entry){source, ++number, count, item, .left_out = item->left_out};
        if (item->kind == CERTIFICATE)
            entry->certificate = certificate_read(item, choice->arena, failure);
        if (entry->certificate) {
            entry->subject = comparable_name(&choice->scratch, entry->certificate->subject);
            entry->issuer = comparable_name(&choice->scratch, entry->certificate->name.issuer);
        }
    }
}

static void free_index(Choice *choice, SpanIndex *index) {
    choice->scratch.failed |= index->entries.failed;
    buffer_free(&index->entries);
}

/* ---- Who is left out ---- */

static void leave_out_copies(Choice *choice) {
    SpanIndex seen = {0};
    for (const Entry *entry = choice->entries; entry < choice->end; entry++)
        if (is_chosen(entry))
            index_add(&seen, entry->item->bytes, (size_t)(entry - choice->entries));
    for (Entry *entry = choice->entries; entry < choice->end; entry++)
        if (is_chosen(entry) &&
            index_find(&seen, entry->item->bytes) < (size_t)(entry - choice->entries))
            entry->left_out = "it is there twice";
    free_index(choice, &seen);
}

static Span name_and_key_id(Choice *choice, Span name, Span key_id) {
    Buffer both = {0};
    buffer_add(&both, name);
    buffer_add_byte(&both, '\0');
    buffer_add(&both, key_id);
    return arena_adopt(&choice->scratch, &both);
}

/* Signatures are not verified, so this goes by names and, where both sides have them, by key
 * identifiers. Two self-signed certificates with one name did not issue each other. */
static void leave_out_issuers(Choice *choice) {
    SpanIndex by_key_id = {0}, by_name_alone = {0}, by_name = {0};
    for (const Entry *entry = choice->entries; entry < choice->end; entry++) {
        const X509 *issued = entry->certificate;
        if (!issued)
            continue;
        Span stated = issued->authority_key_id;
        if (stated.data && !span_equal(stated, issued->name.key_id))
            index_add(&by_key_id, name_and_key_id(choice, entry->issuer, stated), 0);
        if (span_equal(entry->subject, entry->issuer))
            continue;
        index_add(&by_name, entry->issuer, 0);
        if (!stated.data)
            index_add(&by_name_alone, entry->issuer, 0);
    }
    for (Entry *entry = choice->entries; entry < choice->end; entry++) {
        if (!entry->certificate || !is_chosen(entry))
            continue;
        Span own = entry->certificate->name.key_id;
        bool has_issued =
            index_find(own.data ? &by_name_alone : &by_name, entry->subject) == 0 ||
            (own.data && index_find(&by_key_id, name_and_key_id(choice, entry->subject, own)) == 0);
        if (has_issued)
            entry->left_out = entry->source->name ? "it issued another in the folder"
                                                  : "it issued another in the file";
    }
    free_index(choice, &by_key_id);
    free_index(choice, &by_name_alone);
    free_index(choice, &by_name);
}

static void leave_out_authorities(Choice *choice) {
    for (Entry *first = choice->entries, *end = first; first < choice->end; first = end) {
        bool has_end_entity = false;
        for (; end < choice->end && end->source == first->source; end++)
            has_end_entity |= end->certificate && !end->certificate->is_ca && is_chosen(end);
        for (Entry *entry = first; has_end_entity && entry < end; entry++)
            if (entry->certificate && entry->certificate->is_ca && is_chosen(entry))
                entry->left_out = "it is a CA's";
    }
}

/* A certificate for binding signatures (nonRepudiation) often has another subject than its holder's
 * one for encryption. So in a file of just two, it gives way to the other whatever their subjects.
 */
static void leave_out_signing_certificates(Choice *choice) {
    SpanIndex can_receive = {0};
    for (const Entry *entry = choice->entries; entry < choice->end; entry++)
        if (entry->subject.size && is_chosen(entry) && allows_encryption(entry->certificate))
            index_add(&can_receive, entry->subject, 0);
    for (Entry *entry = choice->entries; can_receive.entries.size && entry < choice->end; entry++) {
        if (!entry->certificate || !is_chosen(entry) || allows_encryption(entry->certificate))
            continue;
        if (index_find(&can_receive, entry->subject) == 0)
            entry->left_out =
                "its keyUsage forbids encryption, and its subject has one that allows it";
        else if (choice->end - choice->entries == 2 && entry->of == 2 &&
                 entry->certificate->usage & USAGE_NON_REPUDIATION)
            entry->left_out = "its keyUsage is for binding signatures, and forbids encryption";
    }
    free_index(choice, &can_receive);
}

/* A certificate names its holder better than the bare key does, wherever it stands. */
static void leave_out_repeated_keys(Choice *choice) {
    SpanIndex seen = {0};
    for (const Entry *entry = choice->entries; entry < choice->end; entry++)
        if (is_chosen(entry))
            index_add(&seen, entry->key->public_bytes,
                      entry->certificate ? 0 : (size_t)(entry - choice->entries) + 1);
    for (Entry *entry = choice->entries; entry < choice->end; entry++)
        if (is_chosen(entry) && !entry->certificate &&
            index_find(&seen, entry->key->public_bytes) <= (size_t)(entry - choice->entries))
            entry->left_out = "its key is there twice";
    free_index(choice, &seen);
}

/* ---- The keys ---- */

static void add_description(Buffer *out, const Entry *entry) {
    buffer_print(out, "%s %zu of %zu", entry->certificate ? "certificate" : "public key",
                 entry->number, entry->of);
    if (entry->certificate) {
        buffer_add_text(out, " (");
        add_name_text(out, entry->certificate->subject);
        buffer_add_text(out, ")");
    }
}

static void read_key(Entry *entry, Arena *arena) {
    Error cause, *failure = &entry->source->failure;
    entry->key = entry->certificate ? key_of_certificate(entry->certificate, arena, &cause)
                                    : key_read(entry->item, arena, &cause);
    if (entry->key)
        return;
    Buffer which = {0};
    add_description(&which, entry);
    if (entry->of == 1)
        *failure = cause;
    else if (buffer_check(&which, failure))
        error_set(failure, cause.status, "%.200s: %s", buffer_text(&which), cause.text);
    buffer_free(&which);
}

static Key *choose(Choice *choice, bool takes_all) {
    leave_out_copies(choice);
    if (!takes_all) {
        leave_out_issuers(choice);
        leave_out_authorities(choice);
        leave_out_signing_certificates(choice);
    }
    for (Entry *entry = choice->entries; entry < choice->end; entry++)
        if (is_chosen(entry))
            read_key(entry, choice->arena);
    leave_out_repeated_keys(choice);
    Key *keys = NULL, **end = &keys;
    for (const Entry *entry = choice->entries; entry < choice->end; entry++) {
        if (is_chosen(entry)) {
            *end = entry->key;
            end = &entry->key->next;
        }
    }
    return keys;
}

/* ---- What is said ---- */

static void note_expiry(Buffer *notice, const X509 *certificate) {
    char now[sizeof certificate->not_after];
    struct tm parts = utc_of(time(NULL));
    if (!certificate || !certificate->not_after[0] ||
        !strftime(now, sizeof now, "%Y%m%d%H%M%S", &parts) ||
        strcmp(certificate->not_after, now) >= 0)
        return;
    const char *date = certificate->not_after;
    buffer_add_text(notice, "the certificate of ");
    add_name_text(notice, certificate->subject);
    buffer_print(notice, " expired on %.4s-%.2s-%.2s\n", date, date + 4, date + 6);
}

static void note_entry(Buffer *notice, const Entry *entry) {
    const PublicFile *source = entry->source;
    if (entry->of > 1 || entry->left_out || source->file.is_signature) {
        buffer_add_text(notice, entry->left_out ? "left out " : "encrypting to ");
        add_description(notice, entry);
        if (source->name)
            buffer_print(notice, " in %s", source->name);
        if (entry->left_out)
            buffer_print(notice, ": %s", entry->left_out);
        buffer_add_byte(notice, '\n');
    }
    if (!entry->left_out)
        note_expiry(notice, entry->certificate);
}

static void note_file(Buffer *notice, const PublicFile *source) {
    Buffer lines = {0};
    if (source->failure.status) {
        buffer_print(notice, "%s is not used: ", source->name);
        buffer_add_error(notice, &source->failure);
        buffer_add_byte(notice, '\n');
        return;
    }
    key_file_note_unused(&source->file, &lines);
    if (source->file.is_signature)
        buffer_add_text(&lines, "the certificate comes from a signature, which was not verified\n");
    for (Span rest = buffer_span(&lines); rest.size;) {
        if (source->name)
            buffer_print(notice, "%s: ", source->name);
        buffer_add(notice, span_take(&rest, line_size(rest) + 1));
    }
    notice->failed |= lines.failed;
    buffer_free(&lines);
}

static bool check_files(const PublicFile *files, size_t count, Error *error) {
    for (const PublicFile *file = files; file < files + count; file++) {
        if (!file->failure.status || file->is_passed_over)
            continue;
        *error = file->failure;
        if (file->name)
            error_reword(error, "%s: %s", file->name, file->failure.text);
        return false;
    }
    return true;
}

Key *public_keys_choose(PublicFile *files, size_t count, bool takes_all, Arena *arena,
                        Buffer *notice, Error *error) {
    Choice choice = {.arena = arena};
    size_t most = 0;
    for (size_t i = 0; i < count; i++)
        most += count_public(&files[i].file);
    choice.entries = choice.end = arena_new(&choice.scratch, most * sizeof(Entry));
    for (size_t i = 0; choice.entries && i < count; i++)
        if (!files[i].failure.status)
            add_entries(&choice, &files[i]);
    Key *keys = choice.entries ? choose(&choice, takes_all) : NULL;
    bool ok = arena_check(&choice.scratch, error) && arena_check(arena, error) &&
              check_files(files, count, error);
    for (const Entry *entry = choice.entries; ok && !takes_all && entry < choice.end; entry++)
        if (!entry->source->failure.status)
            note_entry(notice, entry);
    for (size_t i = 0; ok && i < count; i++)
        note_file(notice, &files[i]);
    arena_free(&choice.scratch);
    if (!ok || !buffer_check(notice, error))
        return NULL;
    if (!keys && count == 1 && !files->name)
        error_set(error, CMSENV_USAGE,
                  "each certificate in this file issued another, so none was chosen");
    else if (!keys)
        error_set(error, CMSENV_USAGE, "it holds no certificate that can be used");
    return keys;
}
