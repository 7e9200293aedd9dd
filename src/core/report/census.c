/* Says whose the recipients are, and counts envelopes by cipher and by recipient. */
#include "core/report/report.h"

/* ---- Whose it is ---- */

static size_t key_bits(const Key *key) {
    Span modulus = key->rsa.modulus;
    size_t bits = 8 * modulus.size;
    for (unsigned bit = 0x80; bits && bit && !(modulus.data[0] & bit); bit >>= 1)
        bits--;
    if (key->type != OID_EC)
        return bits;
    if (key->curve == CURVE_P521 || key->curve == CURVE_X25519)
        return key->curve == CURVE_P521 ? 521 : 255;
    return 8 * coordinate_size(key->curve);
}

static void describe_certificate(Printer *printer, const Key *key) {
    const char *date = key->certificates->not_after;
    Buffer text = {0};
    add_name_text(&text, key->certificates->subject);
    print_buffer(printer, "subject", &text);
    if (*date) {
        buffer_print(&text, "%.4s-%.2s-%.2s", date, date + 4, date + 6);
        print_buffer(printer, "expires", &text);
    }
    if (key_bits(key))
        print_number(printer, "key_bits", (int64_t)key_bits(key));
}

/* A recipient with several keys shows the first that is known, and lists all that are. */
void describe_certificates(Printer *printer, Recipient *recipient, Parties *parties) {
    size_t found = 0;
    Error unused;
    for (Rids rids = rids_open(recipient); parties->list.size && rids_next(&rids);) {
        const Key *key;
        printer->text.failed |= !parties_find_certificate(&key, parties, &rids, &unused);
        if (!key)
            continue;
        if (found++ == 0)
            describe_certificate(printer, key);
        if (!recipient->is_shared)
            continue;
        if (found == 1)
            print_list_begin(printer, "holders");
        print_item_begin(printer, "holder of key", rids.number);
        describe_certificate(printer, key);
        print_item_end(printer);
    }
    if (found && recipient->is_shared)
        print_list_end(printer);
    printer->text.failed |= recipient->arena.failed;
}

/* ---- Counting ---- */

enum { MOST_KINDS = 10000 };

/* A message counts once for the same words, however many of its recipients they fit. */
static bool count_words(Tally *tally, Tally *in_message, Buffer *words, Error *error) {
    uint64_t before = 0;
    Span key = tally->count < MOST_KINDS ? buffer_span(words) : SPAN_LITERAL("(not told apart)");
    bool ok = buffer_check(words, error) &&
              (!in_message || tally_add(in_message, &before, key, error)) &&
              (before || tally_add(tally, &before, key, error));
    buffer_truncate(words, 0);
    return ok;
}

bool count_message(Request *request, const Message *message) {
    Error *error = &request->outcome.error;
    Tally *tally = &request->tallies.recipients, seen = {0};
    Recipient each = {0};
    Buffer words = {0};
    if (message->container >= BARE_RECIPIENT)
        return true;
    buffer_add_text(&words, algorithm_label(&message->cipher.algorithm).text);
    bool ok = count_words(&request->tallies.ciphers, NULL, &words, error);
    while (ok && recipient_next_item(&each.item, &message->recipients) &&
           (ok = recipient_read(&each, &message->recipients, error))) {
        for (Rids rids = rids_open(&each); rids_next(&rids);) {
            const Key *key = NULL;
            ok = ok && parties_find_certificate(&key, &request->parties, &rids, error);
            add_rid_text(&words, &rids, key);
            ok = ok && count_words(tally, &seen, &words, error);
        }
        ok = ok && arena_check(&each.arena, error);
    }
    arena_free(&each.arena);
    buffer_free(&words);
    tally_free(&seen);
    return ok;
}

static int by_count(const void *left, const void *right) {
    const TallyEntry *a = left, *b = right;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

/* Sorting spoils a tally, so it is emptied. */
static void add_counts(Buffer *out, const char *title, Tally *tally) {
    if (tally->count) {
        buffer_print(out, "envelopes by %s:\n", title);
        qsort(tally->slots, tally->slot_count, sizeof *tally->slots, by_count);
    }
    for (size_t i = 0; i < tally->count; i++) {
        buffer_print(out, "%8" PRIu64 "  ", tally->slots[i].count);
        buffer_add(out, tally_key(tally, &tally->slots[i]));
        buffer_add_byte(out, '\n');
    }
    tally_free(tally);
}

bool write_summary(Request *request, Sink out) {
    Buffer text = {0};
    add_counts(&text, "cipher", &request->tallies.ciphers);
    add_counts(&text, "recipient", &request->tallies.recipients);
    bool ok = sink_flush(out, &text, &request->outcome.error);
    buffer_free(&text);
    return ok;
}
