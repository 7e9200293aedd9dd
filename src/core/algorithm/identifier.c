#include "core/algorithm/identifier.h"

AlgorithmId identifier_id_of_bytes(Span bytes) {
    Span fields = value_contents(bytes);
    Span oid = value_next(&fields).contents;
    return algorithm_of(oid, fields);
}

bool check_role(Checker *checker, const Location *place, const AlgorithmId *id, ObjectSets sets) {
    const Algorithm *row = algorithm(id->id);
    /* We do not know every role of an algorithm that we only name. */
    ObjectSets algorithms =
        SET_CIPHERS | SET_KEY_WRAPS | SET_KEY_TRANSPORTS | SET_KEY_AGREEMENTS | SET_KEMS;
    if (id->id == OID_UNKNOWN)
        flag(checker, RULE_UNSUPPORTED, place, "%s is not known", oid_label(id->oid).text);
    else if (!object_in(id->id, row->support == NAMED ? sets | algorithms : sets))
        flag(checker, RULE_ALGORITHM_ROLE, place, "%s cannot be used here", row->name);
    else if (row->support == NAMED)
        flag(checker, RULE_UNSUPPORTED, place, "%s is not supported", row->name);
    else if (!algorithm_is_supported(id->id))
        flag(checker, RULE_UNSUPPORTED, place, "%s is not supported here; " ADVICE "it needs %s",
             row->name, library_remedy(algorithm_library(id->id)));
    else
        return true;
    return false;
}

bool read_identifier(Checker *checker, AlgorithmId *id, Parameters *parameters,
                     const Identifier *from, ObjectSets sets) {
    *id = identifier_id(from->value);
    return read_parameters_of(checker, id, parameters, from, sets);
}

bool read_parameters_of(Checker *checker, const AlgorithmId *id, Parameters *parameters,
                        const Identifier *from, ObjectSets sets) {
    *parameters = (Parameters){NULL, place_in(&from->place, "parameters")};
    if (!check_role(checker, &from->place, id, sets))
        return false;
    const Algorithm *row = algorithm(id->id);
    Location *place = &parameters->place;
    place->type = parameter_type(id->id, checker->syntax);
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
                           ObjectSets sets) {
    Parameters unused;
    return read_identifier(checker, id, &unused, from, sets);
}

bool read_inner_identifier(Checker *checker, AlgorithmId *id, const Parameters *parameters,
                           ObjectSets sets) {
    return read_plain_identifier(checker, id, &(Identifier){parameters->value, parameters->place},
                                 sets);
}

AlgorithmIdentifier_t identifier_for(Arena *arena, AlgorithmId id) {
    AlgorithmIdentifier_t value = {.algorithm = AS(OBJECT_IDENTIFIER_t, id.oid)};
    if (id.parameters.size)
        value.parameters = ARENA_COPY(arena, &AS(ANY_t, id.parameters));
    return value;
}

AlgorithmIdentifier_t identifier_with(Arena *arena, ObjectId object, const void *parameters,
                                      Syntax syntax) {
    AlgorithmId id = algorithm_id(object);
    id.parameters = asn1_encode(arena, parameter_type(object, syntax), parameters);
    return identifier_for(arena, id);
}
