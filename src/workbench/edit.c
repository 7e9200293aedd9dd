/* Changes one field of a DER message, and mends the lengths around it. */
#include "workbench/case.h"

#include "core/report/report.h"

/* A value is empty only after a lack of memory, which the arena remembers. */
static uint8_t tag_of(Span value) {
    return value.data ? value.data[0] : 0;
}

static Span first_value(Span bytes) {
    return value_next(&bytes).whole;
}

static Field step(Field parent, const char *name) {
    size_t number = strtoul(name, NULL, 10);
    Field field = number ? field_item(parent, number) : field_step(parent, name);
    return field.bytes.size ? field : (Field){NULL, field.bytes};
}

/* Returns the field at a path, and stores where the value that holds it starts. */
static Field follow(const uint8_t **holder, Span message, const char *path) {
    char names[FIELD_SIZE], *rest = names;
    (void)snprintf(names, sizeof names, "%s", path);
    Field field = step((Field){&asn_DEF_ContentInfo, message}, "content");
    while (rest && field.type) {
        if (!is_choice(field.type))
            *holder = field.bytes.data;
        field = step(field, split_text(&rest, '.'));
    }
    return field;
}

static Span framed(Arena *arena, uint8_t tag, const Span *parts, size_t count) {
    Buffer out = {0};
    size_t size = 0;
    for (size_t i = 0; i < count; i++)
        size += parts[i].size;
    header_add(&out, tag, size);
    for (size_t i = 0; i < count; i++)
        buffer_add(&out, parts[i]);
    return arena_adopt(arena, &out);
}

static Span change_contents(Arena *arena, Span old, const Edit *edit) {
    Span contents = arena_copy(arena, value_contents(old));
    uint8_t *bytes = (uint8_t *)contents.data;
    if (!bytes)
        return NO_SPAN;
    if (edit->kind == CUT_TO) {
        contents.size = (size_t)edit->amount;
    } else if (edit->kind == FLIP_BIT) {
        bytes[edit->amount < 0 ? (int64_t)contents.size + edit->amount : edit->amount] ^= 0x40;
    } else if (edit->kind == COMPRESS_POINT) {
        bytes[1] = 2 | (bytes[contents.size - 1] & 1);
        contents.size = contents.size / 2 + 1;
    } else {
        contents = framed(arena, TAG_SEQUENCE, &contents, 1);
    }
    return framed(arena, tag_of(old), &contents, 1);
}

static Span replacement(Arena *arena, Span old, const Edit *edit) {
    Span bytes = edit->bytes ? span_of(edit->bytes, 2 + (size_t)edit->bytes[1]) : NO_SPAN;
    if (edit->kind == SET_INTEGER) {
        INTEGER_t number = integer_of(arena, edit->amount);
        return asn1_encode(arena, &asn_DEF_INTEGER, &number);
    }
    if (edit->kind == SET_ALGORITHM) {
        AlgorithmId id = algorithm_id((ObjectId)edit->amount);
        id.parameters = bytes;
        AlgorithmIdentifier_t identifier = identifier_for(arena, id);
        return asn1_encode(arena, &asn_DEF_AlgorithmIdentifier, &identifier);
    }
    if (edit->kind == KEEP_FIRST)
        return first_value(value_contents(old));
    return edit->kind == SET_ENCODING ? bytes : change_contents(arena, old, edit);
}

/* Returns whole with new in the place of old, which lies directly in the value at holder. */
static Span splice(Arena *arena, Span whole, const uint8_t *holder, Span old, Span new) {
    Span contents = value_contents(whole), rest = contents;
    if (whole.data != holder) {
        Value child;
        while (value_take(&child, &rest) && rest.data <= holder) {
        }
        new = splice(arena, child.whole, holder, old, new);
        old = child.whole;
    }
    size_t before = (size_t)(old.data - contents.data);
    const Span parts[] = {span_first(contents, before), new,
                          span_after(contents, before + old.size)};
    return framed(arena, tag_of(whole), parts, COUNT_OF(parts));
}

void apply_edit(Buffer *message, const Edit *edit) {
    if (edit->kind == NO_EDIT || message->failed)
        return;
    Arena arena = {0};
    const uint8_t *holder = NULL;
    Field field = follow(&holder, buffer_span(message), edit->path);
    Span old = field.type ? first_value(field.bytes) : span_first(field.bytes, 0);
    Span edited = splice(&arena, buffer_span(message), holder, old, replacement(&arena, old, edit));
    buffer_truncate(message, 0);
    buffer_add(message, edited);
    message->failed |= arena.failed;
    arena_free(&arena);
}

size_t offset_of_field(Span message, const char *path) {
    const uint8_t *holder;
    return (size_t)(follow(&holder, message, path).bytes.data - message.data);
}

Span replace_within(Arena *arena, Span whole, Span old, Span new) {
    Span rest = whole;
    Value holder = {0}, value;
    if (arena->failed)
        return NO_SPAN;
    while (value_take(&value, &rest)) {
        if (old.data < value.contents.data ||
            old.data + old.size > value.contents.data + value.contents.size)
            continue;
        holder = value;
        rest = is_constructed(value.header.tag) ? value.contents : NO_SPAN;
    }
    return holder.whole.data ? splice(arena, whole, holder.whole.data, old, new) : whole;
}
