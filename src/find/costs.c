/* Holds a reading to the limits on what is no envelope. */
#include "find/state.h"

/* Every layer around a part looks at its bytes, so those of a deep one count several times. */
static uint64_t cost_of(const Part *part, uint64_t size) {
    enum { LAYERS_FOR_EACH_COUNT = 12 };
    return size * (1 + part->depth / LAYERS_FOR_EACH_COUNT);
}

static bool check_search(const Reading *reading) {
    const Limits *limits = reading->limits;
    const Costs *costs = reading->costs;
    uint64_t over_search = costs->skipped > limits->search ? costs->skipped - limits->search : 0;
    uint64_t over_text =
        costs->skipped_text > limits->metadata ? costs->skipped_text - limits->metadata : 0;
    bool is_text = over_text > over_search;
    return !(over_search || over_text) ||
           FAIL(reading->error, CMSENV_LIMIT, "%s %" PRIu64 " bytes%s; %s raises the limit",
                reading->count ? "beside the envelopes there are more than"
                               : "there is no envelope in the first",
                is_text ? limits->metadata : limits->search, is_text ? " of text" : "",
                is_text ? OPTION "max-metadata" : OPTION "max-search");
}

/* Once the one wanted envelope has come, the limit only ends the search for others. */
bool part_count_skipped(Part *part, uint64_t size, bool is_text) {
    Reading *reading = part->reading;
    if (reading->policy.follows_one_body || reading->has_stopped_searching)
        return true;
    reading->costs->skipped += cost_of(part, size);
    reading->costs->skipped_text += is_text && !part->is_in_bulk ? cost_of(part, size) : 0;
    if (check_search(reading))
        return true;
    if (may_lack_wanted(reading))
        return false;
    reading->has_stopped_searching = true;
    return account_unread(&reading->input, reading->error);
}

bool part_pass_structure(Part *part, Span bytes) {
    part_account(part, BYTES_STRUCTURE, bytes.size, NULL);
    return part_count_skipped(part, bytes.size, true) &&
           sink_write(part->rewritten, bytes, part->error);
}

void part_excuse_text(const Part *part, uint64_t size) {
    Reading *reading = part->reading;
    if (reading->count && !reading->has_stopped_searching && !part->is_in_bulk)
        reading->costs->skipped_text -= smaller64(size, reading->costs->skipped_text);
}

bool part_count_inflation(Part *part, uint64_t size) {
    Costs *costs = part->reading->costs;
    costs->inflation += size;
    if (part->reading->has_stopped_searching)
        return check_search(part->reading);
    return costs->inflation <= part->limits->inflation ||
           FAIL(part->error, CMSENV_LIMIT,
                "decompressing adds more than %" PRIu64 " bytes; " OPTION
                "max-inflation raises the limit",
                part->limits->inflation);
}

/* Each counts toward max-metadata, though it may be empty. */
bool part_count_member(Part *part) {
    enum { COST_OF_MEMBER = 1024 };
    uint64_t before = part->reading->costs->members++;
    return before * COST_OF_MEMBER <= part->limits->metadata ||
           FAIL(part->error, CMSENV_LIMIT,
                "there are more than %" PRIu64 " members; " OPTION "max-metadata raises the limit",
                before);
}
