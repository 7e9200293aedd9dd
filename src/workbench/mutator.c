/* Changes one field of a message, by what the ASN.1 modules say of it, and usually keeps every
 * length around it right. */
#include "workbench/mutation.h"

typedef struct {
    Generator random;
    Mutant *mutant;
    Buffer *out;
    Span message;
    size_t count, cost; /* of the values; each costs its depth */
    Span target, donor; /* two values of the message, each drawn with equal chances */
} Mutation;

/* The value that is changed. */
typedef struct {
    Value value;
    Span tag;
    Naming naming;
} Target;

/* Returns false if the values are not well framed. */
static bool draw_values(Mutation *mutation, Span values, unsigned depth) {
    enum { MOST_DEPTH = 100, MOST_COST = 1500000 };
    for (Value value; value_take(&value, &values);) {
        const Header *header = &value.header;
        uint64_t due = header->length == INDEFINITE ? value.contents.size + END_OF_CONTENTS.size
                                                    : header->length;
        mutation->count++;
        mutation->cost += depth;
        if (pick(&mutation->random, mutation->count) == 0)
            mutation->target = value.whole;
        if (pick(&mutation->random, mutation->count) == 0)
            mutation->donor = value.whole;
        if (value.whole.size != header->size + due || depth == MOST_DEPTH ||
            mutation->cost > MOST_COST || (depth == 0 && values.size) ||
            (is_constructed(header->tag) && !draw_values(mutation, value.contents, depth + 1)))
            return false;
    }
    return values.size == 0;
}

static Span tag_of(const Value *value) {
    size_t size = 1;
    while ((value->header.tag & 0x1f) == 0x1f && (value->whole.data[size++] & 0x80)) {
    }
    return span_first(value->whole, size);
}

/* Closes a value with the tag and the form of length that another has. */
static void close_like(Buffer *out, size_t start, const Value *value) {
    const Header *header = &value->header;
    uint64_t form = header->minimal ? 0 : header->size - tag_of(value).size - 1;
    close_value(out, start, tag_of(value), header->length == INDEFINITE ? INDEFINITE : form);
}

static void add_framed(Buffer *out, uint8_t tag, Span contents, uint64_t length_form) {
    size_t start = out->size;
    buffer_add(out, contents);
    close_value(out, start, span_of(&tag, 1), length_form);
}

/* ---- Changes ----
 * Each adds what takes the target's place, and says what it did. One that does not suit the target
 * adds nothing, and returns NULL. */

typedef const char *FieldChange(Mutation *mutation, const Target *target);

static const char *drop(Mutation *mutation, const Target *target) {
    if (target->naming.is_optional)
        return "dropped this optional field";
    return target->value.whole.size < mutation->message.size && pick(&mutation->random, 4) == 0
               ? "dropped it"
               : NULL;
}

static const char *add_optional_field(Mutation *mutation, const Target *target) {
    const Type *type = target->naming.is_explicit ? NULL : target->naming.type;
    if (!type || !is_sequence(type))
        return NULL;
    size_t index = pick(&mutation->random, (size_t)type->elements_count),
           start = mutation->out->size;
    const Member *member = &type->elements[index];
    Field field = field_named((Field){type, target->value.whole}, member->name);
    if (!member->optional || field.type)
        return NULL;
    Span after = target->value.contents;
    buffer_add(mutation->out, span_take(&after, after.size - field.bytes.size));
    add_member(&mutation->random, member);
    buffer_add(mutation->out, after);
    close_like(mutation->out, start, &target->value);
    return "added an optional field to it";
}

static const char *swap_choice(Mutation *mutation, const Target *target) {
    const Type *choice = target->naming.choice;
    const Member *other =
        choice ? &choice->elements[pick(&mutation->random, (size_t)choice->elements_count)] : NULL;
    if (!other || other->name == target->naming.alternative)
        return NULL;
    add_member(&mutation->random, other);
    return "swapped this CHOICE for another alternative";
}

static const char *swap_algorithm(Mutation *mutation, const Target *target) {
    size_t start = mutation->out->size;
    if (target->naming.type != &asn_DEF_AlgorithmIdentifier || target->naming.is_explicit)
        return NULL;
    add_algorithm(&mutation->random,
                  pick_related(&mutation->random,
                               algorithm_of_oid(value_contents(target->value.contents)).id));
    close_like(mutation->out, start, &target->value);
    return "put in a related algorithm, with parameters of its type";
}

static const char *change_contents(Mutation *mutation, const Target *target) {
    Generator *random = &mutation->random;
    Buffer *out = mutation->out;
    Span contents = target->value.contents;
    uint8_t tag = target->value.header.tag;
    size_t start = out->size, how = pick(random, 4);
    const char *change = "flipped a bit";
    if (is_constructed(tag))
        return NULL;
    if (tag == TAG_OID && how) {
        buffer_add(out, algorithm_id(pick_related(random, algorithm_of_oid(contents).id)).oid);
        change = "put in a related OID";
    } else if (tag == TAG_INTEGER && how) {
        add_edge_integer(random);
        change = "put in an edge value";
    } else if (how % 2 || contents.size == 0) {
        size_t size = how == 1 ? 8 * pick(random, smaller(contents.size / 8, 36) + 4)
                               : contents.size + pick(random, 3);
        size -= how != 1 && size;
        buffer_add(out, span_first(contents, size));
        add_random_bytes(random, size - smaller(size, contents.size));
        change = "gave it an edge size";
    } else {
        mutation->mutant->effect = FLIPPED_BIT;
        buffer_add(out, contents);
        if (!out->failed)
            out->data[start + pick(random, contents.size)] ^= (uint8_t)(1U << pick(random, 8));
    }
    close_like(out, start, &target->value);
    return change;
}

