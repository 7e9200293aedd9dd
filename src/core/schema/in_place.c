/* Replaces asn1c's decoders of strings, numbers and lists with ones that copy nothing. A decoded
 * value points into its encoding, and a list stays encoded until it is walked (schema/list.h). So
 * decoding takes little memory, whatever a message holds. */
#include "core/schema/schema.h"

static void *allocate(asn_codec_ctx_t *context, size_t size) {
    return arena_new(((Decoding *)context)->arena, size);
}

/* Only bytes that conform to their type get here (schema/type_check.h), so no tag needs checking.
 */
static inline asn_dec_rval_t take_value(Value *value, Span bytes, int tag_mode) {
    bool ok = value_take(value, &bytes);
    size_t consumed = value->whole.size;
    if (ok && tag_mode > 0) {
        bytes = value->contents;
        ok = value_take(value, &bytes);
    }
    return (asn_dec_rval_t){ok ? RC_OK : RC_FAIL, consumed};
}

/* Adds the octets of a constructed string. Each piece starts with skipped octets of its own. */
static void join_pieces(Output *out, Span pieces, size_t skipped) {
    for (Value piece; value_take(&piece, &pieces);) {
        Span octets = span_after(piece.contents, skipped);
        if (is_constructed(piece.header.tag)) {
            join_pieces(out, piece.contents, skipped);
        } else {
            span_copy(out->data + out->size, octets);
            out->size += octets.size;
        }
    }
}

static asn_dec_rval_t decode_leaf(asn_codec_ctx_t *context, Type *type, void **structure,
                                  const void *data, size_t size, int tag_mode) {
    Value value;
    asn_dec_rval_t result = take_value(&value, span_of(data, size), tag_mode);
    size_t skipped = type == &asn_DEF_BIT_STRING; /* its count of unused bits */
    Span bytes = type == &asn_DEF_ANY ? value.whole : span_after(value.contents, skipped);
    if (type != &asn_DEF_ANY && is_constructed(value.header.tag)) {
        Output joined = {allocate(context, value.contents.size), 0};
        if (joined.data)
            join_pieces(&joined, value.contents, skipped);
        bytes = span_of(joined.data, joined.size);
    }
    /* Every leaf's structure starts like this one, and none is larger than a BIT STRING's. */
    ASN__PRIMITIVE_TYPE_t *leaf = *structure ? *structure : allocate(context, sizeof(BIT_STRING_t));
    *structure = leaf;
    if (leaf && bytes.data)
        *leaf = AS(ASN__PRIMITIVE_TYPE_t, bytes);
    else
        result.code = RC_FAIL;
    return result;
}

static asn_dec_rval_t decode_list(asn_codec_ctx_t *context, Type *type, void **structure,
                                  const void *data, size_t size, int tag_mode) {
    Value value;
    asn_dec_rval_t result = take_value(&value, span_of(data, size), tag_mode);
    Span items = value.contents;
    const asn_SET_OF_specifics_t *specifics = type->specifics;
    asn_anonymous_set_ *list =
        *structure ? *structure : allocate(context, (size_t)specifics->struct_size);
    *structure = list;
    if (list)
        *list = (asn_anonymous_set_){.array = (void *)items.data, .size = (int)items.size};
    else
        result.code = RC_FAIL;
    return result;
}

static asn_enc_rval_t encode_list(Type *type, void *structure, int tag_mode, ber_tlv_tag_t tag,
                                  asn_app_consume_bytes_f *write, void *context) {
    const asn_anonymous_set_ *list = structure;
    ssize_t size = der_write_tags(type, (size_t)list->size, tag_mode, 1, tag, write, context);
    bool ok = size >= 0 && (!write || write(list->array, (size_t)list->size, context) >= 0);
    return (asn_enc_rval_t){.encoded = ok ? size + list->size : -1};
}

void decode_in_place(Type *type) {
    if (type->ber_decoder == OCTET_STRING_decode_ber || type->ber_decoder == ber_decode_primitive)
        type->ber_decoder = decode_leaf;
    if (is_list(type)) {
        type->ber_decoder = decode_list;
        type->der_encoder = encode_list;
    }
    for (int i = 0; i < type->elements_count; i++)
        decode_in_place(type->elements[i].type);
}
