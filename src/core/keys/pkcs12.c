/* Opens PKCS #12 files (RFC 7292), which are also called .p12 or .pfx. */
#include "core/keys/keys.h"

enum { MOST_NESTED_BAGS = 8 };

/* Its functions return false after giving the reader a problem, or failing its arena. */
typedef struct {
    KeyReader reader;
    Arena *arena;
    Passphrase *passphrase;
    KeyFile *file;
    KeyItem **end; /* where the next item is inserted */
    bool wants_keys, part_is_encrypted;
    bool mac_is_wrong; /* then only keys with an encryption of their own are taken */
} Unpacking;

static ObjectId id_of(OBJECT_IDENTIFIER_t oid) {
    return algorithm_of_oid(BYTES_OF(oid)).id;
}

/* Returns the octets of an OCTET STRING that an ANY holds. */
static bool read_octets(Unpacking *unpacking, Span *octets, ANY_t value) {
    const OCTET_STRING_t *string =
        key_reader_decode(&unpacking->reader, &asn_DEF_OCTET_STRING, BYTES_OF(value));
    *octets = string ? BYTES_OF(*string) : NO_SPAN;
    return string != NULL;
}

/* ---- The MAC ---- */

static bool check_hmac(bool *is_right, HashKind hash, Secret *key, Span data, Span stated,
                       Error *error) {
    uint8_t tag[HASH_MAX];
    Digest *hmac = hmac_new(hash, secret_span(key), error);
    bool ok = hmac && digest_add(hmac, data, error) && digest_finish(hmac, tag, error);
    *is_right =
        ok && stated.size == hash_size(hash) && mask_same_bytes(tag, stated.data, stated.size);
    digest_free(hmac);
    return ok;
}

/* RFC 9579. The salt and the count of MacData itself are not used. */
static bool check_pbmac1(Unpacking *unpacking, bool *is_right, const MacData_t *mac, Span data,
                         Secret *key) {
    Checker *checker = &unpacking->reader.checker;
    Error *error = &unpacking->reader.problem;
    Passphrase *passphrase = unpacking->passphrase;
    Location place = {.name = "PBMAC1-params",
                      .type = &asn_DEF_PBMAC1_params,
                      .bytes = identifier_id(&mac->mac.digestAlgorithm).parameters};
    const PBMAC1_params_t *value = key_reader_decode(&unpacking->reader, place.type, place.bytes);
    if (!value)
        return false;
    Identifier function = identifier_in(&place, "keyDerivationFunc", &value->keyDerivationFunc);
    Identifier scheme = identifier_in(&place, "messageAuthScheme", &value->messageAuthScheme);
    CipherSpec sizes = {.algorithm = algorithm_id(OID_PBMAC1), .sizes = {20, CEK_MAX, 1}};
    PasswordKdf kdf = {0};
    AlgorithmId hmac;
    if (!read_plain_identifier(checker, &hmac, &scheme, SET_PRFS) ||
        !read_password_kdf(checker, &kdf, &function, &sizes))
        return false;
    key->size = sizes.key_size;
    return (kdf.has_key_length || FAIL(error, CMSENV_MALFORMED, "PBMAC1 lacks its keyLength")) &&
           work_take(&passphrase->work, &kdf, key->size, error) &&
           derive_from_password(key, &kdf, passphrase->bytes, passphrase->settings, error) &&
           check_hmac(is_right, algorithm(hmac.id)->hash, key, data, BYTES_OF(mac->mac.digest),
                      error);
}

/* Appendix B.4. */
static bool check_old_mac(Unpacking *unpacking, bool *is_right, const MacData_t *mac, Span data,
                          Secret *key) {
    Error *error = &unpacking->reader.problem;
    Passphrase *passphrase = unpacking->passphrase;
    AlgorithmId id = identifier_id(&mac->mac.digestAlgorithm);
    Pbkdf2 kdf = {algorithm(id.id)->hash, BYTES_OF(mac->macSalt),
                  .engine = passphrase->settings->engine,
                  .progress = passphrase->settings->progress};
    if (!object_in(id.id, SET_HASHES) || !kdf.hash)
        return FAIL(error, CMSENV_UNSUPPORTED, "a PKCS #12 file whose MAC uses %s is not supported",
                    algorithm_label(&id).text);
    key->size = hash_size(kdf.hash);
    Span password;
    for (unsigned spelling = 0;
         !*is_right && spell_as_bmp(&password, spelling, passphrase, unpacking->arena); spelling++)
        if (!take_iterations(&kdf.iterations, mac->iterations ? integer_value(mac->iterations) : 1,
                             passphrase, error) ||
            !pkcs12_derive((Output){key->bytes, key->size}, PKCS12_MAC, &kdf, password, error) ||
            !check_hmac(is_right, kdf.hash, key, data, BYTES_OF(mac->mac.digest), error))
            return false;
    return true;
}

