/* The valid cases that use only what a reader must support. RFC 3211, 2.1 and 2.2, requires PBKDF2
 * and a Triple-DES KEK. RFC 8551 requires the content ciphers in 2.7, and the uses of public keys
 * in 2.3. */
#include "workbench/case.h"

#define RFC3211_OPTIONS "prf=sha1 kek-cipher=des3"

void add_required_cases(CaseList *list) {
    static const ObjectId ciphers[] = {OID_AES128_CBC, OID_AES128_GCM, OID_AES256_GCM};
    static const size_t sizes[] = {0, 15, 16, 70000};
    const Case password = {FOR_PASSWORD, OID_AES128_CBC, RFC3211_OPTIONS,
                           .required_by = "RFC 3211 2.2"};
    for (size_t i = 0; i < COUNT_OF(ciphers); i++) {
        const char *name = algorithm(ciphers[i])->name, *by = "RFC 8551 2.3";
        Case sized = {FOR_PASSWORD, ciphers[i], RFC3211_OPTIONS, .required_by = "RFC 8551 2.7",
                      .has_size = true};
        for (size_t k = 0; k < COUNT_OF(sizes); k++) {
            sized.size = sizes[k];
            add_case(list, &sized, "required-%s-%zu-bytes", name, sizes[k]);
        }
        add_case(list, &(Case){FOR_RSA, ciphers[i], .variation = PKCS1_PADDING, .required_by = by},
                 "required-rsa-pkcs1-%s", name);
        add_case(list, &(Case){FOR_P256, ciphers[i], .required_by = by}, "required-ecdh-%s", name);
        add_case(list, &(Case){FOR_X25519, ciphers[i], "ecdh=hkdf-sha256", .required_by = by},
                 "required-x25519-%s", name);
    }
    Case varied = password;
    varied.edit = (Edit){PWRI_KDF ".keyLength", SET_INTEGER, 24};
    add_case(list, &varied, "required-key-length");
    varied.edit = (Edit){PWRI_KDF ".prf", SET_ALGORITHM, OID_HMAC_SHA1, NULL_BYTES};
    add_case(list, &varied, "required-explicit-prf");
    varied = password;
    varied.required_by = "RFC 8018 3";
    varied.password = PASSWORD_WITH_ACCENTS;
    add_case(list, &varied, "required-password-accents");
    varied.password = PASSWORD_BEYOND_LATIN_1;
    add_case(list, &varied, "required-password-beyond-latin-1");
    varied = (Case){FOR_PASSWORD,
                    OID_AES128_CBC,
                    RFC3211_OPTIONS,
                    OTHER_PASSWORD,
                    8,
                    .required_by = "RFC 5652 6.2"};
    add_case(list, &varied, "required-second-password-recipient");
    varied.amount = 24;
    add_case(list, &varied, "required-first-password-recipient");
    varied = password;
    varied.required_by = "RFC 5652 6";
    add_envelope_forms(list, varied, "required");
    add_case(list,
             &(Case){FOR_PASSWORD, OID_AES128_GCM, RFC3211_OPTIONS, AUTH_ATTRIBUTES,
                     .required_by = "RFC 5083 2.1"},
             "required-gcm-auth-attrs");
}
