/* Says where in the input a part lies. */
#include "find/state.h"

typedef struct {
    Buffer *out;
    size_t start;
    unsigned steps;
    bool has_number, ends_with_nesting_number;
} Path;

static void add_step(Path *path, const char *name) {
    buffer_print(path->out, "%s%s", path->out->size > path->start ? " > " : "", name);
    path->ends_with_nesting_number = false;
}

static void add_steps(Path *path, const Part *part, bool is_last) {
    if (part->parent)
        add_steps(path, part->parent, false);
    if (part->kind.label)
        add_step(path, part->kind.label);
    const Layer *layer = part->layer;
    uint64_t number = part->child && (!is_last || !part->is_signed) ? part->child->kind.number : 0;
    if (!layer || (layer->is_silent && !number))
        return;
    if (number && layer->numbers_nest && path->ends_with_nesting_number) {
        buffer_print(path->out, ".%" PRIu64, number);
        return;
    }
    add_step(path, number ? layer->part_name : layer->name);
    if (number)
        buffer_print(path->out, " %" PRIu64, number);
    path->ends_with_nesting_number = number && layer->numbers_nest;
    /* The base64 in a block of PEM is no place of its own. */
    path->steps += part->kind.form != FORM_BASE64;
    path->has_number |= number > 0;
}

bool add_part_path(Buffer *out, const Part *part, const char *label) {
    enum { LONGEST = 160, KEPT_AT_EACH_END = 70 };
    Path path = {out, out->size};
    add_steps(&path, part, true);
    if (label)
        add_step(&path, label);
    if (!out->failed && out->size - path.start > LONGEST) {
        uint8_t *cut = out->data + path.start + KEPT_AT_EACH_END;
        span_copy(cut, SPAN_LITERAL(" ... "));
        memmove(cut + strlen(" ... "), out->data + out->size - KEPT_AT_EACH_END, KEPT_AT_EACH_END);
        buffer_truncate(out, path.start + 2 * (size_t)KEPT_AT_EACH_END + strlen(" ... "));
    }
    return path.has_number || path.steps > 1;
}

void add_path_to_error(Error *error, const Part *part) {
    Error cause = *error;
    Buffer path = {0};
    add_part_path(&path, part, NULL);
    if (buffer_check(&path, error) && path.size)
        error_reword(error, "%s: %s", buffer_text(&path), cause.text);
    buffer_free(&path);
}
