#include "envelope/signed_data.h"

#include "base/memory.h"
#include "ber/value.h"

/* The way to the content. A step with no type is the one value within the step before. */
static const struct {
    Type *type;
    const char *field;
} way[] = {{NULL, "ContentInfo"},
           {&asn_DEF_ContentInfo, "content"},
           {NULL, "content"},
           {&asn_DEF_SignedData, "encapContentInfo"},
           {&asn_DEF_EncapsulatedContentInfo, "eContent"},
           {NULL, "eContent"}};

enum {
    IN_CONTENT_INFO = 1,
    IN_SIGNED_DATA = 3,
    BEFORE_CONTENT = 4,
    AT_CONTENT,
    IN_CONTENT,
    PAST_CONTENT
};

static bool begin_content(SignedReader *reader, const Header *header) {
    Scanner *scanner = &reader->scanner;
    Span type = buffer_span(&reader->type);
    reader->step = IN_CONTENT;
    scanner->in_content = primitive_form(header->tag) == TAG_OCTET_STRING;
    *(scanner->in_content ? &scanner->content : &scanner->copy) = reader->content;
    return reader->on_content(reader->content.context, algorithm_of_oid(value_contents(type)).id);
}

static bool on_begin(void *context, const Header *header) {
    SignedReader *reader = context;
    Scanner *scanner = &reader->scanner;
    /* It may have no ContentInfo around it. */
    if (reader->step == IN_CONTENT_INFO && reader->passed == 0 && header->tag == TAG_INTEGER)
        reader->step = IN_SIGNED_DATA;
    if (reader->step >= AT_CONTENT)
        return reader->step > AT_CONTENT || begin_content(reader, header);
    const Type *type = way[reader->step].type;
    const Member *member = type ? member_named(type, way[reader->step].field) : NULL;
    bool is_on_the_way = !member || reader->passed++ == (size_t)(member - type->elements);
    scanner->keep = reader->step == BEFORE_CONTENT && !is_on_the_way ? &reader->type : NULL;
    if (!is_on_the_way)
        return true;
    scanner->field = (FieldName){"SignedData", way[reader->step].field};
    uint8_t due = member ? member_tag(member) : TAG_SEQUENCE;
    if (header->tag != due)
        return scanner_fail(scanner, CMSENV_MALFORMED, "expected %s, found %s",
                            tag_name(due, due & 0x1f).text,
                            tag_name(header->tag, header->number).text);
    reader->step++;
    reader->passed = 0;
    scanner->watched = scanner->depth + 1;
    return true;
}

static bool on_close(void *context) {
    SignedReader *reader = context;
    reader->step = PAST_CONTENT;
    reader->scanner.keep = NULL;
    reader->scanner.field = (FieldName){"SignedData"};
    return true;
}

static bool on_done(void *context) {
    SignedReader *reader = context;
    if (reader->step != IN_CONTENT)
        return true;
    reader->scanner.in_content = false;
    reader->scanner.copy = (Sink){0};
    return on_close(reader) && reader->on_content_end(reader->content.context);
}

bool signed_reader_start(SignedReader *reader, const Limits *limits, Error *error) {
    static const ScanEvents events = {on_begin, on_close, on_done};
    reader->scanner = (Scanner){limits, error, memory_new((size_t)limits->depth * sizeof(Frame)),
                                &events, reader};
    return reader->scanner.frames || fail_memory(error);
}

void signed_reader_free(SignedReader *reader) {
    memory_free_used(reader->scanner.frames, 0);
    buffer_free(&reader->type);
    *reader = (SignedReader){0};
}
