#include "keys/public_keys.h"
#include <time.h>

typedef struct {
    const KeyItem *item;
    X509 *certificate;    /* NULL for a bare public key */
    Span subject, issuer; /* in comparable form */
    const char *left_out; /* why, or NULL */
} Entry;

typedef struct {
    Entry *entries;
    size_t count;
} Entries;

void explain_missing_key(const KeyFile *file, const char *wanted, Error *error) {
    if (file->obstacle)
        error_set(error, CMSENV_UNSUPPORTED, "%s", file->obstacle);
    else if (file->items)
        error_set(error, CMSENV_USAGE, "this holds %s, where %s is needed",
                  key_item_name(file->items->kind), wanted);
    else if (file->is_pkcs12)
        error_set(error, CMSENV_USAGE, "this PKCS #12 file does not hold %s", wanted);
    else
        error_set(error, CMSENV_MALFORMED, "this is not %s in PEM or DER", wanted);
}

static bool is_public(const KeyItem *item) {
    return item->kind == CERTIFICATE || item->kind == PUBLIC_KEY;
}

static bool read_entries(Entries *all, const KeyFile *file, Arena *arena, Arena *scratch,
                         Error *error) {
    for (const KeyItem *item = file->items; item; item = item->next)
        all->count += is_public(item);
    Entry *entry = all->entries = arena_new(scratch, all->count * sizeof *entry);
    for (const KeyItem *item = file->items; entry && item; item = item->next) {
        if (is_public(item))
            entry->item = item;
        if (item->kind == CERTIFICATE) {
            entry->certificate = certificate_read(item, arena, error);
            if (!entry->certificate)
                return false;
            entry->subject = comparable_name(scratch, entry->certificate->subject);
            entry->issuer = comparable_name(scratch, entry->certificate->name.issuer);
        }
        entry += is_public(item);
    }
    return arena_check(scratch, error) && arena_check(arena, error);
}

/* Signatures are not verified, so this goes by names and key identifiers. Two self-signed
 * certificates with one name did not issue each other. */
static bool has_issued(const Entry *issuer, const Entry *other) {
    if (!other->certificate || !span_equal(issuer->subject, other->issuer))
        return false;
    Span stated = other->certificate->authority_key_id, own = issuer->certificate->name.key_id;
    if (stated.data && own.data)
        return span_equal(stated, own) && !span_equal(stated, other->certificate->name.key_id);
    return !span_equal(other->subject, other->issuer);
}

static void leave_out_authorities(const Entries *all) {
    Entry *end = all->entries + all->count;
    bool has_end_entity = false;
    for (Entry *entry = all->entries; entry < end; entry++) {
        for (const Entry *other = all->entries; !entry->left_out && other < end; other++) {
            if (other < entry && span_equal(other->item->bytes, entry->item->bytes))
                entry->left_out = "it is there twice";
            else if (entry->certificate && has_issued(entry, other))
                entry->left_out = "it issued another in the file";
        }
        has_end_entity |= entry->certificate && !entry->certificate->is_ca && !entry->left_out;
    }
    for (Entry *entry = all->entries; has_end_entity && entry < end; entry++)
        if (entry->certificate && entry->certificate->is_ca && !entry->left_out)
            entry->left_out = "it is a CA's";
}

static void add_description(Buffer *out, const Entries *all, const Entry *entry) {
    buffer_print(out, "%s %td of %zu", entry->certificate ? "certificate" : "public key",
                 entry - all->entries + 1, all->count);
    if (entry->certificate) {
        buffer_add_text(out, " (");
        add_name_text(out, entry->certificate->subject);
        buffer_add_text(out, ")");
    }
}

/* Says which of several an error is about. */
static void blame(const Entries *all, const Entry *entry, Error *error) {
    Error cause = *error;
    Buffer which = {0};
    add_description(&which, all, entry);
    if (all->count > 1)
        error_set(error, cause.status, "%.200s: %s", buffer_text(&which), cause.text);
    buffer_free(&which);
}

static bool is_among(const Key *key, const Key *list) {
    while (list && !keys_are_a_pair(key, list))
        list = list->next;
    return list != NULL;
}

/* Appends the keys of the certificates that were chosen, or else the bare keys that are new. */
static bool append_keys(Key **list, const Entries *all, bool bare, Arena *arena, Error *error) {
    Key **end = list;
    for (Entry *entry = all->entries; entry < all->entries + all->count; entry++) {
        if (entry->left_out || bare != !entry->certificate)
            continue;
        Key *key = bare ? key_read(entry->item, arena, error)
                        : key_of_certificate(entry->certificate, arena, error);
        if (!key) {
            blame(all, entry, error);
            return false;
        }
        while (*end)
            end = &(*end)->next;
        if (bare && is_among(key, *list))
            entry->left_out = "its key is there twice";
        else
            *end = key;
    }
    return true;
}

static bool choose(Key **keys, const Entries *all, const KeyFile *file, Arena *arena,
                   Error *error) {
    if (file->has_damaged_block)
        return FAIL(error, CMSENV_MALFORMED, "a certificate or public key in this file is damaged");
    if (all->count == 0) {
        explain_missing_key(file, "a certificate or public key", error);
        return false;
    }
    if (all->count > 1)
        leave_out_authorities(all);
    return append_keys(keys, all, false, arena, error) &&
           append_keys(keys, all, true, arena, error) &&
           (*keys || FAIL(error, CMSENV_USAGE,
                          "each certificate in this file issued another, so none was chosen"));
}

static void note_expiry(Buffer *notice, const X509 *certificate) {
    char now[sizeof certificate->not_after];
    struct tm parts;
    if (!certificate || !certificate->not_after[0] || !gmtime_r(&(time_t){time(NULL)}, &parts) ||
        !strftime(now, sizeof now, "%Y%m%d%H%M%S", &parts) ||
        strcmp(certificate->not_after, now) >= 0)
        return;
    const char *date = certificate->not_after;
    buffer_add_text(notice, "the certificate of ");
    add_name_text(notice, certificate->subject);
    buffer_print(notice, " expired on %.4s-%.2s-%.2s\n", date, date + 4, date + 6);
}

Key *public_keys_choose(const KeyFile *file, Arena *arena, Buffer *notice, Error *error) {
    Arena scratch = {0};
    Entries all = {0};
    Key *keys = NULL;
    bool ok =
        read_entries(&all, file, arena, &scratch, error) && choose(&keys, &all, file, arena, error);
    for (size_t i = 0; ok && all.count > 1 && i < all.count; i++) {
        const char *reason = all.entries[i].left_out;
        buffer_add_text(notice, reason ? "left out " : "encrypting to ");
        add_description(notice, &all, &all.entries[i]);
        buffer_print(notice, "%s%s\n", reason ? ": " : "", reason ? reason : "");
    }
    for (const Key *key = keys; ok && key; key = key->next)
        note_expiry(notice, key->certificates);
    if (file->obstacle && file->is_pkcs12)
        buffer_print(notice, "a part of the file is not used: %s\n", file->obstacle);
    arena_free(&scratch);
    return ok && buffer_check(notice, error) ? keys : NULL;
}
