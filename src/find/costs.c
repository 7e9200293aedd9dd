/* Holds a reading to the limits on what is no envelope. */
#include "find/reading.h"

#include <inttypes.h>

/* Every layer around a part looks at its bytes, so those of a deep one count several times. */
bool part_count_skipped(const Part *part, uint64_t size, bool is_text) {
    enum { LAYERS_FOR_EACH_COUNT = 12 };
    const Reading *reading = part->reading;
    const Limits *limits = part->limits;
    Costs *costs = reading->costs;
    if (has_wanted_after(reading, 0) || reading->policy.follows_one_body)
        return true;
    size *= 1 + part->depth / LAYERS_FOR_EACH_COUNT;
    costs->skipped += size;
    costs->skipped_text += is_text ? size : 0;
    uint64_t over_search = costs->skipped > limits->search ? costs->skipped - limits->search : 0;
    uint64_t over_text =
        costs->skipped_text > limits->metadata ? costs->skipped_text - limits->metadata : 0;
    if (over_text > over_search)
        return FAIL(part->error, CMSENV_LIMIT,
                    "there is no envelope in the first %" PRIu64
                    " bytes of text; --max-metadata raises the limit",
                    limits->metadata);
    return !over_search || FAIL(part->error, CMSENV_LIMIT,
                                "there is no envelope in the first %" PRIu64
                                " bytes; --max-search raises the limit",
                                limits->search);
}

bool part_count_inflation(Part *part, uint64_t size) {
    Costs *costs = part->reading->costs;
    costs->inflation += size;
    return costs->inflation <= part->limits->inflation ||
           FAIL(part->error, CMSENV_LIMIT,
                "decompressing adds more than %" PRIu64 " bytes; --max-inflation raises the limit",
                part->limits->inflation);
}

/* Each counts toward max-metadata, though it may be empty. */
bool part_count_member(Part *part) {
    enum { COST_OF_MEMBER = 1024 };
    uint64_t before = part->reading->costs->members++;
    return before * COST_OF_MEMBER <= part->limits->metadata ||
           FAIL(part->error, CMSENV_LIMIT,
                "there are more than %" PRIu64 " members; --max-metadata raises the limit", before);
}
