#include "codec/read_algorithm.h"

#include "object_table.h"

AlgorithmId identifier_id(const AlgorithmIdentifier_t *value) {
    AlgorithmId id = algorithm_of_oid(BYTES_OF(value->algorithm));
    if (value->parameters)
        id.parameters = BYTES_OF(*value->parameters);
    return id;
}

bool check_role(Checker *checker, const Place *place, const AlgorithmId *id, unsigned sets) {
    const Algorithm *row = algorithm(id->id);
    if (id->id == OID_UNKNOWN)
        flag(checker, RULE_UNSUPPORTED, place, "%s is not known", oid_label(id->oid).text);
    else if (!object_in(id->id, sets))
        flag(checker, RULE_ALGORITHM_ROLE, place, "%s cannot be used here", row->name);
    else if (!algorithm_is_supported(id->id))
        flag(checker, RULE_UNSUPPORTED, place, "%s is not supported%s", row->name,
             row->support == NAMED ? "" : " in a build without Nettle");
    else
        return true;
    return false;
}

bool read_identifier(Checker *checker, AlgorithmId *id, Parameters *parameters,
                     const Identifier *from, unsigned sets) {
    *id = identifier_id(from->value);
    *parameters = (Parameters){NULL, place_in(&from->place, "parameters")};
    if (!check_role(checker, &from->place, id, sets))
        return false;
    const Algorithm *row = algorithm(id->id);
    Place *place = &parameters->place;
    place->type = object_table[id->id].parameters;
    if (id->parameters.size == 0) {
        /* RFC 5754 and RFC 5990 have readers take an absent NULL. */
        if (!place->type || place->type == &asn_DEF_NullParameter || row->optional_parameters)
            return true;
        flag(checker, RULE_PARAMETER_TYPE, place, "%s needs %s, and has no parameters", row->name,
             place->type->name);
        return false;
    }
    if (place->type) {
        parameters->value = decode_at(checker, place, id->parameters, RULE_PARAMETER_TYPE);
        return parameters->value != NULL;
    }
    bool is_null = span_equal(id->parameters, ENCODED_NULL);
    if (!is_null || id->id != OID_HMAC_SHA1_IPSEC)
        flag(checker, is_null ? RULE_PARAMETER_PRESENT : RULE_PARAMETER_TYPE, place,
             "%s takes no parameters", row->name);
    return is_null;
}

bool read_plain_identifier(Checker *checker, AlgorithmId *id, const Identifier *from,
                           unsigned sets) {
    Parameters unused;
    return read_identifier(checker, id, &unused, from, sets);
}

bool read_kem_kdf(Checker *checker, KdfSpec *kdf, const Identifier *from) {
    Parameters parameters;
    if (!read_identifier(checker, &kdf->algorithm, &parameters, from, SET_KEM_KDFS))
        return false;
    Identifier hash = identifier_of(&parameters);
    return !hash.value || read_plain_identifier(checker, &kdf->hash, &hash, SET_HASHES);
}

static bool read_mask_hash(Checker *checker, AlgorithmId *hash, const Identifier *from) {
    AlgorithmId function;
    Parameters parameters;
    if (!read_identifier(checker, &function, &parameters, from, SET_MASK_FUNCTIONS) ||
        !parameters.value)
        return false;
    Identifier inner = identifier_of(&parameters);
    return read_plain_identifier(checker, hash, &inner, SET_HASHES);
}

static bool read_label(Checker *checker, Span *label, const Identifier *from) {
    AlgorithmId source;
    Parameters parameters;
    if (!read_identifier(checker, &source, &parameters, from, SET_LABEL_SOURCES) ||
        !parameters.value)
        return false;
    *label = BYTES_OF(*(const OAEPLabel_t *)parameters.value);
    return true;
}

bool read_oaep(Checker *checker, OaepSpec *oaep, const Parameters *parameters) {
    const RSAES_OAEP_params_t *value = parameters->value;
    if (!value)
        return true;
    Identifier hash = identifier_in(&parameters->place, "hashFunc", value->hashFunc);
    Identifier mask = identifier_in(&parameters->place, "maskGenFunc", value->maskGenFunc);
    Identifier label = identifier_in(&parameters->place, "pSourceFunc", value->pSourceFunc);
    bool ok = !hash.value || read_plain_identifier(checker, &oaep->hash, &hash, SET_HASHES);
    ok &= !mask.value || read_mask_hash(checker, &oaep->mask_hash, &mask);
    ok &= !label.value || read_label(checker, &oaep->label, &label);
    return ok;
}
