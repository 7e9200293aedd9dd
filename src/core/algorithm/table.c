#include "core/algorithm/table.h"

#include "core/crypto/reference.h"

const Algorithm algorithm_rows[OID_COUNT] = {
/* An object that has no row below is only named, as asn1/1997 names it. */
#include "named_objects.h"

    [OID_UNKNOWN] = {"unknown"},
    [OID_PBKDF2] = {"pbkdf2", WRITTEN},
    [OID_PWRI_KEK] = {"pwri-kek", WRITTEN},

    [OID_SHA1] = {"sha1", WRITTEN, .hash = HASH_SHA1},
    [OID_SHA224] = {"sha224", WRITTEN, .hash = HASH_SHA224},
    [OID_SHA256] = {"sha256", WRITTEN, .hash = HASH_SHA256},
    [OID_SHA384] = {"sha384", WRITTEN, .hash = HASH_SHA384},
    [OID_SHA512] = {"sha512", WRITTEN, .hash = HASH_SHA512},
    [OID_HMAC_SHA1] = {"hmac-sha1", WRITTEN, .hash = HASH_SHA1},
    [OID_HMAC_SHA224] = {"hmac-sha224", WRITTEN, .hash = HASH_SHA224},
    [OID_HMAC_SHA256] = {"hmac-sha256", WRITTEN, .hash = HASH_SHA256},
    [OID_HMAC_SHA384] = {"hmac-sha384", WRITTEN, .hash = HASH_SHA384},
    [OID_HMAC_SHA512] = {"hmac-sha512", WRITTEN, .hash = HASH_SHA512},
    [OID_HMAC_SHA1_IPSEC] = {"hmac-sha1", READ, .hash = HASH_SHA1},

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

    [OID_ARIA128_CBC] = {"aria-128-cbc", READ, CIPHER_ARIA, 16},
    [OID_ARIA192_CBC] = {"aria-192-cbc", READ, CIPHER_ARIA, 24},
    [OID_ARIA256_CBC] = {"aria-256-cbc", READ, CIPHER_ARIA, 32},
    [OID_CHACHA20_POLY1305] = {"chacha20-poly1305", WRITTEN, CIPHER_CHACHA20, 32,
                               .mode = MODE_POLY1305},
    [OID_AES128_ECB] = {"aes-128-ecb", READ, CIPHER_AES, 16, .mode = MODE_ECB},
    [OID_AES192_ECB] = {"aes-192-ecb", READ, CIPHER_AES, 24, .mode = MODE_ECB},
    [OID_AES256_ECB] = {"aes-256-ecb", READ, CIPHER_AES, 32, .mode = MODE_ECB},
    [OID_CAMELLIA128_ECB] = {"camellia-128-ecb", READ, CIPHER_CAMELLIA, 16, .mode = MODE_ECB},
    [OID_CAMELLIA192_ECB] = {"camellia-192-ecb", READ, CIPHER_CAMELLIA, 24, .mode = MODE_ECB},
    [OID_CAMELLIA256_ECB] = {"camellia-256-ecb", READ, CIPHER_CAMELLIA, 32, .mode = MODE_ECB},
    [OID_AES128_OFB] = {"aes-128-ofb", READ, CIPHER_AES, 16, .mode = MODE_OFB},
    [OID_AES192_OFB] = {"aes-192-ofb", READ, CIPHER_AES, 24, .mode = MODE_OFB},
    [OID_AES256_OFB] = {"aes-256-ofb", READ, CIPHER_AES, 32, .mode = MODE_OFB},
    [OID_AES128_CFB] = {"aes-128-cfb", READ, CIPHER_AES, 16, .mode = MODE_CFB},
    [OID_AES192_CFB] = {"aes-192-cfb", READ, CIPHER_AES, 24, .mode = MODE_CFB},
    [OID_AES256_CFB] = {"aes-256-cfb", READ, CIPHER_AES, 32, .mode = MODE_CFB},
    [OID_DES_ECB] = {"des-ecb", READ, CIPHER_DES, 8, .mode = MODE_ECB},
    [OID_DES_EDE_ECB] = {"des-ede-ecb", READ, CIPHER_DES3, 16, .mode = MODE_ECB},
    [OID_CEK_HKDF_SHA256] = {"cek-hkdf-sha256", READ},
    [OID_AUTH_ENC_128] = {"auth-enc-128", READ, .key_size = 16},
    [OID_AUTH_ENC_256] = {"auth-enc-256", READ, .key_size = 32},
    [OID_AES128_WRAP_PAD] = {"aes-128-wrap-pad", READ, CIPHER_AES, 16},
    [OID_AES192_WRAP_PAD] = {"aes-192-wrap-pad", READ, CIPHER_AES, 24},
    [OID_AES256_WRAP_PAD] = {"aes-256-wrap-pad", READ, CIPHER_AES, 32},

    [OID_ENVELOPED_DATA] = {"EnvelopedData"},
    [OID_ENCRYPTED_DATA] = {"EncryptedData"},
    [OID_AUTH_ENVELOPED_DATA] = {"AuthEnvelopedData"},

#ifndef CMSENV_SMALL
    [OID_SCRYPT] = {"scrypt", WRITTEN},
    [OID_PBES2] = {"pbes2", READ},

    [OID_SHA512_224] = {"sha512-224", .hash = HASH_SHA512_224},
    [OID_SHA512_256] = {"sha512-256", .hash = HASH_SHA512_256},
    [OID_MD5] = {"md5", .hash = HASH_MD5},
    [OID_SHA3_224] = {"sha3-224", .hash = HASH_SHA3_224},
    [OID_SHA3_256] = {"sha3-256", .hash = HASH_SHA3_256},
    [OID_SHA3_384] = {"sha3-384", .hash = HASH_SHA3_384},
    [OID_SHA3_512] = {"sha3-512", .hash = HASH_SHA3_512},
    [OID_HMAC_SHA512_224] = {"hmac-sha512-224", READ, .hash = HASH_SHA512_224},
    [OID_HMAC_SHA512_256] = {"hmac-sha512-256", READ, .hash = HASH_SHA512_256},
    [OID_HMAC_SHA3_224] = {"hmac-sha3-224", READ, .hash = HASH_SHA3_224},
    [OID_HMAC_SHA3_256] = {"hmac-sha3-256", READ, .hash = HASH_SHA3_256},
    [OID_HMAC_SHA3_384] = {"hmac-sha3-384", READ, .hash = HASH_SHA3_384},
    [OID_HMAC_SHA3_512] = {"hmac-sha3-512", READ, .hash = HASH_SHA3_512},
    [OID_HMAC_MD5] = {"hmac-md5", READ, .hash = HASH_MD5},
    [OID_HMAC_MD5_IPSEC] = {"hmac-md5", READ, .hash = HASH_MD5},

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
    [OID_SEED_CBC] = {"seed-cbc", READ, CIPHER_SEED, 16},
    [OID_SM4_CBC] = {"sm4-cbc", READ, CIPHER_SM4, 16},
    [OID_AES128_CCM] = {"aes-128-ccm", READ, CIPHER_AES, 16, .mode = MODE_CCM},
    [OID_AES192_CCM] = {"aes-192-ccm", READ, CIPHER_AES, 24, .mode = MODE_CCM},
    [OID_AES256_CCM] = {"aes-256-ccm", READ, CIPHER_AES, 32, .mode = MODE_CCM},
    [OID_RC4] = {"rc4", READ, CIPHER_RC4, 16, {5, 128, 1}, MODE_STREAM},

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
    [OID_SM2_ENCRYPTION] = {"SM2-encryption"},
    [OID_SM2_KEY_EXCHANGE] = {"SM2-key-exchange"},
    [OID_ML_KEM_512] = {"ml-kem-512", WRITTEN, .ml_kem = &ml_kem_512},
    [OID_ML_KEM_768] = {"ml-kem-768", WRITTEN, .ml_kem = &ml_kem_768},
    [OID_ML_KEM_1024] = {"ml-kem-1024", WRITTEN, .ml_kem = &ml_kem_1024},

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
    [OID_ECDH_HKDF_SHA256] = {"ecdh-hkdf-sha256", WRITTEN, .hash = HASH_SHA256, .kdf = KDF_HKDF},
    [OID_ECDH_HKDF_SHA384] = {"ecdh-hkdf-sha384", WRITTEN, .hash = HASH_SHA384, .kdf = KDF_HKDF},
    [OID_ECDH_HKDF_SHA512] = {"ecdh-hkdf-sha512", WRITTEN, .hash = HASH_SHA512, .kdf = KDF_HKDF},
    [OID_ESDH] = {"ephemeral-static-dh", READ, .hash = HASH_SHA1},
    [OID_ECKA_EG_SHA1] = {"ECKA-EG-sha1"},
    [OID_ECKA_EG_SHA224] = {"ECKA-EG-sha224"},
    [OID_ECKA_EG_SHA256] = {"ECKA-EG-sha256"},
    [OID_ECKA_EG_SHA384] = {"ECKA-EG-sha384"},
    [OID_ECKA_EG_SHA512] = {"ECKA-EG-sha512"},
    [OID_ECKA_EG_RIPEMD160] = {"ECKA-EG-ripemd160"},
    [OID_ECKA_EG_DES3] = {"ECKA-EG-des3"},
    [OID_ECKA_EG_AES128] = {"ECKA-EG-aes128"},
    [OID_ECKA_EG_AES192] = {"ECKA-EG-aes192"},
    [OID_ECKA_EG_AES256] = {"ECKA-EG-aes256"},

    [OID_EC] = {"ec", WRITTEN},
    [OID_EC_DH_ONLY] = {"ec-dh-only", READ},
    [OID_DH] = {"dh", READ},
    [OID_X25519] = {"x25519", WRITTEN, .curve = CURVE_X25519},
    [OID_X448] = {"x448", WRITTEN, .curve = CURVE_X448},
    [OID_P256] = {"P-256", WRITTEN, .curve = CURVE_P256},
    [OID_P384] = {"P-384", WRITTEN, .curve = CURVE_P384},
    [OID_P521] = {"P-521", WRITTEN, .curve = CURVE_P521},
    [OID_BRAINPOOL256] = {"brainpoolP256r1", WRITTEN, .curve = CURVE_BRAINPOOL256},
    [OID_BRAINPOOL384] = {"brainpoolP384r1", WRITTEN, .curve = CURVE_BRAINPOOL384},
    [OID_BRAINPOOL512] = {"brainpoolP512r1", WRITTEN, .curve = CURVE_BRAINPOOL512},
    [OID_P192] = {"P-192"},
    [OID_P224] = {"P-224", READ, .curve = CURVE_P224},
    [OID_SECP256K1] = {"secp256k1", READ, .curve = CURVE_SECP256K1},
    [OID_SM2] = {"SM2"},
    [OID_FRP256V1] = {"FRP256v1"},

    [OID_PBE_SHA1_RC4_128] = {"pbe-sha1-rc4-128", READ, CIPHER_RC4, 16, .mode = MODE_STREAM,
                              .hash = HASH_SHA1},
    [OID_PBE_SHA1_RC4_40] = {"pbe-sha1-rc4-40", READ, CIPHER_RC4, 5, .mode = MODE_STREAM,
                             .hash = HASH_SHA1},
    [OID_PBE_SHA1_3DES] = {"pbe-sha1-3des", READ, CIPHER_DES3, 24, .hash = HASH_SHA1},
    [OID_PBE_SHA1_2DES] = {"pbe-sha1-2des", READ, CIPHER_DES3, 16, .hash = HASH_SHA1},
    [OID_PBE_SHA1_RC2_128] = {"pbe-sha1-rc2-128", READ, CIPHER_RC2, 16, .hash = HASH_SHA1},
    [OID_PBE_SHA1_RC2_40] = {"pbe-sha1-rc2-40", READ, CIPHER_RC2, 5, .hash = HASH_SHA1},
    [OID_PBE_MD5_DES] = {"pbe-md5-des", READ, CIPHER_DES, 8, .hash = HASH_MD5},
    [OID_PBE_MD5_RC2_64] = {"pbe-md5-rc2-64", READ, CIPHER_RC2, 8, .hash = HASH_MD5},
    [OID_PBE_SHA1_DES] = {"pbe-sha1-des", READ, CIPHER_DES, 8, .hash = HASH_SHA1},
    [OID_PBE_SHA1_RC2_64] = {"pbe-sha1-rc2-64", READ, CIPHER_RC2, 8, .hash = HASH_SHA1},
    [OID_SHROUDED_KEY_BAG] = {"pkcs8ShroudedKeyBag"},

    [OID_SIGNED_DATA] = {"SignedData"},
    [OID_SIGNED_AND_ENVELOPED_DATA] = {"SignedAndEnvelopedData"},
    [OID_DIGESTED_DATA] = {"DigestedData"},
    [OID_AUTHENTICATED_DATA] = {"AuthenticatedData"},
    [OID_COMPRESSED_DATA] = {"CompressedData"},
    [OID_ZLIB_COMPRESSION] = {"zlib"},
    [OID_SM2_DATA] = {"SM2-Data"},
    [OID_SM2_SIGNED_DATA] = {"SM2-SignedData"},
    [OID_SM2_ENVELOPED_DATA] = {"SM2-EnvelopedData"},
    [OID_SM2_SIGNED_AND_ENVELOPED_DATA] = {"SM2-SignedAndEnvelopedData"},
    [OID_SM2_ENCRYPTED_DATA] = {"SM2-EncryptedData"},
    [OID_KEY_PREFERENCE] = {"encryptionKeyPreference"},
    [OID_MS_KEY_PREFERENCE] = {"microsoftEncryptionKeyPreference"},
    [OID_COMMON_NAME] = {"CN"},
    [OID_COUNTRY] = {"C"},
    [OID_LOCALITY] = {"L"},
    [OID_STATE] = {"ST"},
    [OID_ORGANIZATION] = {"O"},
    [OID_ORGANIZATIONAL_UNIT] = {"OU"},
    [OID_DOMAIN_COMPONENT] = {"DC"},
#endif
};

Library algorithm_library(ObjectId id) {
    const Algorithm *row = algorithm(id);
    if (row->ml_kem)
        return LIBRARY_FIPS203;
    if (hash_library(row->hash))
        return hash_library(row->hash);
    Library library = row->mode == MODE_CCM ? LIBRARY_NETTLE : cipher_library(row->cipher);
    return library || reference_has(row->cipher, row->mode, row->hash) ? library
                                                                       : LIBRARY_OTHER_MBEDTLS;
}

bool algorithm_is_supported(ObjectId id) {
    return algorithm(id)->support != NAMED && !library_is_absent(algorithm_library(id));
}

ObjectId object_of_oid(Span oid) {
    ObjectId id = oid.size >= 2 ? objects_by_bucket[BUCKET_OF(oid.data, oid.size)] : OID_UNKNOWN;
    while (id && !span_equal(span_of(object_table[id].oid, object_table[id].oid_size), oid))
        id = object_table[id].next;
    return id;
}