static bool check_mac(Unpacking *unpacking, const MacData_t *mac, Span data) {
    Secret key;
    bool is_right = false, is_pbmac1 = identifier_id(&mac->mac.digestAlgorithm).id == OID_PBMAC1;
    bool ok = (is_pbmac1 ? check_pbmac1 : check_old_mac)(unpacking, &is_right, mac, data, &key);
    secret_wipe(&key);
    unpacking->mac_is_wrong = !is_right;
    return ok;
}

/* ---- The bags ---- */

static bool insert(Unpacking *unpacking, Span bytes, KeyItemKind due) {
    KeyItem item = key_item_of(bytes);
    if (item.kind != due) {
        const char *damage = "a bag of the PKCS #12 file is damaged";
        if (due == CERTIFICATE)
            unpacking->file->damage = damage;
        else
            unpacking->file->obstacle = damage;
        return true;
    }
    /* What has no encryption around it depends on the MAC alone. */
    if (unpacking->mac_is_wrong && due != ENCRYPTED_KEY)
        return unpacking->part_is_encrypted;
    item.next = *unpacking->end;
    KeyItem *kept = ARENA_COPY(unpacking->arena, &item);
    if (kept) {
        *unpacking->end = kept;
        unpacking->end = &kept->next;
    }
    return kept != NULL;
}

static bool unpack_bags(Unpacking *unpacking, Span bytes, unsigned depth);

/* Revocation lists, secrets and other kinds of certificate are no concern of an envelope. */
static bool unpack_bag(Unpacking *unpacking, const SafeBag_t *bag, unsigned depth) {
    ObjectId id = id_of(bag->bagId);
    Span bytes = BYTES_OF(bag->bagValue);
    if (id == OID_KEY_BAG || id == OID_SHROUDED_KEY_BAG)
        return insert(unpacking, bytes, id == OID_KEY_BAG ? PRIVATE_KEY : ENCRYPTED_KEY);
    if (id == OID_SAFE_CONTENTS_BAG)
        return depth < MOST_NESTED_BAGS ? unpack_bags(unpacking, bytes, depth + 1)
                                        : FAIL(&unpacking->reader.problem, CMSENV_MALFORMED,
                                               "the bags of the PKCS #12 file nest too deep");
    if (id != OID_CERT_BAG)
        return true;
    const CertBag_t *value = key_reader_decode(&unpacking->reader, &asn_DEF_CertBag, bytes);
    return value && (id_of(value->certId) != OID_X509_CERTIFICATE ||
                     (read_octets(unpacking, &bytes, value->certValue) &&
                      insert(unpacking, bytes, CERTIFICATE)));
}

static bool unpack_bags(Unpacking *unpacking, Span bytes, unsigned depth) {
    const SafeContents_t *bags =
        key_reader_decode(&unpacking->reader, &asn_DEF_SafeContents, bytes);
    List list = list_open(&asn_DEF_SafeBag, bags ? ITEMS_OF(*bags) : NO_SPAN);
    bool ok = bags != NULL;
    for (const SafeBag_t *bag; ok && (bag = list_next(&list));)
        ok = unpack_bag(unpacking, bag, depth);
    list_close(&list, unpacking->arena);
    return ok;
}

/* ---- The whole ---- */

