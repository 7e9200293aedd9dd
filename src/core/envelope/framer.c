#include "core/envelope/framer.h"

/* The level whose member is being read. */
static Level *current_level(Framer *framer) {
    return &framer->levels[framer->scanner.depth - 1];
}

static Level *body_level(Framer *framer) {
    return &framer->levels[framer->shape == SHAPE_BARE_ENVELOPE ? 0 : 2];
}

static void enter(Framer *framer, const char *name, const Type *type) {
    framer->levels[framer->scanner.depth] = (Level){name, type};
    framer->scanner.watched = framer->scanner.depth + 1;
}

static void name_field(Framer *framer, const Level *level, const Member *member) {
    bool is_nested = member && level->type == &asn_DEF_EncryptedContentInfo;
    framer->scanner.field = is_nested ? (FieldName){level->name, member->name}
                                      : (FieldName){member ? member->name : level->name};
}

/* Returns the next member that must be there, or NULL. With a header, it stops early at an optional
 * one that takes it. */
static const Member *next_member(const Level *level, const Header *header) {
    const Type *type = level->type;
    for (int i = level->next; i < type->elements_count; i++)
        if (!type->elements[i].optional || (header && member_takes(&type->elements[i], header)))
            return &type->elements[i];
    return NULL;
}

/* A SEQUENCE that starts like an envelope may be a key or a recipient, until its recipients or its
 * cipher show.
 */
static bool is_only_a_guess(const Framer *framer) {
    return framer->shape == SHAPE_OTHER ||
           (framer->shape == SHAPE_BARE_ENVELOPE && !framer->is_envelope);
}

static bool stop_watching(Framer *framer) {
    framer->shape = SHAPE_OTHER;
    framer->scanner.watched = 0;
    framer->scanner.takes_primitive_sequence = false;
    framer->scanner.field = (FieldName){"ContentInfo"};
    return true;
}

static void guess_shape(Framer *framer, const Header *first) {
    framer->levels[0].type = &asn_DEF_ContentInfo;
    framer->body_type = &asn_DEF_EnvelopedData;
    if (member_takes(asn_DEF_ContentInfo.elements, first))
        framer->shape = SHAPE_CONTENT_INFO;
    else if (member_takes(asn_DEF_EnvelopedData.elements, first))
        framer->shape = SHAPE_BARE_ENVELOPE;
    body_level(framer)->type = framer->body_type;
}

static bool fail_other_type(Framer *framer, AlgorithmId type) {
    scanner_fail(&framer->scanner, CMSENV_UNSUPPORTED,
                 "this is CMS content of type %s, not an envelope", algorithm_label(&type).text);
    framer->scanner.error->reason = reason_for_other_type(type.id);
    return false;
}

static bool fail_mismatch(Framer *framer, const Level *level, const Member *due,
                          const Header *found) {
    TagName name = tag_name(found->tag, found->number);
    name_field(framer, level, due);
    if (!due)
        return scanner_fail(&framer->scanner, CMSENV_MALFORMED, "%s follows the last field",
                            name.text);
    uint8_t tag = member_tag(due);
    return scanner_fail(&framer->scanner, CMSENV_MALFORMED,
                        "expected %s (0x%02x), found %s (0x%02x)", tag_name(tag, tag & 0x1f).text,
                        tag, name.text, found->tag);
}

/* Asked where the cipher is due and is not there, since up to that the two look alike. */
static bool check_not_signed_data(Framer *framer, const Level *level, const Member *due) {
    if (!scanner_send(&framer->scanner))
        return false;
    if (level->type != &asn_DEF_EncryptedContentInfo || !due ||
        due->type != &asn_DEF_AlgorithmIdentifier ||
        !starts_with_bare_signed_data(buffer_span(&framer->head)))
        return true;
    framer->scanner.field = (FieldName){"SignedData"};
    framer->scanner.offset = 0;
    return fail_other_type(framer, algorithm_id(OID_SIGNED_DATA));
}

