/* Prints the tree that a walker follows, as text or as the JSON that report/build.c reads. */
#include "core/report/report.h"

enum { SHOWN_BYTES = 32, SHOWN_TEXT = 64, BMP_STRING = 30 };

static Span start_of(const Tree *tree) {
    return span_of(tree->start, tree->start_size);
}

/* JSON has exact numbers up to 2^53, and an INTEGER of six bytes is below that. */
static bool read_integer(int64_t *number, const Header *header, Span bytes) {
    if (header->tag != TAG_INTEGER || bytes.size != header->length || bytes.size == 0 ||
        bytes.size > 6)
        return false;
    *number = integer_value(&AS(INTEGER_t, bytes));
    return bytes.size == 1 || bytes.data[0] != (bytes.data[1] >= 0x80 ? 0xff : 0);
}

/* Whether the dotted form gives these bytes back. */
static bool read_oid(Label *dotted, const Header *header, Span bytes) {
    uint8_t again[OID_MAX];
    if (header->tag != TAG_OID || bytes.size != header->length || bytes.size == 0)
        return false;
    *dotted = oid_label(bytes);
    return span_equal(oid_of_text(again, dotted->text), bytes);
}

/* asn1c names a type that has no name of its own after its field. */
static const char *type_name(const Naming *naming) {
    const Type *type = naming->is_explicit ? NULL : naming->type;
    return type && type->name[0] <= 'Z' ? type->name : NULL;
}

/* ---- Text ---- */

static void add_value_text(Buffer *text, const Header *header, Span bytes) {
    uint8_t tag = header->tag;
    int64_t number;
    Label dotted;
    if (read_integer(&number, header, bytes)) {
        buffer_print(text, " %" PRId64, number);
    } else if (read_oid(&dotted, header, bytes)) {
        ObjectId id = algorithm_of_oid(bytes).id;
        buffer_print(text, id ? " %s (%s)" : " %s", id ? algorithm(id)->name : dotted.text,
                     dotted.text);
    } else if (is_string(tag) && tag != TAG_OCTET_STRING) {
        buffer_add_text(text, " \"");
        for (Span rest = span_first(bytes, SHOWN_TEXT); rest.size;)
            add_visible_character(text,
                                  tag == BMP_STRING ? utf16_take(&rest, true) : utf8_take(&rest));
        buffer_add_text(text, header->length > SHOWN_TEXT ? "\"..." : "\"");
    } else if (bytes.size) {
        buffer_add_byte(text, ' ');
        buffer_add_hex(text, span_first(bytes, SHOWN_BYTES));
        buffer_add_text(text, header->length > SHOWN_BYTES ? "..." : "");
    }
}

static void add_line(Tree *tree, const OpenValue *value) {
    size_t depth = (size_t)(value - tree->walker.open);
    const Naming *naming = &tree->namings[depth];
    const Header *header = &value->header;
    Buffer *text = &tree->text, label = {0};
    buffer_add(&tree->lines, span_of(&(Line){value->offset, text->size, depth}, sizeof(Line)));
    buffer_print(text, "%7" PRIu64 " ", value->offset);
    buffer_print(text, header->length == INDEFINITE ? "  indef" : "%7" PRIu64, header->length);
    add_to_path(&label, naming);
    if (naming->number && depth && tree->namings[depth - 1].name)
        buffer_print(text, "  %*s%s%s: ", 2 * (int)depth, "", tree->namings[depth - 1].name,
                     buffer_text(&label));
    else
        buffer_print(text, "  %*s%s%s", 2 * (int)depth, "", buffer_text(&label),
                     label.size ? ": " : "");
    text->failed |= label.failed;
    buffer_free(&label);
    TagName tag = tag_name(header->tag, header->number);
    const char *plain = strchr(tag.text, ' ') + 1, *type = type_name(naming);
    if (type && header->tag >= TAG_CONTEXT)
        buffer_print(text, "%s ", plain);
    buffer_add_text(text, type ? type : plain);
    if (!is_constructed(header->tag))
        add_value_text(text, header, start_of(tree));
    buffer_add_byte(text, '\n');
}

/* ---- JSON ---- */

static void begin_json(Printer *printer, const Naming *naming, const OpenValue *value, Span bytes) {
    const Header *header = &value->header;
    size_t tag_size = 1;
    while ((header->tag & 0x1f) == 0x1f && (bytes.data[tag_size++] & 0x80)) {
    }
    print_object_begin(printer);
    print_text(printer, "name", naming->name);
    print_text(printer, "alternative", naming->alternative);
    if (type_name(naming))
        print_text(printer, "type", type_name(naming));
    print_number(printer, "offset", (int64_t)value->offset);
    if (header->length != INDEFINITE)
        print_number(printer, "length", (int64_t)header->length);
    print_hex(printer, "tag", span_first(bytes, tag_size));
    if (header->length == INDEFINITE)
        print_text(printer, "length_form", "indefinite");
    else if (!header->minimal)
        print_number(printer, "length_form", (int64_t)(header->size - tag_size - 1));
    if (is_constructed(header->tag))
        print_list_begin(printer, "values");
}

