/* Gives the values of a message their names and types, from asn1c's descriptors and the object
 * sets, in the order that they come. It expects nothing: a value that fits no field has no name. */
#include "core/report/report.h"

#include "core/envelope/envelope.h"

static bool type_takes(const Type *type, const Header *header) {
    return member_takes(&(Member){.tag = type->tags_count ? type->tags[0] : (ber_tlv_tag_t)-1,
                                  .type = (Type *)type},
                        header);
}

static void settle_member(Naming *naming, const Member *member, const Header *header);

/* Looks through ANY and CHOICE for the type that a value has. */
static void settle_type(Naming *naming, const Type *type, const Header *header) {
    if (type == &asn_DEF_ANY)
        type = parameter_type(naming->last_oid, SYNTAX_1988);
    naming->last_oid = OID_UNKNOWN;
    naming->type = type && type_takes(type, header) ? type : NULL;
    if (naming->type && is_choice(type)) {
        const Member *chosen = choose_alternative(type, header);
        naming->choice = type;
        naming->alternative = chosen->name;
        settle_member(naming, chosen, header);
    }
}

static void settle_member(Naming *naming, const Member *member, const Header *header) {
    naming->is_explicit = member->tag_mode > 0;
    naming->type = member->type;
    if (member->tag_mode == 0)
        settle_type(naming, member->type, header);
    else if (!naming->is_explicit)
        naming->last_oid = OID_UNKNOWN;
}

static const Member *next_member(Naming *parent, const Header *header) {
    const Type *type = parent->type;
    if (is_list(type))
        return &type->elements[0];
    size_t index = parent->passed, count = (size_t)type->elements_count;
    while (index < count && type->elements[index].optional &&
           !member_takes(&type->elements[index], header))
        index++;
    parent->passed = index < count ? index + 1 : parent->passed;
    return index < count ? &type->elements[index] : NULL;
}

Naming name_next(Naming *parent, const Header *header) {
    Naming naming = {.last_oid = parent->last_oid};
    if (parent->is_explicit) {
        if (parent->passed++ == 0)
            settle_type(&naming, parent->type, header);
        return naming;
    }
    const Member *member = parent->type ? next_member(parent, header) : NULL;
    if (member && is_list(parent->type))
        naming = (Naming){.number = ++parent->passed};
    if (!member || !member_takes(member, header))
        return (Naming){.number = naming.number};
    naming.name = naming.number ? NULL : member->name;
    naming.is_optional = member->optional;
    settle_member(&naming, member, header);
    return naming;
}

/* A SEQUENCE that starts with a version is told by the tags after that. */
static const Type *root_type(const Header *header, Span start) {
    Span fields = span_after(start, header->size);
    Value first, second;
    if (header->tag != TAG_SEQUENCE)
        return &asn_DEF_RecipientInfo;
    if (!value_take(&first, &fields))
        return &asn_DEF_ContentInfo;
    if (first.header.tag == TAG_OID)
        return algorithm_of_oid(first.contents).id == OID_RSA_KEM ? &asn_DEF_AlgorithmIdentifier
                                                                  : &asn_DEF_ContentInfo;
    if (first.header.tag != TAG_INTEGER || !value_take(&second, &fields))
        return NULL;
    if (starts_with_bare_encrypted_data(start))
        return &asn_DEF_EncryptedData;
    if (second.header.tag != TAG_SET && second.contents.size &&
        second.contents.data[0] == TAG_OID && second.header.tag != TAG_CONTEXT)
        return &asn_DEF_PasswordRecipientInfo;
    return second.header.tag == TAG_SET || second.header.tag == TAG_FIELD ? &asn_DEF_EnvelopedData
                                                                          : &asn_DEF_RecipientInfo;
}

Naming name_root(Span start) {
    Naming naming = {0};
    Header header;
    if (header_read(&header, start))
        return naming;
    settle_type(&naming,
                starts_with_bare_signed_data(start) ? &asn_DEF_SignedData
                                                    : root_type(&header, start),
                &header);
    return naming;
}

void add_to_path(Buffer *path, const Naming *naming) {
    const char *const words[] = {naming->name, naming->alternative};
    if (naming->number)
        buffer_print(path, "[%zu]", naming->number);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (words[i])
            buffer_print(path, "%s%s", path->size ? "." : "", words[i]);
}
