#include "core/keys/pkcs11.h"

#include "core/keys/pkcs11_session.h"

typedef struct {
    TokenKey base;
    Pkcs11Session *session;
    CK_OBJECT_HANDLE object;
    bool wants_pin;                 /* for each use */
    CK_MECHANISM_TYPE block_cipher; /* of a KEK */
} Object;

/* ---- Operations ---- */

static CK_RV begin_decrypting(const Object *key, CK_MECHANISM *mechanism) {
    Pkcs11Session *session = key->session;
    CK_RV code = session->module->C_DecryptInit(session->handle, mechanism, key->object);
    return code || !key->wants_pin ? code : session_confirm(session);
}

/* Leaves in out's size how much was stored. */
static CK_RV end_decrypting(const Object *key, Output *out, Span in) {
    CK_ULONG size = out->size;
    CK_RV code = key->session->module->C_Decrypt(key->session->handle, (CK_BYTE *)in.data, in.size,
                                                 out->data, &size);
    out->size = smaller(size, out->size);
    return code;
}

/* Some tokens drop the leading zeros of a number. out starts with the bytes that were given. */
static void restore_zeros(Output out, size_t given) {
    memmove(out.data + out.size - given, out.data, given);
    memset(out.data, 0, out.size - given);
}

static bool decrypt_raw(const TokenKey *base, uint8_t *out, Span ciphertext, Error *error) {
    const Object *key = (const Object *)base;
    Output result = {out, ciphertext.size};
    if (!check_token(begin_decrypting(key, &(CK_MECHANISM){CKM_RSA_X_509}), "do raw RSA", error) ||
        !check_token(end_decrypting(key, &result, ciphertext), "decrypt", error))
        return false;
    restore_zeros((Output){out, ciphertext.size}, result.size);
    return true;
}

static bool decrypt_padded(const TokenKey *base, Secret *cek, const Oaep *oaep, Span ciphertext,
                           Error *error) {
    static const CK_MECHANISM_TYPE hashes[] = {0,          CKM_SHA_1,  CKM_SHA224,
                                               CKM_SHA256, CKM_SHA384, CKM_SHA512};
    static const CK_RSA_PKCS_MGF_TYPE masks[] = {
        0, CKG_MGF1_SHA1, CKG_MGF1_SHA224, CKG_MGF1_SHA256, CKG_MGF1_SHA384, CKG_MGF1_SHA512};
    const Object *key = (const Object *)base;
    CK_RSA_PKCS_OAEP_PARAMS parameters;
    CK_MECHANISM mechanism = {CKM_RSA_PKCS};
    if (oaep) {
        parameters = (CK_RSA_PKCS_OAEP_PARAMS){
            hashes[oaep->hash], masks[oaep->mask_hash], CKZ_DATA_SPECIFIED,
            oaep->label.size ? (void *)oaep->label.data : NULL, oaep->label.size};
        mechanism = (CK_MECHANISM){CKM_RSA_PKCS_OAEP, &parameters, sizeof parameters};
    }
    if (!check_token(begin_decrypting(key, &mechanism),
                     oaep ? "do OAEP with these hashes" : "do PKCS #1 v1.5", error))
        return false;
    /* Tokens do not agree on the code for bad padding. */
    uint8_t plain[RSA_MAX_SIZE];
    Output result = {plain, sizeof plain};
    CK_RV code = end_decrypting(key, &result, ciphertext);
    if (code != CKR_OK && session_is_lost(key->session, code))
        return FAIL(error, CMSENV_SYSTEM, "the token cannot decrypt: %s",
                    P11KIT(p11_kit_strerror)(code));
    bool ok = (code == CKR_OK && result.size <= CEK_MAX) || fail_unwrap(error);
    if (ok)
        secret_set(cek, span_of(plain, result.size));
    wipe(plain, sizeof plain);
    return ok;
}

