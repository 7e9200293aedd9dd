/* Diffie-Hellman keys (RFC 3279, 2.3.3). Each half of one is an INTEGER. */
#include "core/keys/key.h"

static bool read_group(KeyReader *reader, DhGroup *group, Span parameters) {
    const DomainParameters_t *value =
        key_reader_decode(reader, &asn_DEF_DomainParameters, parameters);
    if (!value)
        return false;
    *group =
        (DhGroup){integer_digits(&value->p), integer_digits(&value->g), integer_digits(&value->q)};
    size_t size = group->p.size;
    if (size < DH_MIN_SIZE || size > DH_MAX_SIZE)
        return FAIL(&reader->problem, CMSENV_UNSUPPORTED,
                    "a Diffie-Hellman group of %zu bits is not supported; 512 to 8192 are",
                    size * 8);
    /* RFC 2631, 2.2: q has 160 bits or more. */
    return (group->p.data[size - 1] % 2 && group->q.size >= 160 / 8 && group->q.size <= size) ||
           FAIL(&reader->problem, CMSENV_MALFORMED, "the Diffie-Hellman group is not valid");
}

static bool derive_public_bytes(Key *key, Arena *arena, Error *error) {
    uint8_t y[DH_MAX_SIZE];
    if (key->secret.size == 0 || key->secret.size > key->group.p.size)
        return FAIL(error, CMSENV_MALFORMED, "the Diffie-Hellman key is out of range");
    if (!dh_power(y, &key->group, key->group.g, key->secret, error))
        return false;
    INTEGER_t value = integer_of_digits(arena, span_of(y, key->group.p.size));
    key->public_bytes = asn1_encode(arena, &asn_DEF_INTEGER, &value);
    return arena_check(arena, error);
}

bool dh_key_read(KeyReader *reader, Key *key, Span bytes, bool is_private) {
    const INTEGER_t *value = key_reader_decode(reader, &asn_DEF_INTEGER, bytes);
    if (!value || !read_group(reader, &key->group, key->label.parameters))
        return false;
    key->type = OID_DH;
    key->public_bytes = bytes;
    key->secret = is_private ? integer_digits(value) : NO_SPAN;
    return !is_private || derive_public_bytes(key, reader->checker.arena, &reader->problem);
}

bool dh_key_agree(SharedSecret *shared, const Key *own, Span peer, Error *error) {
    Header header;
    if (header_read(&header, peer) || header.tag != TAG_INTEGER ||
        header.length != peer.size - header.size)
        return FAIL(error, CMSENV_MALFORMED, "the Diffie-Hellman value is no INTEGER");
    shared->size = own->group.p.size;
    return dh_power(shared->bytes, &own->group, span_after(peer, header.size), own->secret, error);
}

bool dh_key_make(Key *key, const Key *peer, const Settings *settings, Arena *arena, Error *error) {
    uint8_t *x = arena_new(arena, peer->group.q.size);
    *key = (Key){.type = OID_DH,
                 .label = algorithm_id(OID_DH),
                 .group = peer->group,
                 .secret = span_of(x, peer->group.q.size)};
    return arena_check(arena, error) && random_below(&settings->random, x, peer->group.q, error) &&
           derive_public_bytes(key, arena, error);
}
