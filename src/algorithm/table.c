#include "algorithm/table.h"

#include "object_table.h"

static const Algorithm algorithms[OID_COUNT] = {
    [OID_UNKNOWN] = {"unknown"},
    [OID_PBKDF2] = {"pbkdf2", WRITTEN},
    [OID_SCRYPT] = {"scrypt", WRITTEN},
    [OID_PWRI_KEK] = {"pwri-kek", WRITTEN},
    [OID_PBES2] = {"pbes2", READ},

    [OID_SHA1] = {"sha1", WRITTEN, .hash = HASH_SHA1},
    [OID_SHA224] = {"sha224", WRITTEN, .hash = HASH_SHA224},
    [OID_SHA256] = {"sha256", WRITTEN, .hash = HASH_SHA256},
    [OID_SHA384] = {"sha384", WRITTEN, .hash = HASH_SHA384},
    [OID_SHA512] = {"sha512", WRITTEN, .hash = HASH_SHA512},
    [OID_SHA512_224] = {"sha512-224"},
    [OID_SHA512_256] = {"sha512-256"},
    [OID_MD5] = {"md5"},
    [OID_HMAC_SHA1] = {"hmac-sha1", WRITTEN, .hash = HASH_SHA1},
    [OID_HMAC_SHA224] = {"hmac-sha224", WRITTEN, .hash = HASH_SHA224},
    [OID_HMAC_SHA256] = {"hmac-sha256", WRITTEN, .hash = HASH_SHA256},
    [OID_HMAC_SHA384] = {"hmac-sha384", WRITTEN, .hash = HASH_SHA384},
    [OID_HMAC_SHA512] = {"hmac-sha512", WRITTEN, .hash = HASH_SHA512},
    [OID_HMAC_SHA1_IPSEC] = {"hmac-sha1", READ, .hash = HASH_SHA1},
    [OID_HMAC_SHA512_224] = {"hmac-sha512-224"},
    [OID_HMAC_SHA512_256] = {"hmac-sha512-256"},

    [OID_AES128_GCM] = {"aes-128-gcm", WRITTEN, CIPHER_AES, 16, .mode = MODE_GCM},
    [OID_AES192_GCM] = {"aes-192-gcm", WRITTEN, CIPHER_AES, 24, .mode = MODE_GCM},
    [OID_AES256_GCM] = {"aes-256-gcm", WRITTEN, CIPHER_AES, 32, .mode = MODE_GCM},
    [OID_AES128_CBC] = {"aes-128-cbc", WRITTEN, CIPHER_AES, 16},
    [OID_AES192_CBC] = {"aes-192-cbc", WRITTEN, CIPHER_AES, 24},
    [OID_AES256_CBC] = {"aes-256-cbc", WRITTEN, CIPHER_AES, 32},
    [OID_CAMELLIA128_CBC] = {"camellia-128-cbc", WRITTEN, CIPHER_CAMELLIA, 16},
    [OID_CAMELLIA192_CBC] = {"camellia-192-cbc", WRITTEN, CIPHER_CAMELLIA, 24},
    [OID_CAMELLIA256_CBC] = {"camellia-256-cbc", WRITTEN, CIPHER_CAMELLIA, 32},
    [OID_AES128_WRAP] = {"aes-128-wrap", WRITTEN, CIPHER_AES, 16},
    [OID_AES192_WRAP] = {"aes-192-wrap", WRITTEN, CIPHER_AES, 24},
    [OID_AES256_WRAP] = {"aes-256-wrap", WRITTEN, CIPHER_AES, 32},
    [OID_CAMELLIA128_WRAP] = {"camellia-128-wrap", WRITTEN, CIPHER_CAMELLIA, 16},
    [OID_CAMELLIA192_WRAP] = {"camellia-192-wrap", WRITTEN, CIPHER_CAMELLIA, 24},
    [OID_CAMELLIA256_WRAP] = {"camellia-256-wrap", WRITTEN, CIPHER_CAMELLIA, 32},
    [OID_DES3_CBC] = {"des-ede3-cbc", WRITTEN, CIPHER_DES3, 24, {16, 24, 8}, .alias = "des3"},
    [OID_TDES_WRAP] = {"des3-wrap", WRITTEN, CIPHER_DES3, 24, {16, 24, 8}, .alias = "des-ede3"},
    [OID_DES_CBC] = {"des-cbc", LEGACY, CIPHER_DES, 8},
    [OID_RC2_CBC] = {"rc2-cbc", LEGACY, CIPHER_RC2, 16, {5, 128, 1}},
    [OID_RC2_SIZED_CBC] = {"rc2-cbc", READ, CIPHER_RC2, 16, {5, 128, 1}},
    [OID_RC2_WRAP] = {"rc2-wrap", READ, CIPHER_RC2, 16},
    [OID_CAST5_CBC] = {"cast5-cbc", LEGACY, CIPHER_CAST5, 16, {5, 16, 1}, .alias = "cast128-cbc"},
    [OID_BLOWFISH_CBC] =
        {"blowfish-cbc", LEGACY, CIPHER_BLOWFISH, 16, {5, 56, 1}, .alias = "bf-cbc"},
    [OID_BLOWFISH_CRYPTLIB_CBC] = {"blowfish-cbc", READ, CIPHER_BLOWFISH, 16, {5, 56, 1}},

    [OID_IDEA_CBC] = {"idea-cbc", LEGACY, CIPHER_IDEA, 16},
    [OID_RC5_CBC] = {"rc5-cbc", LEGACY, CIPHER_RC5, 16, {5, 128, 1}},
    [OID_RC5_CBC_PAD] = {"rc5-cbc-pad", LEGACY, CIPHER_RC5, 16, {5, 128, 1}},
    [OID_SKIPJACK_CBC] = {"skipjack-cbc", LEGACY, CIPHER_SKIPJACK, 10},
    [OID_SEED_CBC] = {"seed-cbc"},
    [OID_ARIA128_CBC] = {"aria-128-cbc"},
    [OID_ARIA192_CBC] = {"aria-192-cbc"},
    [OID_ARIA256_CBC] = {"aria-256-cbc"},
    [OID_SM4_CBC] = {"sm4-cbc"},
    [OID_AES128_CCM] = {"aes-128-ccm", READ, CIPHER_AES, 16, .mode = MODE_CCM},
    [OID_AES192_CCM] = {"aes-192-ccm", READ, CIPHER_AES, 24, .mode = MODE_CCM},
    [OID_AES256_CCM] = {"aes-256-ccm", READ, CIPHER_AES, 32, .mode = MODE_CCM},
    [OID_CHACHA20_POLY1305] = {"chacha20-poly1305", WRITTEN, CIPHER_CHACHA20, 32,
                               .mode = MODE_POLY1305},
    [OID_AES128_ECB] = {"aes-128-ecb"},
    [OID_AES192_ECB] = {"aes-192-ecb"},
    [OID_AES256_ECB] = {"aes-256-ecb"},
    [OID_AES128_OFB] = {"aes-128-ofb"},
    [OID_AES192_OFB] = {"aes-192-ofb"},
    [OID_AES256_OFB] = {"aes-256-ofb"},
    [OID_AES128_CFB] = {"aes-128-cfb"},
    [OID_AES192_CFB] = {"aes-192-cfb"},
    [OID_AES256_CFB] = {"aes-256-cfb"},
    [OID_DES_ECB] = {"des-ecb"},
    [OID_DES_OFB] = {"des-ofb"},
    [OID_DES_CFB] = {"des-cfb"},
    [OID_DES_EDE_ECB] = {"des-ede-ecb"},
    [OID_RC4] = {"rc4"},
    [OID_GOST28147] = {"gost28147"},
    [OID_CEK_HKDF_SHA256] = {"cek-hkdf-sha256", READ},
    [OID_AUTH_ENC_128] = {"auth-enc-128", READ, .key_size = 16},
    [OID_AUTH_ENC_256] = {"auth-enc-256", READ, .key_size = 32},
    [OID_AES128_WRAP_PAD] = {"aes-128-wrap-pad", READ, CIPHER_AES, 16},
    [OID_AES192_WRAP_PAD] = {"aes-192-wrap-pad", READ, CIPHER_AES, 24},
    [OID_AES256_WRAP_PAD] = {"aes-256-wrap-pad", READ, CIPHER_AES, 32},
    [OID_IDEA_WRAP] = {"idea-wrap"},
    [OID_SEED_WRAP] = {"seed-wrap"},
    [OID_ARIA128_WRAP] = {"aria-128-wrap"},
    [OID_ARIA192_WRAP] = {"aria-192-wrap"},
    [OID_ARIA256_WRAP] = {"aria-256-wrap"},

    [OID_RSA] = {"rsa-pkcs1-v1.5", READ},
    [OID_RSA_OAEP] = {"rsa-oaep", WRITTEN, .optional_parameters = true},
    [OID_MGF1] = {"mgf1", WRITTEN},
    [OID_P_SPECIFIED] = {"p-specified", WRITTEN},
    [OID_RSA_KEM] = {"rsa-kem", WRITTEN},
    [OID_KEM_RSA] = {"kem-rsa", WRITTEN, .optional_parameters = true},
    [OID_KDF2] = {"kdf2", WRITTEN, .kdf = KDF_2},
    [OID_KDF3] = {"kdf3", WRITTEN, .kdf = KDF_3},
    [OID_HKDF_SHA256] = {"hkdf-sha256", WRITTEN, .hash = HASH_SHA256, .kdf = KDF_HKDF},
    [OID_HKDF_SHA384] = {"hkdf-sha384", WRITTEN, .hash = HASH_SHA384, .kdf = KDF_HKDF},
    [OID_HKDF_SHA512] = {"hkdf-sha512", WRITTEN, .hash = HASH_SHA512, .kdf = KDF_HKDF},
    [OID_ORI_KEM] = {"kemri", WRITTEN},
    [OID_GOST2001] = {"gost2001"},
    [OID_GOST2012_256] = {"gost2012-256"},
    [OID_GOST2012_512] = {"gost2012-512"},
    [OID_ML_KEM_512] = {"ml-kem-512", WRITTEN, .ml_kem = &ml_kem_512},
    [OID_ML_KEM_768] = {"ml-kem-768", WRITTEN, .ml_kem = &ml_kem_768},
    [OID_ML_KEM_1024] = {"ml-kem-1024", WRITTEN, .ml_kem = &ml_kem_1024},
    [OID_ML_KEM_512_DRAFT] = {"ml-kem-512-draft"},
    [OID_ML_KEM_768_DRAFT] = {"ml-kem-768-draft"},
    [OID_ML_KEM_1024_DRAFT] = {"ml-kem-1024-draft"},
    [OID_KMAC128] = {"kmac128"},
    [OID_KMAC256] = {"kmac256"},
    [OID_ORI_PSK_TRANSPORT] = {"ori-psk-transport"},
    [OID_ORI_PSK_AGREEMENT] = {"ori-psk-agreement"},

    [OID_ECDH_SHA1] = {"ecdh-sha1", WRITTEN, .hash = HASH_SHA1},
    [OID_ECDH_SHA224] = {"ecdh-sha224", WRITTEN, .hash = HASH_SHA224},
    [OID_ECDH_SHA256] = {"ecdh-sha256", WRITTEN, .hash = HASH_SHA256},
    [OID_ECDH_SHA384] = {"ecdh-sha384", WRITTEN, .hash = HASH_SHA384},
    [OID_ECDH_SHA512] = {"ecdh-sha512", WRITTEN, .hash = HASH_SHA512},
    [OID_ECDH_COFACTOR_SHA1] = {"ecdh-cofactor-sha1", WRITTEN, .hash = HASH_SHA1},
    [OID_ECDH_COFACTOR_SHA224] = {"ecdh-cofactor-sha224", WRITTEN, .hash = HASH_SHA224},
    [OID_ECDH_COFACTOR_SHA256] = {"ecdh-cofactor-sha256", WRITTEN, .hash = HASH_SHA256},
    [OID_ECDH_COFACTOR_SHA384] = {"ecdh-cofactor-sha384", WRITTEN, .hash = HASH_SHA384},
    [OID_ECDH_COFACTOR_SHA512] = {"ecdh-cofactor-sha512", WRITTEN, .hash = HASH_SHA512},
    [OID_ECMQV_SHA1] = {"ecmqv-sha1"},
    [OID_ECMQV_SHA224] = {"ecmqv-sha224"},
    [OID_ECMQV_SHA256] = {"ecmqv-sha256"},
    [OID_ECMQV_SHA384] = {"ecmqv-sha384"},
    [OID_ECMQV_SHA512] = {"ecmqv-sha512"},
    [OID_ECDH_HKDF_SHA256] = {"ecdh-hkdf-sha256", WRITTEN, .hash = HASH_SHA256, .kdf = KDF_HKDF},
    [OID_ECDH_HKDF_SHA384] = {"ecdh-hkdf-sha384", WRITTEN, .hash = HASH_SHA384, .kdf = KDF_HKDF},
    [OID_ECDH_HKDF_SHA512] = {"ecdh-hkdf-sha512", WRITTEN, .hash = HASH_SHA512, .kdf = KDF_HKDF},
    [OID_ESDH] = {"ephemeral-static-dh", READ, .hash = HASH_SHA1},
    [OID_SSDH] = {"static-static-dh"},
    [OID_KEA] = {"kea"},
    [OID_GOST2001_ESDH] = {"gost2001-esdh"},
    [OID_GOST2012_256_AGREEMENT] = {"gost2012-256-agreement"},
    [OID_GOST2012_512_AGREEMENT] = {"gost2012-512-agreement"},

    [OID_EC] = {"ec", WRITTEN},
    [OID_EC_DH_ONLY] = {"ec-dh-only", READ},
    [OID_RSA_PSS] = {"rsa-pss"},
    [OID_DH] = {"dh", READ},
    [OID_DSA] = {"dsa"},
    [OID_X25519] = {"x25519", WRITTEN, .curve = CURVE_X25519},
    [OID_X448] = {"x448", WRITTEN, .curve = CURVE_X448},
    [OID_ED25519] = {"ed25519"},
    [OID_ED448] = {"ed448"},
    [OID_P256] = {"P-256", WRITTEN, .curve = CURVE_P256},
    [OID_P384] = {"P-384", WRITTEN, .curve = CURVE_P384},
    [OID_P521] = {"P-521", WRITTEN, .curve = CURVE_P521},
    [OID_P192] = {"P-192"},
    [OID_P224] = {"P-224"},
    [OID_PRIME239V1] = {"prime239v1"},
    [OID_SECP256K1] = {"secp256k1"},
    [OID_BRAINPOOL256] = {"brainpoolP256r1"},
    [OID_BRAINPOOL384] = {"brainpoolP384r1"},
    [OID_BRAINPOOL512] = {"brainpoolP512r1"},

    [OID_DATA] = {"data"},
    [OID_SIGNED_DATA] = {"SignedData"},
    [OID_ENVELOPED_DATA] = {"EnvelopedData"},
    [OID_SIGNED_AND_ENVELOPED_DATA] = {"SignedAndEnvelopedData"},
    [OID_DIGESTED_DATA] = {"DigestedData"},
    [OID_ENCRYPTED_DATA] = {"EncryptedData"},
    [OID_AUTHENTICATED_DATA] = {"AuthenticatedData"},
    [OID_COMPRESSED_DATA] = {"CompressedData"},
    [OID_AUTH_ENVELOPED_DATA] = {"AuthEnvelopedData"},
    [OID_CONTENT_TYPE] = {"contentType"},
    [OID_MESSAGE_DIGEST] = {"messageDigest"},
    [OID_SIGNING_TIME] = {"signingTime"},
    [OID_COUNTERSIGNATURE] = {"countersignature"},
    [OID_SMIME_CAPABILITIES] = {"smimeCapabilities"},
    [OID_CONTENT_HINT] = {"contentHint"},
    [OID_SUBJECT_KEY_IDENTIFIER] = {"subjectKeyIdentifier"},
    [OID_KEY_USAGE] = {"keyUsage"},
    [OID_BASIC_CONSTRAINTS] = {"basicConstraints"},
    [OID_AUTHORITY_KEY_IDENTIFIER] = {"authorityKeyIdentifier"},
    [OID_SERIAL_NUMBER] = {"serialNumber"},
    [OID_EMAIL_ADDRESS] = {"emailAddress"},
    [OID_COMMON_NAME] = {"CN"},
    [OID_COUNTRY] = {"C"},
    [OID_LOCALITY] = {"L"},
    [OID_STATE] = {"ST"},
    [OID_ORGANIZATION] = {"O"},
    [OID_ORGANIZATIONAL_UNIT] = {"OU"},
    [OID_DOMAIN_COMPONENT] = {"DC"},
};