/* The token makes the shared secret an object that may be read, for this session only. */
static bool agree(const TokenKey *base, Output shared, Span point, Error *error) {
    const Object *key = (const Object *)base;
    CK_FUNCTION_LIST *module = key->session->module;
    CK_SESSION_HANDLE session = key->session->handle;
    CK_ECDH1_DERIVE_PARAMS parameters = {CKD_NULL, 0, NULL, point.size, (CK_BYTE *)point.data};
    CK_BBOOL yes = CK_TRUE, no = CK_FALSE;
    CK_ULONG class = CKO_SECRET_KEY, type = CKK_GENERIC_SECRET, size = shared.size;
    CK_ATTRIBUTE wanted[] = {{CKA_CLASS, &class, sizeof class},
                             {CKA_KEY_TYPE, &type, sizeof type},
                             {CKA_VALUE_LEN, &size, sizeof size},
                             {CKA_TOKEN, &no, 1},
                             {CKA_SENSITIVE, &no, 1},
                             {CKA_EXTRACTABLE, &yes, 1}};
    CK_OBJECT_HANDLE secret;
    CK_RV code = module->C_DeriveKey(
        session, &(CK_MECHANISM){CKM_ECDH1_DERIVE, &parameters, sizeof parameters}, key->object,
        wanted, COUNT_OF(wanted), &secret);
    if (code == CKR_OK) {
        CK_ATTRIBUTE value = {CKA_VALUE, shared.data, size};
        code = module->C_GetAttributeValue(session, secret, &value, 1);
        restore_zeros(shared, smaller(value.ulValueLen, shared.size));
        module->C_DestroyObject(session, secret);
    }
    return check_token(code, "do ECDH", error);
}

static int encrypt_block(void *context, unsigned char *out, const unsigned char *in, size_t size) {
    const Object *key = context;
    Pkcs11Session *session = key->session;
    return session->module->C_EncryptInit(session->handle, &(CK_MECHANISM){key->block_cipher},
                                          key->object) ||
           session->module->C_Encrypt(session->handle, (CK_BYTE *)in, size, out, &(CK_ULONG){size});
}

static int decrypt_block(void *context, unsigned char *out, const unsigned char *in, size_t size) {
    const Object *key = context;
    return begin_decrypting(key, &(CK_MECHANISM){key->block_cipher}) ||
           end_decrypting(key, &(Output){out, size}, span_of(in, size));
}

/* ---- Loading ---- */

/* Finds the objects of a class that share an attribute with the key. An empty one says nothing. */
static bool find_sharing(Objects *found, const Object *key, CK_OBJECT_CLASS class,
                         CK_ATTRIBUTE_TYPE type, Arena *arena) {
    Span value = session_bytes(key->session, key->object, type, arena);
    return value.size &&
           session_find(found, key->session, class,
                        &(CK_ATTRIBUTE){type, (void *)value.data, value.size}, &(Error){0});
}

/* A private key seldom has its point. The public key with its CKA_ID, or else its label, does. */
static Span point_of(const Object *key, Arena *arena) {
    Span point = session_bytes(key->session, key->object, CKA_EC_POINT, arena);
    Objects found;
    if (point.size == 0 &&
        (find_sharing(&found, key, CKO_PUBLIC_KEY, CKA_ID, arena) ||
         find_sharing(&found, key, CKO_PUBLIC_KEY, CKA_LABEL, arena)) &&
        found.count == 1)
        point = session_bytes(key->session, found.handles[0], CKA_EC_POINT, arena);
    /* The point belongs in an OCTET STRING, but some tokens give it bare. */
    return point.size && framed_value(point).size == point.size ? value_contents(point) : point;
}

/* Finds the certificate by the key's CKA_ID, and checks that it holds the key's modulus or point.
 * If there is no CKA_ID, that check alone picks it. */
static Span certificate_of(const Object *key, Arena *arena) {
    CK_OBJECT_CLASS class = CKO_CERTIFICATE;
    Span number = session_bytes(key->session, key->object, CKA_MODULUS, arena);
    number = number.size ? number : point_of(key, arena);
    number =
        span_first(span_after(number, smaller(number.size, 1)), 28); /* a point's x, in any form */
    Objects found;
    if (!find_sharing(&found, key, class, CKA_ID, arena) &&
        !(number.size ? session_find(&found, key->session, class,
                                     &(CK_ATTRIBUTE){CKA_CLASS, &class, sizeof class}, &(Error){0})
                      : find_sharing(&found, key, class, CKA_LABEL, arena)))
        return NO_SPAN;
    for (CK_ULONG i = 0; i < found.count; i++) {
        Span each = session_bytes(key->session, found.handles[i], CKA_VALUE, arena);
        if (number.size ? each.size && find_bytes(each.data, each.size, number.data, number.size)
                        : found.count == 1)
            return each;
    }
    return NO_SPAN;
}

