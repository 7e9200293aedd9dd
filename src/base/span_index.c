/* Finds strings of bytes among many. It is sorted, not hashed, so that no input makes it slow. */
#include "base/base.h"

static int compare(const void *left, const void *right) {
    const IndexEntry *a = left, *b = right;
    if (a->key.size != b->key.size)
        return a->key.size < b->key.size ? -1 : 1;
    int order = a->key.size ? memcmp(a->key.data, b->key.data, a->key.size) : 0;
    return order ? order : (a->value > b->value) - (a->value < b->value);
}

void index_add(SpanIndex *index, Span key, size_t value) {
    buffer_add(&index->entries, span_of(&(IndexEntry){key, value}, sizeof(IndexEntry)));
    index->is_sorted = false;
}

/* Returns how many entries come before one. */
static size_t count_before(const IndexEntry *entries, size_t count, IndexEntry entry) {
    size_t low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (compare(&entries[middle], &entry) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

IndexRange index_range(SpanIndex *index, Span key) {
    IndexEntry *entries = (IndexEntry *)index->entries.data;
    size_t count = index->entries.size / sizeof *entries;
    if (count == 0)
        return (IndexRange){0};
    if (!index->is_sorted)
        qsort(entries, count, sizeof *entries, compare);
    index->is_sorted = true;
    size_t first = count_before(entries, count, (IndexEntry){key, 0});
    return (IndexRange){entries + first,
                        count_before(entries, count, (IndexEntry){key, NOT_IN_INDEX}) - first};
}

size_t index_find(SpanIndex *index, Span key) {
    IndexRange range = index_range(index, key);
    return range.count ? range.first->value : NOT_IN_INDEX;
}
