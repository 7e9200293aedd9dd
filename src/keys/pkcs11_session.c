#include "keys/pkcs11_session.h"

enum { MOST_SLOTS = 256, LONGEST_ATTRIBUTE = 1 << 16 };

bool check_token(CK_RV code, const char *task, Error *error) {
    bool is_refusal = code == CKR_MECHANISM_INVALID || code == CKR_MECHANISM_PARAM_INVALID ||
                      code == CKR_KEY_FUNCTION_NOT_PERMITTED || code == CKR_ARGUMENTS_BAD;
    return code == CKR_OK || FAIL(error, is_refusal ? CMSENV_UNSUPPORTED : CMSENV_SYSTEM,
                                  "the token cannot %s: %s", task, P11KIT(p11_kit_strerror)(code));
}

/* No error repeats the URI, which may hold a PIN. */
static bool read_uri(Pkcs11Session *session, const char *text, Error *error) {
    P11KitUri *uri = session->uri = P11KIT(p11_kit_uri_new)();
    if (!uri)
        return fail_memory(error);
    int code = P11KIT(p11_kit_uri_parse)(text, P11_KIT_URI_FOR_ANY, uri);
    if (code != P11_KIT_URI_OK)
        return FAIL(error, CMSENV_USAGE, "this is no PKCS #11 URI: %s",
                    P11KIT(p11_kit_uri_message)(code));
    if (P11KIT(p11_kit_uri_any_unrecognized)(uri))
        return FAIL(error, CMSENV_USAGE, "the URI has an attribute that RFC 7512 does not define");
    const char *pin = P11KIT(p11_kit_uri_get_pin_value)(uri);
    if (P11KIT(p11_kit_uri_get_pin_source)(uri))
        return FAIL(error, CMSENV_USAGE, "pin-source is not read; use --key-pass file:PATH");
    if (pin && session->pin.data)
        return FAIL(error, CMSENV_USAGE, "the PIN is given twice: in the URI, and with --key-pass");
    session->pin = pin ? span_of_text(pin) : session->pin;
    return true;
}

static bool load_modules(Pkcs11Session *session, Error *error) {
    const char *path = P11KIT(p11_kit_uri_get_module_path)(session->uri);
    if (!path) {
        session->registered = P11KIT(p11_kit_modules_load_and_initialize)(0);
        return session->registered || FAIL(error, CMSENV_SYSTEM, "p11-kit cannot load its modules");
    }
    CK_FUNCTION_LIST *module = P11KIT(p11_kit_module_load)(path, 0);
    if (!module)
        return FAIL(error, CMSENV_SYSTEM,
                    "the URI's module-path is no PKCS #11 module that can be loaded");
    CK_RV code = P11KIT(p11_kit_module_initialize)(module);
    if (code == CKR_OK)
        session->loaded = module;
    else
        P11KIT(p11_kit_module_release)(module);
    return check_token(code, "start", error);
}

/* Returns how many of a module's tokens the URI names, and remembers the last. */
static size_t match_tokens(Pkcs11Session *session, CK_FUNCTION_LIST *module) {
    P11KitUri *uri = session->uri;
    CK_SLOT_ID slots[MOST_SLOTS], wanted = P11KIT(p11_kit_uri_get_slot_id)(uri);
    CK_ULONG count = MOST_SLOTS;
    CK_INFO info;
    size_t matches = 0;
    if (module->C_GetInfo(&info) || !P11KIT(p11_kit_uri_match_module_info)(uri, &info) ||
        module->C_GetSlotList(CK_TRUE, slots, &count))
        return 0;
    for (CK_ULONG i = 0; i < count; i++) {
        CK_SLOT_INFO slot;
        CK_TOKEN_INFO token;
        if ((wanted != (CK_SLOT_ID)-1 && wanted != slots[i]) ||
            module->C_GetSlotInfo(slots[i], &slot) || module->C_GetTokenInfo(slots[i], &token) ||
            !(token.flags & CKF_TOKEN_INITIALIZED) ||
            !P11KIT(p11_kit_uri_match_slot_info)(uri, &slot) ||
            !P11KIT(p11_kit_uri_match_token_info)(uri, &token))
            continue;
        session->module = module;
        session->slot = slots[i];
        session->flags = token.flags;
        matches++;
    }
    return matches;
}

/* One PIN must not be tried on several tokens, since each counts its failures. */
static bool find_token(Pkcs11Session *session, Error *error) {
    const char *name = P11KIT(p11_kit_uri_get_module_name)(session->uri);
    CK_FUNCTION_LIST *only[] = {session->loaded, NULL}, **modules = only;
    if (session->registered && name)
        only[0] = P11KIT(p11_kit_module_for_name)(session->registered, name);
    else if (session->registered)
        modules = session->registered;
    size_t count = 0;
    for (; *modules; modules++)
        count += match_tokens(session, *modules);
    if (count == 0)
        return FAIL(
            error, CMSENV_USAGE, "no token matches the URI%s",
            session->loaded ? "" : "; ?module-path=FILE names a module that p11-kit does not list");
    return count == 1 ||
           FAIL(error, CMSENV_USAGE, "%zu tokens match the URI; add token=LABEL", count);
}