static bool count_recipient(Framer *framer) {
    uint64_t limit = framer->scanner.limits->recipients;
    return ++framer->recipient_count <= limit ||
           scanner_fail(&framer->scanner, CMSENV_LIMIT,
                        "there are more than %" PRIu64 " recipients; " OPTION
                        "max-recipients raises the limit",
                        limit);
}

static bool end_head(Framer *framer) {
    Scanner *scanner = &framer->scanner;
    framer->body = scanner->frames[scanner->depth - 2];
    framer->content_info = scanner->frames[scanner->depth - 1];
    if (!scanner_send(scanner))
        return false;
    scanner->keep = NULL;
    scanner->in_content = framer->has_content;
    bool ok = framer->on_head(framer->context);
    body_level(framer)->type = framer->body_type;
    return ok;
}

static bool begin_member(Framer *framer, Level *level, const Member *member) {
    level->next = (int)(member - level->type->elements) + 1;
    name_field(framer, level, member);
    framer->scanner.takes_primitive_sequence = member->type == &asn_DEF_AlgorithmIdentifier;
    framer->is_envelope |= member->type == &asn_DEF_RecipientInfos;
    if (level == body_level(framer))
        framer->starts[level->next - 1] = framer->scanner.offset;
    if (member->type == &asn_DEF_ANY) {
        enter(framer, member->name, &framer->wrapper);
    } else if (member == &framer->wrapped || member->type == &asn_DEF_RecipientInfos ||
               member->type == &asn_DEF_EncryptedContentInfo) {
        enter(framer, member->name, member->type);
    } else if (level->type == &asn_DEF_EncryptedContentInfo &&
               level->next == level->type->elements_count) {
        framer->has_content = true;
        return end_head(framer);
    }
    return true;
}

static bool on_begin(void *context, const Header *header) {
    Framer *framer = context;
    if (framer->scanner.depth == 0) {
        if (header->tag == TAG_SEQUENCE)
            enter(framer, "ContentInfo", NULL);
        else
            framer->scanner.field = (FieldName){"RecipientInfo"};
        return true;
    }
    if (framer->shape == SHAPE_OTHER)
        guess_shape(framer, header);
    Level *level = current_level(framer);
    if (level->type == &asn_DEF_RecipientInfos)
        return count_recipient(framer);
    if (is_only_a_guess(framer) && level == framer->levels && level->next == 1 &&
        header->tag == TAG_SEQUENCE)
        level->type = framer->body_type = &asn_DEF_EncryptedData;
    const Member *member = next_member(level, header);
    if (member && member_takes(member, header) &&
        is_constructed(header->tag) >= is_constructed(member_tag(member)))
        return begin_member(framer, level, member);
    return is_only_a_guess(framer) ? stop_watching(framer)
                                   : check_not_signed_data(framer, level, member) &&
                                         fail_mismatch(framer, level, member, header);
}

static bool on_close(void *context) {
    Framer *framer = context;
    Scanner *scanner = &framer->scanner;
    const Level *level = current_level(framer);
    if (is_only_a_guess(framer))
        return stop_watching(framer);
    const Member *missing = is_list(level->type) ? NULL : next_member(level, NULL);
    if (missing) {
        name_field(framer, level, missing);
        return check_not_signed_data(framer, level, missing) &&
               scanner_fail(scanner, CMSENV_MALFORMED, "this field is missing");
    }
    scanner->watched = scanner->depth - 1;
    if (level == body_level(framer)) {
        if (!scanner_send(scanner))
            return false;
        scanner->keep = NULL;
        scanner->copy = (Sink){0};
    }
    return level->type != &asn_DEF_EncryptedContentInfo || framer->has_content || end_head(framer);
}

