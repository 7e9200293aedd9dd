/* The table of recipient kinds, and reading, describing and making a recipient of any of them. */
#include "core/recipient/recipient.h"

static const RecipientKind *const kinds[] = {
    &pwri_kind,    &kekri_kind,
#ifndef CMSENV_SMALL
    &rsa_kem_kind, &ktri_kind,  &kari_kind, &apple_kari_kind, &kemri_kind,
#endif
    &ori_kind,     NULL,
};

static const RecipientKind unknown_kind = {.name = "unknown", .envelope_version = 2};

/* Without a decoded structure, this gives the kind that takes what no other claims. */
static const RecipientKind *kind_of_type(const Type *type, const void *info) {
    const RecipientKind *const *kind = kinds;
    while (*kind &&
           ((*kind)->type != type || ((*kind)->claims && !(info && (*kind)->claims(info)))))
        kind++;
    return *kind ? *kind : &unknown_kind;
}

static const RecipientKind *kind_of_header(const Header *header) {
    const Member *alternative = choose_alternative(&asn_DEF_RecipientInfo, header);
    return kind_of_type(alternative && is_constructed(header->tag) ? alternative->type : NULL,
                        NULL);
}

static const RecipientKind *kind_without_tag(const Value *value) {
    if (value->header.tag != TAG_SEQUENCE)
        return NULL;
    for (const RecipientKind *const *kind = kinds; *kind; kind++)
        if ((*kind)->may_lack_tag && conforms((*kind)->type, value->whole))
            return *kind;
    return NULL;
}

/* Gives a kind that departs from this one, if the value is of that. */
static const RecipientKind *kind_or_departure(const RecipientKind *usual, Span value) {
    for (const RecipientKind *const *kind = kinds; *kind; kind++)
        if ((*kind)->variant_of == usual->type && conforms((*kind)->type, value))
            return *kind;
    return usual;
}

RecipientList bare_recipient(Span bytes, const Settings *settings) {
    return (RecipientList){
        {.name = "RecipientInfo", .bytes = bytes}, true, 1, .settings = settings};
}

bool looks_like_recipient(Span bytes) {
    Value value = value_next(&bytes);
    const RecipientKind *kind = kind_of_header(&value.header);
    return kind->type && (value.header.tag != TAG_SEQUENCE || conforms(kind->type, value.whole) ||
                          kind_without_tag(&value));
}

bool recipient_next_item(Location *item, const RecipientList *list) {
    if (!list->is_bare)
        return place_next_item(item, &list->place);
    bool is_first = !item->bytes.data;
    *item = list->place;
    return is_first;
}

/* Finds the alternative by its tag. Early writers left out a tag, or made it explicit. */
static const RecipientKind *classify(Recipient *recipient) {
    Location *place = &recipient->place;
    Span rest = place->bytes;
    Value value, inner;
    value = value_next(&rest);
    rest = value.contents;
    const RecipientKind *kind = kind_of_header(&value.header), *untagged = kind_without_tag(&value);
    if (!kind->type) {
        flag(&recipient->checker, RULE_UNSUPPORTED, place,
             "%s is no kind of recipient that is known",
             tag_name(value.header.tag, value.header.number).text);
    } else if (untagged) {
        if (place->number)
            flag(&recipient->checker, RULE_RECIPIENT_TAG, place, "a %s recipient lacks its tag",
                 untagged->name);
        return untagged;
    } else if (value.header.tag != TAG_SEQUENCE && value_take(&inner, &rest) &&
               inner.header.tag == TAG_SEQUENCE && rest.size == 0) {
        flag(&recipient->checker, RULE_RECIPIENT_TAG, place,
             "the tag is explicit, and must be implicit");
        place->offset += value.header.size;
        place->bytes = inner.whole;
        return kind_or_departure(kind, inner.whole);
    } else {
        place->retagged = value.header.tag != TAG_SEQUENCE;
    }
    return kind;
}

bool recipient_read(Recipient *recipient, const RecipientList *list, Error *error) {
    Checker *checker = &recipient->checker;
    arena_reset(&recipient->arena);
    error_clear(&recipient->problem);
    *checker = (Checker){&recipient->arena, list->settings, &recipient->problem, list->listener};
    recipient->place = recipient->item;
    recipient->content = list->content;
    recipient->needs = MATERIAL_UNKNOWN;
    recipient->uses_implicit_rejection = recipient->is_shared = false;
    recipient->facts = (RecipientFacts){0};

    const RecipientKind *kind = classify(recipient);
    checker->syntax = kind->type_1997 ? list->settings->syntax : SYNTAX_1988;
    recipient->place.type = is_1997(checker->syntax) ? kind->type_1997 : kind->type;
    const void *info = kind->type ? decode_root(checker, &recipient->place) : NULL;
    recipient->kind = kind_of_type(kind->type, info);
    recipient->state = arena_new(&recipient->arena, recipient->kind->state_size);
    if (info && recipient->state)
        recipient->kind->check(recipient->state, recipient, info);
    return arena_check(&recipient->arena, error);
}

void recipient_describe(const Recipient *recipient, Printer *printer) {
    print_text(printer, "type", recipient->kind->name);
    if (recipient->kind->describe && !printer_is_done(printer))
        recipient->kind->describe(recipient->state, printer);
    print_switch(printer, "usable", !recipient->problem.status);
    print_problem(printer, &recipient->problem);
}

uint8_t recipient_tag(const Recipient *recipient) {
    const RecipientKind *kind = recipient->kind;
    return member_tag(alternative_of_type(&asn_DEF_RecipientInfo,
                                          kind->variant_of ? kind->variant_of : kind->type));
}

int64_t recipient_envelope_version(const Value *recipient) {
    int64_t least = kind_of_header(&recipient->header)->envelope_version;
    return least || span_equal(value_contents(recipient->contents), SPAN_LITERAL("\0")) ? least : 2;
}

bool recipient_choose(NewRecipient *recipient, const WrapContext *context) {
    const RecipientKind *const *kind = kinds;
    while (*kind && !((*kind)->takes && (*kind)->takes(context)))
        kind++;
    if (!*kind)
        return FAIL(context->error, CMSENV_UNSUPPORTED,
                    "a key of this type is only decrypted with");
    *recipient = (NewRecipient){*kind, arena_new(context->arena, (*kind)->state_size)};
    return arena_check(context->arena, context->error) &&
           (*kind)->choose(recipient->state, context);
}

bool recipient_make(Buffer *out, const NewRecipient *recipient, const WrapContext *context) {
    ArenaMark mark = arena_mark(context->arena);
    Span encoded;
    bool ok = recipient->kind->make(recipient->state, context, &encoded) &&
              arena_check(context->arena, context->error);
    if (ok)
        buffer_add(out, encoded);
    arena_rewind(context->arena, mark);
    return ok && buffer_check(out, context->error);
}
