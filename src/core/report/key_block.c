/* Looks behind the wrap for lint and dump: unwraps the CEK, and checks the block that held it. This
 * is a diagnosis, and takes no care of time. */
#include "core/report/report.h"

/* A wrong password gets three of the four bytes before the CEK right once in four million tries. */
enum { CONVINCING = RFC3211_PREFIX_SIZE - 1, OPENED = RFC3211_PREFIX_SIZE + 1 };

typedef struct {
    KeyBlock *found;
    const CipherSpec *content;
    /* Of the best attempt so far. */
    Location place;
    size_t score; /* how many of those bytes are right, or OPENED */
    size_t wrapped_size, block_size;
} Looking;

static size_t right_check_bytes(Span block) {
    size_t count = 0;
    for (size_t i = 1; block.size && i < RFC3211_PREFIX_SIZE; i++)
        count += (block.data[i] ^ block.data[RFC3211_PREFIX_SIZE - 1 + i]) == 0xff;
    return count;
}

static void keep_best(void *context, const Attempt *attempt) {
    Looking *looking = context;
    KeyBlock *found = looking->found;
    Span block = attempt->block;
    KeySizes sizes = cek_sizes(looking->content);
    bool has_the_count = block.size && sizes.min == sizes.max && block.data[0] == sizes.min;
    size_t score = attempt->has_opened ? OPENED : right_check_bytes(block) + has_the_count;
    if (found->recipient && score <= looking->score)
        return;
    found->recipient = recipient_number(attempt->recipient);
    found->block.size = block.size;
    span_copy(found->block.bytes, block);
    looking->place = attempt->recipient->place;
    looking->score = score;
    looking->wrapped_size = attempt->wrapped.size;
    looking->block_size = attempt->wrap->iv.size;
}

static void check_padding(Checker *checker, const Looking *looking) {
    enum { LEAST_TELLING = 4 };
    const KeyBlock *found = looking->found;
    Location place = place_in(&looking->place, "encryptedKey");
    Span padding = rfc3211_parts(formatted_span(&found->block)).padding;
    size_t due = rfc3211_wrapped_size(found->cek.size, looking->block_size);
    if (looking->wrapped_size > due)
        flag(checker, RULE_KEY_PADDING, &place, "the padded key has %zu bytes, and %zu are enough",
             looking->wrapped_size, due);
    if (padding.size >= LEAST_TELLING &&
        span_equal(span_after(padding, 1), span_first(padding, padding.size - 1)))
        flag(checker, RULE_KEY_PADDING, &place,
             "the key is padded with one repeated byte, and must be padded with random ones");
}

static void flag_prefix(Checker *checker, const Looking *looking) {
    Location place = place_in(&looking->place, "encryptedKey");
    Span block = formatted_span(&looking->found->block);
    if (right_check_bytes(block) == RFC3211_PREFIX_SIZE - 1)
        flag(checker, RULE_KEY_BLOCK, &place, "the CEK byte count is %u, and no such key fits here",
             block.data[0]);
    else
        flag(checker, RULE_KEY_BLOCK, &place,
             "the check value is not the complement of the first three bytes of the CEK");
}

/* A finding takes the place of the failure to open. */
static bool explain_failure(Checker *checker, const Looking *looking, const RecipientList *list,
                            const Task *task) {
    Buffer guesses = {0};
    CekRequest request = cek_request_for(task);
    request.guesses = &guesses;
    bool ok = find_guesses(list, request);
    const Guess *all = (const Guess *)guesses.data;
    size_t count = ok ? guesses.size / sizeof *all : 0;
    for (size_t i = 0; i < count; i++) {
        Location place = place_in(&all[i].place, "encryptedKey");
        flag(checker, RULE_KEY_BLOCK, &place, "likely: %s%s; %s", all[i].what, all[i].detail,
             all[i].cure);
    }
    if (count == 0 && looking->score >= CONVINCING)
        flag_prefix(checker, looking);
    if (count || looking->score >= CONVINCING)
        error_clear(&looking->found->failure);
    buffer_free(&guesses);
    return ok;
}

bool key_block_check(KeyBlock *found, Message *message, const CipherSpec *content,
                     const Task *task) {
    Outcome *outcome = &task->request->outcome;
    Looking looking = {found, content};
    RecipientList list = message->recipients;
    Buffer details = {0};
    FoundCek result;
    list.listener = NULL; /* it has heard of them once */
    list.content = content;
    CekRequest request = cek_request_for(task);
    request.details = &details;
    request.watcher = (Watcher){keep_best, &looking};
    request.error = &found->failure;
    bool ok = find_cek(&result, &list, &request);
    if (ok && !result.candidate.good)
        ok = FAIL_FOR(CMSENV_REASON_WRONG_CREDENTIAL, &found->failure, CMSENV_DENIED,
                      "wrong key, or the message was changed");
    if (ok) {
        error_clear(&found->failure);
        found->block.size = looking.score == OPENED ? found->block.size : 0;
        found->cek = result.candidate.cek;
        found->recipient = outcome->opened_recipient = result.recipient;
        outcome->opened_credential = result.credential;
    }
    if (ok && found->block.size)
        check_padding(&message->checker, &looking);
    if (details.failed)
        ok = fail_memory(&found->failure);
    buffer_free(&details);
    wipe(&result, sizeof result);
    if (!ok && found->failure.status == CMSENV_SYSTEM)
        return fail_with(&outcome->error, &found->failure);
    return found->failure.status != CMSENV_DENIED ||
           explain_failure(&message->checker, &looking, &list, task);
}

void print_key_block(Printer *printer, const KeyBlock *found) {
    if (found->block.size == 0 && found->cek.size == 0)
        return;
    Span block = formatted_span(&found->block);
    print_list_begin(printer, "unwrapped");
    print_item_begin(printer, "unwrapped recipient", found->recipient);
    print_switch(printer, "opens", found->cek.size != 0);
    if (block.size) {
        Rfc3211Parts parts = rfc3211_parts(block);
        print_hex(printer, "block", block);
        print_number(printer, "count", block.data[0]);
        print_hex(printer, "check_value", parts.check);
        print_hex(printer, "cek", parts.cek);
        print_hex(printer, "padding", parts.padding);
    } else {
        print_hex(printer, "cek", secret_span(&found->cek));
    }
    print_item_end(printer);
    print_list_end(printer);
}