const Algorithm *algorithm(ObjectId id) {
    return &algorithms[id];
}

Library algorithm_library(ObjectId id) {
    const Algorithm *row = &algorithms[id];
    if (row->ml_kem)
        return LIBRARY_FIPS203;
    return row->mode == MODE_CCM ? LIBRARY_NETTLE : cipher_library(row->cipher);
}

bool algorithm_is_supported(ObjectId id) {
    return algorithms[id].support != NAMED && library_is_present(algorithm_library(id));
}

bool object_in(ObjectId id, ObjectSets sets) {
    return object_table[id].sets & sets;
}

AlgorithmId algorithm_id(ObjectId id) {
    return (AlgorithmId){id, span_of(object_table[id].oid, object_table[id].oid_size), NO_SPAN};
}

AlgorithmId algorithm_of_oid(Span oid) {
    ObjectId id = oid.size ? objects_by_last_octet[oid.data[oid.size - 1]] : OID_UNKNOWN;
    for (; id; id = object_table[id].next)
        if (span_equal(algorithm_id(id).oid, oid))
            return algorithm_id(id);
    return (AlgorithmId){OID_UNKNOWN, oid, NO_SPAN};
}

Type *parameter_type(ObjectId id, Syntax syntax) {
    return syntax == SYNTAX_1997 ? object_table[id].parameters_1997 : object_table[id].parameters;
}