/* Returns an RSAPublicKey or a SubjectPublicKeyInfo, or nothing. */
static Span public_half(const Object *key, Arena *arena) {
    CK_KEY_TYPE type = session_number(key->session, key->object, CKA_KEY_TYPE);
    if (type == CKK_RSA) {
        RSAPublicKey_t value = {
            integer_of_digits(arena, session_bytes(key->session, key->object, CKA_MODULUS, arena)),
            integer_of_digits(
                arena, session_bytes(key->session, key->object, CKA_PUBLIC_EXPONENT, arena))};
        return asn1_encode(arena, &asn_DEF_RSAPublicKey, &value);
    }
    AlgorithmId curve = algorithm_id(OID_EC);
    curve.parameters = framed_value(session_bytes(key->session, key->object, CKA_EC_PARAMS, arena));
    Span point = point_of(key, arena);
    SubjectPublicKeyInfo_t info = {identifier_for(arena, curve), AS(BIT_STRING_t, point)};
    return type == CKK_EC && point.size ? asn1_encode(arena, &asn_DEF_SubjectPublicKeyInfo, &info)
                                        : NO_SPAN;
}

/* Returns a key's certificate or, if it has none, its public half. */
static KeyItem public_item(const Object *key, Arena *arena) {
    KeyItem item = key_item_of(certificate_of(key, arena));
    return item.kind == CERTIFICATE ? item : key_item_of(public_half(key, arena));
}

static bool has_raw_rsa(Pkcs11Session *session) {
    CK_MECHANISM_TYPE offered[1024];
    CK_ULONG count = COUNT_OF(offered);
    if (session->module->C_GetMechanismList(session->slot, offered, &count))
        return false;
    while (count && offered[count - 1] != CKM_RSA_X_509)
        count--;
    return count != 0;
}

/* An empty list of mechanisms allows all. */
static bool allows(const Object *key, CK_MECHANISM_TYPE mechanism, Arena *arena) {
    Span list = session_bytes(key->session, key->object, CKA_ALLOWED_MECHANISMS, arena);
    for (Span rest = list; rest.size >= sizeof mechanism;)
        if (span_equal(span_take(&rest, sizeof mechanism), span_of(&mechanism, sizeof mechanism)))
            return true;
    return list.size == 0;
}

static bool check_usage(const Object *key, Arena *arena, Error *error) {
    bool is_rsa = session_number(key->session, key->object, CKA_KEY_TYPE) == CKK_RSA;
    Span permitted =
        session_bytes(key->session, key->object, is_rsa ? CKA_DECRYPT : CKA_DERIVE, arena);
    return permitted.size == 0 || permitted.data[0] ||
           FAIL(error, CMSENV_UNSUPPORTED, "the token does not let the key %s",
                is_rsa ? "decrypt" : "do ECDH");
}

static Key *load_key(Object object, Arena *arena, Error *error) {
    Pkcs11Session *session = object.session;
    if (!check_usage(&object, arena, error))
        return NULL;
    object.base = (TokenKey){has_raw_rsa(session) && allows(&object, CKM_RSA_X_509, arena),
                             decrypt_raw, decrypt_padded, agree};
    object.wants_pin = session_number(session, object.object, CKA_ALWAYS_AUTHENTICATE) != 0;
    KeyItem item = public_item(&object, arena);
    if (!arena_check(arena, error))
        return NULL;
    Key *key = NULL;
    X509 *certificate = item.kind == CERTIFICATE ? certificate_read(&item, arena, error) : NULL;
    if (certificate)
        key = key_of_certificate(certificate, arena, error);
    else if (item.kind == PUBLIC_KEY)
        key = key_read(&item, arena, error);
    if (!item.kind || (key && key->type != OID_RSA && key->type != OID_EC)) {
        error_set(
            error, CMSENV_UNSUPPORTED,
            "a key in a token must be RSA, or EC with its public key or certificate beside it");
        return NULL;
    }
    if (key)
        key->token = ARENA_COPY(arena, &object);
    return key && random_span(&(Random){0}, &key->secret, 32, arena, error) ? key : NULL;
}

static bool load_keys(Key **keys, Pkcs11Session *session, const Objects *found, Arena *arena,
                      Buffer *notice, Error *error) {
    Key **end = keys;
    for (CK_ULONG i = 0; i < found->count; i++) {
        *end = load_key((Object){.session = session, found->handles[i]}, arena, error);
        if (*end)
            end = &(*end)->next;
        else if (error->status == CMSENV_SYSTEM)
            return false;
        else
            notice_add(notice, "key %lu in the token is not used: %s", i + 1, error->text);
    }
    return *keys != NULL;
}

