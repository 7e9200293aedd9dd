#include "base/span_index.h"

#include <stdlib.h>

typedef struct {
    Span key;
    size_t value;
} Entry;

static int compare(const void *left, const void *right) {
    const Entry *a = left, *b = right;
    if (a->key.size != b->key.size)
        return a->key.size < b->key.size ? -1 : 1;
    int order = a->key.size ? memcmp(a->key.data, b->key.data, a->key.size) : 0;
    return order ? order : (a->value > b->value) - (a->value < b->value);
}

void index_add(SpanIndex *index, Span key, size_t value) {
    buffer_add(&index->entries, span_of(&(Entry){key, value}, sizeof(Entry)));
    index->is_sorted = false;
}

size_t index_find(SpanIndex *index, Span key) {
    Entry *entries = (Entry *)index->entries.data;
    size_t count = index->entries.size / sizeof *entries, low = 0;
    if (count && !index->is_sorted)
        qsort(entries, count, sizeof *entries, compare);
    index->is_sorted = true;
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (compare(&entries[middle], &(Entry){key, 0}) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count && span_equal(entries[low].key, key) ? entries[low].value : NOT_IN_INDEX;
}