bool session_log_in(const Pkcs11Session *session, Error *error) {
    CK_FLAGS flags = session->flags;
    Span pin = session->pin;
    if (!pin.data && !(flags & CKF_LOGIN_REQUIRED))
        return true;
    if (!pin.data && !(flags & CKF_PROTECTED_AUTHENTICATION_PATH))
        return FAIL(error, CMSENV_DENIED, "the token needs its PIN; give it with --key-pass");
    CK_RV code =
        session->module->C_Login(session->handle, CKU_USER, (CK_UTF8CHAR *)pin.data, pin.size);
    if (code == CKR_PIN_INCORRECT || code == CKR_PIN_LEN_RANGE || code == CKR_PIN_INVALID ||
        code == CKR_PIN_LOCKED)
        return FAIL(error, CMSENV_DENIED, "%s",
                    code == CKR_PIN_LOCKED
                        ? "the token's PIN is locked"
                        : "the PIN is wrong; a token locks after a few wrong tries");
    return code == CKR_USER_ALREADY_LOGGED_IN || check_token(code, "log in", error);
}

bool session_open(Pkcs11Session **list, const char *uri, Span pin, Arena *arena, Error *error) {
    Pkcs11Session *session = ARENA_COPY(
        arena, (&(Pkcs11Session){*list, .pin = pin.data ? arena_copy(arena, pin) : NO_SPAN}));
    if (!session)
        return fail_memory(error);
    *list = session;
    if (!read_uri(session, uri, error) || !load_modules(session, error) ||
        !find_token(session, error))
        return false;
    session->is_open = check_token(session->module->C_OpenSession(session->slot, CKF_SERIAL_SESSION,
                                                                  NULL, NULL, &session->handle),
                                   "open a session", error);
    return session->is_open;
}

void session_close(const Pkcs11Session *session) {
    if (session->is_open)
        session->module->C_CloseSession(session->handle);
    if (session->loaded) {
        P11KIT(p11_kit_module_finalize)(session->loaded);
        P11KIT(p11_kit_module_release)(session->loaded);
    }
    if (session->registered)
        P11KIT(p11_kit_modules_finalize_and_release)(session->registered);
    P11KIT(p11_kit_uri_free)(session->uri);
}

bool session_find(Objects *found, const Pkcs11Session *session, CK_OBJECT_CLASS class, Span id,
                  Error *error) {
    CK_ATTRIBUTE wanted[4] = {{CKA_CLASS, &class, sizeof class},
                              {CKA_ID, (void *)id.data, id.size}};
    CK_ULONG count = 2, named = 0;
    if (!id.data) {
        /* A URI has three such attributes at most: type, object and id. */
        const CK_ATTRIBUTE *attributes = P11KIT(p11_kit_uri_get_attributes)(session->uri, &named);
        for (count = 1; count <= named && count < COUNT_OF(wanted); count++)
            wanted[count] = attributes[count - 1];
    }
    CK_RV code = session->module->C_FindObjectsInit(session->handle, wanted, count);
    if (code == CKR_OK) {
        code = session->module->C_FindObjects(session->handle, found->handles,
                                              COUNT_OF(found->handles), &found->count);
        session->module->C_FindObjectsFinal(session->handle);
    }
    return check_token(code, "list its objects", error) &&
           (found->count <= MOST_OBJECTS ||
            FAIL(error, CMSENV_USAGE, "more than %d objects match the URI; add object=LABEL",
                 MOST_OBJECTS));
}

Span session_bytes(const Pkcs11Session *session, CK_OBJECT_HANDLE object, CK_ATTRIBUTE_TYPE type,
                   Arena *arena) {
    CK_ATTRIBUTE attribute = {type};
    if (session->module->C_GetAttributeValue(session->handle, object, &attribute, 1) ||
        attribute.ulValueLen > LONGEST_ATTRIBUTE)
        return NO_SPAN;
    attribute.pValue = arena_new(arena, attribute.ulValueLen);
    return attribute.pValue &&
                   !session->module->C_GetAttributeValue(session->handle, object, &attribute, 1)
               ? span_of(attribute.pValue, attribute.ulValueLen)
               : NO_SPAN;
}

CK_ULONG session_number(const Pkcs11Session *session, CK_OBJECT_HANDLE object,
                        CK_ATTRIBUTE_TYPE type) {
    CK_ULONG number = 0;
    return session->module->C_GetAttributeValue(session->handle, object,
                                                &(CK_ATTRIBUTE){type, &number, sizeof number}, 1)
               ? 0
               : number;
}