static void print_short_json(Printer *printer, const Header *header, Span bytes) {
    int64_t number;
    Label dotted;
    if (read_integer(&number, header, bytes)) {
        print_number(printer, "integer", number);
    } else if (read_oid(&dotted, header, bytes)) {
        ObjectId id = algorithm_of_oid(bytes).id;
        print_text(printer, "oid", dotted.text);
        if (id)
            print_text(printer, "oid_name", algorithm(id)->name);
    } else {
        print_hex(printer, "hex", bytes);
    }
}

static void end_rest(Tree *tree) {
    if (tree->has_rest) {
        print_hex_end(tree->printer);
        print_item_end(tree->printer);
    }
    tree->has_rest = false;
}

static void end_json(Tree *tree, const Header *header, bool is_as_stated) {
    Printer *printer = tree->printer;
    end_rest(tree);
    if (is_constructed(header->tag))
        print_list_end(printer);
    else if (tree->is_printed)
        print_hex_end(printer);
    else
        print_short_json(printer, header, start_of(tree));
    if (!is_as_stated && header->length == INDEFINITE)
        print_switch(printer, "end_of_contents", false);
    else if (!is_as_stated)
        print_wide_number(printer, "wrong_length", header->length);
    print_item_end(printer);
}

/* ---- The walk ---- */

static void on_begin(void *context, const OpenValue *value, Span header) {
    Tree *tree = context;
    size_t depth = tree->walker.depth;
    if (depth)
        tree->namings[depth] = name_next(&tree->namings[depth - 1], &value->header);
    tree->start_size = 0;
    tree->is_printed = false;
    if (tree->printer->json)
        begin_json(tree->printer, &tree->namings[depth], value, header);
    else if (is_constructed(value->header.tag))
        add_line(tree, value);
}

static void on_contents(void *context, Span bytes) {
    Tree *tree = context;
    Span start = span_take(&bytes, sizeof tree->start - tree->start_size);
    span_copy(tree->start + tree->start_size, start);
    tree->start_size += start.size;
    if (bytes.size == 0)
        return;
    if (!tree->printer->json && !tree->is_printed)
        add_line(tree, &tree->walker.open[tree->walker.depth - 1]);
    if (tree->printer->json && !tree->is_printed) {
        print_hex_begin(tree->printer, "hex");
        print_hex_more(tree->printer, start_of(tree));
    }
    if (tree->printer->json)
        print_hex_more(tree->printer, bytes);
    tree->is_printed = true;
}

static void on_end(void *context, const OpenValue *value, bool is_as_stated) {
    Tree *tree = context;
    if (value->header.tag == TAG_OID && tree->walker.depth)
        tree->namings[tree->walker.depth - 1].last_oid = algorithm_of_oid(start_of(tree)).id;
    if (tree->printer->json)
        end_json(tree, &value->header, is_as_stated);
    else if (!is_constructed(value->header.tag) && !tree->is_printed)
        add_line(tree, value);
}

static void on_rest(void *context, Span bytes) {
    Tree *tree = context;
    if (!tree->printer->json)
        return;
    if (!tree->has_rest) {
        print_object_begin(tree->printer);
        print_number(tree->printer, "offset", (int64_t)(tree->walker.offset - bytes.size));
        print_hex_begin(tree->printer, "raw");
    }
    tree->has_rest = true;
    print_hex_more(tree->printer, bytes);
}

bool tree_start(Tree *tree, Printer *printer, const Limits *limits, Error *error) {
    static const WalkEvents events = {on_begin, on_contents, on_end, on_rest};
    size_t count = (size_t)limits->depth + 1;
    tree->printer = printer;
    tree->walker = (Walker){&events, tree, memory_new(count * sizeof(OpenValue)), limits->depth,
                            share_of_metadata(limits, 1)};
    tree->namings = memory_new_zeroed(count * sizeof(Naming));
    return (tree->walker.open && tree->namings) || fail_memory(error);
}

void tree_finish(Tree *tree) {
    Buffer path = {0};
    Error *stop = &tree->walker.stop;
    for (size_t i = 0; i < tree->walker.depth; i++)
        add_to_path(&path, &tree->namings[i]);
    walker_finish(&tree->walker);
    end_rest(tree);
    error_locate(stop, path.size ? buffer_text(&path) : "ContentInfo", stop->offset);
    tree->text.failed |= path.failed;
    buffer_free(&path);
}

void tree_free(Tree *tree) {
    memory_free(tree->walker.open);
    memory_free(tree->namings);
    buffer_free(&tree->text);
    buffer_free(&tree->lines);
}