static bool load_kek(cmsenv_token *kek, Object object, Arena *arena, Error *error) {
    CK_KEY_TYPE type = session_number(object.session, object.object, CKA_KEY_TYPE);
    CK_ULONG size = session_number(object.session, object.object, CKA_VALUE_LEN);
    if (type != CKK_AES && type != CKK_DES3 && type != CKK_DES2)
        return FAIL(error, CMSENV_UNSUPPORTED, "a KEK in a token must be for AES or Triple-DES");
    object.block_cipher = type == CKK_AES ? CKM_AES_ECB : CKM_DES3_ECB;
    *kek = (cmsenv_token){algorithm(type == CKK_AES ? aes_cbc_for(size) : OID_DES3_CBC)->name,
                          encrypt_block, decrypt_block, ARENA_COPY(arena, &object)};
    return arena_check(arena, error);
}

bool pkcs11_load(TokenObjects *found, bool wants_kek, Pkcs11Session **list, const char *uri,
                 Span pin, Arena *arena, Buffer *notice, Error *error) {
    Objects objects;
    if (!session_open(list, uri, pin, arena, error) || !session_log_in(*list, notice, error) ||
        !session_find(&objects, *list, wants_kek ? CKO_SECRET_KEY : CKO_PRIVATE_KEY, NULL, error))
        return false;
    if (objects.count == 0)
        return FAIL(error, CMSENV_USAGE, "no %s key in the token matches the URI",
                    wants_kek ? "secret" : "private");
    if (!wants_kek)
        return load_keys(&found->keys, *list, &objects, arena, notice, error);
    return objects.count == 1
               ? load_kek(&found->kek, (Object){.session = *list, objects.handles[0]}, arena, error)
               : FAIL(error, CMSENV_USAGE, "%lu secret keys match the URI; add object=LABEL",
                      objects.count);
}

/* Adds the certificates of a token that its URI names, or the public items of such keys. */
static bool add_public_items(KeyFile *file, Pkcs11Session *session, CK_OBJECT_CLASS class,
                             Arena *arena, Error *error) {
    Objects found;
    if (!session_find(&found, session, class, NULL, error))
        return false;
    for (CK_ULONG i = 0; i < found.count; i++) {
        Object object = {.session = session, .object = found.handles[i]};
        KeyItem item = class == CKO_CERTIFICATE
                           ? key_item_of(session_bytes(session, object.object, CKA_VALUE, arena))
                           : public_item(&object, arena);
        KeyItem **end = &file->items;
        while (*end && !span_equal((*end)->bytes, item.bytes))
            end = &(*end)->next;
        if (item.kind != CERTIFICATE && item.kind != PUBLIC_KEY)
            key_file_remark(file, "an object in the token is no certificate, RSA key or EC key");
        else if (!*end)
            *end = ARENA_COPY(arena, &item);
    }
    return arena_check(arena, error);
}

static bool add_public_objects(KeyFile *file, Pkcs11Session *session, Arena *arena, Error *error) {
    return add_public_items(file, session, CKO_CERTIFICATE, arena, error) &&
           add_public_items(file, session, CKO_PUBLIC_KEY, arena, error);
}

static bool read_public(KeyFile *file, Pkcs11Session *session, Arena *arena, Error *error) {
    if (!session->pin.data && !add_public_objects(file, session, arena, error))
        return false;
    if (file->items)
        return true;
    return session_log_in(session, NULL, error) &&
           add_public_objects(file, session, arena, error) &&
           add_public_items(file, session, CKO_PRIVATE_KEY, arena, error) &&
           (file->items || FAIL(error, CMSENV_USAGE,
                                "no certificate, RSA key or EC key in the token matches the URI"));
}

bool pkcs11_read_public(KeyFile *file, const char *uri, Span pin, Arena *arena, Error *error) {
    Arena scratch = {0};
    Pkcs11Session *session = NULL;
    bool ok = session_open(&session, uri, pin, &scratch, error) &&
              read_public(file, session, arena, error);
    pkcs11_close(&session, NULL);
    arena_free(&scratch);
    return ok;
}

void pkcs11_close(Pkcs11Session **list, const Pkcs11Session *kept) {
    for (; *list != kept; *list = (*list)->next)
        session_close(*list);
}