static const char *change_shape(Mutation *mutation, const Target *target) {
    static const uint8_t tags[2][8] = {{0x02, 0x03, 0x04, 0x05, 0x0c, 0x1c, 0x1e, 0x80},
                                       {0x30, 0x31, 0x24, 0xa0, 0xa1, 0xa2, 0xa3, 0xa4}};
    Buffer *out = mutation->out;
    const Value *value = &target->value;
    bool constructed = is_constructed(value->header.tag),
         is_root = value->whole.size == mutation->message.size;
    size_t start = out->size, other = pick(&mutation->random, 8);
    switch (pick(&mutation->random, is_root ? 3 : 7)) {
    case 0:
        add_framed(out, tags[constructed][other], value->contents, 0);
        return "changed its tag";
    case 1:
        buffer_add(out, value->contents);
        close_value(out, start, target->tag, constructed && other % 2 ? INDEFINITE : 1 + other);
        mutation->mutant->effect = OTHER_ENCODING;
        return "changed the form of its length";
    case 2:
        add_framed(out, tags[true][other], value->whole, 0);
        return "put another tag around it";
    case 3:
    case 4:
        buffer_add(out, value->whole);
        buffer_add(out, other % 2 ? value->whole : mutation->donor);
        return other % 2 ? "repeated it" : "put a copy of another field after it";
    case 5:
        buffer_add(out, other % 2 && constructed ? value->contents : mutation->donor);
        return other % 2 && constructed ? "removed its header"
                                        : "replaced it with a copy of another field";
    default:
        if (constructed || target->tag.size > 1)
            return NULL;
        Span rest = value->contents;
        add_framed(out, TAG_OCTET_STRING, span_take(&rest, pick(&mutation->random, rest.size + 1)),
                   0);
        add_framed(out, TAG_OCTET_STRING, rest, 0);
        close_value(out, start, span_of(&(uint8_t){value->header.tag | TAG_CONSTRUCTED}, 1),
                    other % 2 ? INDEFINITE : 0);
        return "split it into pieces";
    }
}

static const char *break_framing(Mutation *mutation, const Target *target) {
    static const uint64_t excesses[] = {1, 2, 128, INT32_MAX, UINT32_MAX, INT64_MAX};
    const Value *value = &target->value;
    if (target->tag.size > 1 || pick(&mutation->random, 3))
        return NULL;
    header_add(mutation->out, value->header.tag,
               value->contents.size + excesses[pick(&mutation->random, COUNT_OF(excesses))]);
    buffer_add(mutation->out, value->contents);
    mutation->mutant->is_well_framed = false;
    return "made its length too large";
}

static void change_target(Mutation *mutation, const Target *target) {
    static FieldChange *const changes[] = {drop,
                                           drop,
                                           add_optional_field,
                                           add_optional_field,
                                           add_optional_field,
                                           swap_choice,
                                           swap_choice,
                                           swap_algorithm,
                                           swap_algorithm,
                                           change_contents,
                                           change_contents,
                                           change_contents,
                                           change_contents,
                                           change_shape,
                                           break_framing};
    Mutant *mutant = mutation->mutant;
    mutant->offset = (uint64_t)(target->value.whole.data - mutation->message.data);
    while (!mutant->change)
        mutant->change = changes[pick(&mutation->random, COUNT_OF(changes))](mutation, target);
}

/* Copies a value that is the target or holds it. */
static void copy_changed(Mutation *mutation, const Value *value, Naming naming) {
    add_to_path(&mutation->mutant->field, &naming);
    if (value->whole.data == mutation->target.data) {
        change_target(mutation, &(Target){*value, tag_of(value), naming});
        return;
    }
    size_t start = mutation->out->size;
    Span rest = value->contents;
    for (Value child; value_take(&child, &rest);) {
        Naming inner = name_next(&naming, &child.header);
        if (mutation->target.data < child.whole.data + child.whole.size) {
            copy_changed(mutation, &child, inner);
            break;
        }
        if (child.header.tag == TAG_OID)
            naming.last_oid = algorithm_of_oid(child.contents).id;
        buffer_add(mutation->out, child.whole);
    }
    buffer_add(mutation->out, rest);
    close_like(mutation->out, start, value);
}

bool mutate(Mutant *mutant, Span message, uint64_t seed) {
    Mutation mutation = {{seed, &mutant->bytes}, mutant, &mutant->bytes, message};
    Value root;
    if (!draw_values(&mutation, message, 0) || !value_take(&root, &message))
        return false;
    mutant->is_well_framed = true;
    Naming naming = name_root(root.whole);
    copy_changed(&mutation, &root, naming);
    if (mutant->field.size == 0)
        buffer_add_text(&mutant->field, naming.type ? naming.type->name : "value");
    return true;
}

void mutant_free(Mutant *mutant) {
    buffer_free(&mutant->bytes);
    buffer_free(&mutant->field);
    buffer_free(&mutant->plaintext);
}