/* The object of a content type gives the type of its content. */
static bool read_content_type(Framer *framer) {
    Span encoded = value_contents(buffer_span(&framer->head));
    AlgorithmId id = algorithm_of_oid(value_contents(encoded));
    Type *type = object_in(id.id, SET_ENVELOPES) ? parameter_type(id.id, SYNTAX_1988) : NULL;
    if (type) {
        framer->body_type = type;
        framer->wrapped = (Member){.tag = type->tags[0], .type = type, .name = "content"};
        framer->wrapper = asn_DEF_ContentInfo;
        framer->wrapper.elements = &framer->wrapped;
        framer->wrapper.elements_count = 1;
        return true;
    }
    if (id.id == OID_RSA_KEM && framer->takes_capability) {
        framer->shape = SHAPE_CAPABILITY;
        framer->scanner.watched = 0;
        return true;
    }
    framer->scanner.offset -= encoded.size;
    if (!conforms(&asn_DEF_OBJECT_IDENTIFIER, encoded))
        return scanner_fail(&framer->scanner, CMSENV_MALFORMED,
                            "this is no valid OBJECT IDENTIFIER");
    return fail_other_type(framer, id);
}

static bool on_done(void *context) {
    Framer *framer = context;
    Scanner *scanner = &framer->scanner;
    if (scanner->depth == 0 || current_level(framer)->type == &asn_DEF_RecipientInfos)
        return true;
    const Level *level = current_level(framer);
    const Type *type = level->type;
    if (type == &asn_DEF_ContentInfo && level->next == 1 &&
        !(scanner_send(scanner) && read_content_type(framer)))
        return false;
    if (framer->shape == SHAPE_CAPABILITY) {
        scanner->field = (FieldName){"SMIMECapability"};
        return true;
    }
    if (is_only_a_guess(framer) &&
        type->elements[level->next - 1].type == &asn_DEF_AlgorithmIdentifier) {
        if (!scanner_send(scanner))
            return false;
        framer->is_envelope = starts_with_bare_encrypted_data(buffer_span(&framer->head));
        return framer->is_envelope || stop_watching(framer);
    }
    bool starts_tail = type->elements[level->next - 1].type == &asn_DEF_EncryptedContentInfo;
    if ((scanner->in_content || starts_tail) && !scanner_send(scanner))
        return false;
    if (scanner->in_content) {
        scanner->in_content = false;
        framer->on_content_end(framer->context);
    } else if (starts_tail) {
        framer->tail_at = scanner->offset;
        scanner->keep = &framer->tail;
    }
    const Member *due = next_member(level, NULL);
    name_field(framer, level,
               due || level->next == type->elements_count ? due : &type->elements[level->next]);
    return true;
}

bool framer_start(Framer *framer, const Limits *limits, Error *error) {
    static const ScanEvents events = {on_begin, on_close, on_done};
    Scanner *scanner = &framer->scanner;
    scanner->limits = limits;
    scanner->error = error;
    scanner->frames = memory_new((size_t)limits->depth * sizeof(Frame));
    scanner->events = &events;
    scanner->context = framer;
    scanner->field.outer = "ContentInfo";
    scanner->keep = &framer->head;
    return scanner->frames || fail_memory(error);
}

void framer_free(Framer *framer) {
    memory_free_used(framer->scanner.frames, 0);
    buffer_free(&framer->head);
    buffer_free(&framer->tail);
}

Location framer_field(const Framer *framer, const char *name) {
    const Member *member = member_named(framer->body_type, name);
    if (!member)
        return (Location){.name = name};
    uint64_t start = framer->starts[member - framer->body_type->elements];
    bool in_head = start < framer->head.size;
    Span rest = span_after(buffer_span(in_head ? &framer->head : &framer->tail),
                           in_head ? start : start - framer->tail_at);
    Value value;
    return (Location){.name = name,
                      .type = member->type,
                      .bytes = start && value_take(&value, &rest) ? value.whole : NO_SPAN,
                      .offset = start ? start : framer->tail_at,
                      .retagged = member->tag_mode < 0,
                      .is_der = !framer->scanner.non_der.reason};
}