static bool read_part(Unpacking *unpacking, Span *bytes, const ContentInfo_t *part) {
    AlgorithmId type = algorithm_of_oid(BYTES_OF(part->contentType));
    unpacking->part_is_encrypted = type.id != OID_DATA;
    if (type.id == OID_DATA)
        return read_octets(unpacking, bytes, part->content);
    if (type.id != OID_ENCRYPTED_DATA)
        return FAIL(&unpacking->reader.problem, CMSENV_UNSUPPORTED,
                    "%s in a PKCS #12 file is not supported", algorithm_label(&type).text);
    Location root = {
        .name = "EncryptedData", .type = &asn_DEF_EncryptedData, .bytes = BYTES_OF(part->content)};
    const EncryptedData_t *value = key_reader_decode(&unpacking->reader, root.type, root.bytes);
    if (!value)
        return false;
    const EncryptedContentInfo_t *info = &value->encryptedContentInfo;
    Location place = place_in(&root, "encryptedContentInfo");
    Identifier scheme =
        identifier_in(&place, "contentEncryptionAlgorithm", &info->contentEncryptionAlgorithm);
    *bytes = info->encryptedContent ? BYTES_OF(*info->encryptedContent) : NO_SPAN;
    return pbe_decrypt(&unpacking->reader, bytes, &asn_DEF_SafeContents, &scheme,
                       unpacking->passphrase);
}

/* The certificates often have a weaker cipher than the key, or another password. The key is of use
 * without them. */
static bool pass_over_if_closed(Unpacking *unpacking) {
    Error *problem = &unpacking->reader.problem;
    if (problem->status == CMSENV_DENIED && unpacking->mac_is_wrong) {
        error_clear(problem);
        return true;
    }
    if (problem->status != CMSENV_UNSUPPORTED)
        return false;
    unpacking->file->obstacle =
        (const char *)arena_copy(unpacking->arena,
                                 span_of(problem->text, strlen(problem->text) + 1))
            .data;
    error_clear(problem);
    return true;
}

static bool unpack_parts(Unpacking *unpacking, Span bytes) {
    const AuthenticatedSafe_t *safe =
        key_reader_decode(&unpacking->reader, &asn_DEF_AuthenticatedSafe, bytes);
    List list = list_open(&asn_DEF_ContentInfo, safe ? ITEMS_OF(*safe) : NO_SPAN);
    bool ok = safe != NULL;
    for (const ContentInfo_t *part; ok && (part = list_next(&list));)
        ok = read_part(unpacking, &bytes, part) ? unpack_bags(unpacking, bytes, 0)
                                                : pass_over_if_closed(unpacking);
    list_close(&list, unpacking->arena);
    return ok;
}

/* Java lets a key have another password than the file. So a wrong MAC is no verdict yet, if there
 * is a key whose own encryption can tell whether the passphrase is right. */
static bool unpack(Unpacking *unpacking, Span bytes) {
    const PFX_t *pfx = key_reader_decode(&unpacking->reader, &asn_DEF_PFX, bytes);
    unpacking->mac_is_wrong = false;
    if (!pfx || !read_part(unpacking, &bytes, &pfx->authSafe) ||
        (pfx->macData && !check_mac(unpacking, pfx->macData, bytes)))
        return false;
    if (!unpacking->mac_is_wrong)
        return unpack_parts(unpacking, bytes);
    KeyItem **start = unpacking->end;
    Error *problem = &unpacking->reader.problem;
    unpacking->file->has_unchecked_mac = true;
    if (unpacking->wants_keys && unpack_parts(unpacking, bytes) && unpacking->end != start)
        return true;
    return problem->status != CMSENV_SYSTEM &&
           fail_passphrase(unpacking->passphrase, "PKCS #12 file", problem);
}

bool pkcs12_unpack(KeyFile *file, bool wants_keys, Passphrase *passphrase, Arena *arena,
                   Error *error) {
    Unpacking unpacking = {.arena = arena,
                           .passphrase = passphrase,
                           .file = file,
                           .end = &file->items,
                           .wants_keys = wants_keys};
    key_reader_start(&unpacking.reader, arena, passphrase->settings);
    bool ok = true;
    for (KeyItem *item; ok && (item = *unpacking.end);) {
        if (item->kind == PKCS12) {
            *unpacking.end = item->next;
            ok = unpack(&unpacking, item->bytes);
            file->is_pkcs12 = passphrase->was_needed = true;
        } else {
            unpacking.end = &item->next;
        }
    }
    return key_reader_finish(&unpacking.reader, error) && ok;
}
