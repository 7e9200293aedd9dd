/* The order that DER gives the values of a SET OF (X.690, 11.6). */
#include "core/ber/ber.h"

/* No value is the start of another, so their common length decides. Most are short, and differ
 * early. */
static inline bool comes_after(Span a, Span b) {
    size_t size = smaller(a.size, b.size), same = 0;
    for (; same < smaller(size, 8); same++)
        if (a.data[same] != b.data[same])
            return a.data[same] > b.data[same];
    return same < size && memcmp(a.data + same, b.data + same, size - same) > 0;
}

static inline Span first_value(Span values) {
    Value value;
    if (!value_take(&value, &values))
        return values;
    return value.whole;
}

bool values_are_sorted(Span values) {
    Span previous = NO_SPAN;
    for (Value value; value_take(&value, &values); previous = value.whole)
        if (comes_after(previous, value.whole))
            return false;
    return true;
}

/* Merges two sorted runs that lie one after the other. scratch has room for the first. */
static void merge(uint8_t *out, size_t left_size, size_t right_size, uint8_t *scratch) {
    Span runs[2] = {{memcpy(scratch, out, left_size), left_size}, {out + left_size, right_size}};
    Span heads[2] = {first_value(runs[0]), first_value(runs[1])};
    while (runs[0].size && runs[1].size) {
        size_t next = comes_after(heads[0], heads[1]), size = heads[next].size;
        memmove(out, span_take(&runs[next], size).data, size);
        out += size;
        heads[next] = first_value(runs[next]);
    }
    span_copy(out, runs[0]);
}

/* Sorts the first count values, and returns their size. The bytes themselves are moved, because an
 * index of very many small values would take several times their memory. */
static size_t merge_sort(uint8_t *values, size_t size, size_t count, uint8_t *scratch) {
    if (count == 1)
        return first_value(span_of(values, size)).size;
    size_t left = merge_sort(values, size, count / 2, scratch);
    size_t right = merge_sort(values + left, size - left, count - count / 2, scratch);
    merge(values, left, right, scratch);
    return left + right;
}

bool values_sort(uint8_t *values, size_t size) {
    if (values_are_sorted(span_of(values, size)))
        return true;
    uint8_t *scratch = memory_new(size);
    if (scratch)
        merge_sort(values, size, value_count(span_of(values, size)), scratch);
    memory_free(scratch);
    return scratch != NULL;
}

void values_add_sorted(Buffer *out, Span values) {
    buffer_add(out, values);
    out->failed = out->failed || !values_sort(out->data + out->size - values.size, values.size);
}
