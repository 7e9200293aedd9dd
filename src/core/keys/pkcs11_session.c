#include "core/keys/pkcs11_session.h"

enum { MOST_SLOTS = 256, LONGEST_ATTRIBUTE = 1 << 16 };

/* Loading, starting and logging in concern the whole process. */
static Lock lock = LOCK_INITIALIZER;
static Pkcs11Session *logged_in;

bool check_token(CK_RV code, const char *task, Error *error) {
    bool is_refusal = code == CKR_MECHANISM_INVALID || code == CKR_MECHANISM_PARAM_INVALID ||
                      code == CKR_KEY_FUNCTION_NOT_PERMITTED || code == CKR_ARGUMENTS_BAD ||
                      code == CKR_KEY_TYPE_INCONSISTENT;
    return code == CKR_OK || FAIL(error, is_refusal ? CMSENV_UNSUPPORTED : CMSENV_SYSTEM,
                                  "the token cannot %s: %s", task, P11KIT(p11_kit_strerror)(code));
}

/* p11-kit would copy the PIN and not wipe it, so it is taken out of the URI first. */
static bool take_pin_value(Pkcs11Session *session, char *uri, Arena *arena, Error *error) {
    static const char name[] = "pin-value=";
    char *start = strstr(uri, name);
    while (start && (start == uri || !strchr(":;?&", start[-1])))
        start = strstr(start + 1, name);
    if (!start)
        return true;
    if (session->pin.data)
        return FAIL(error, CMSENV_USAGE,
                    "the PIN is given twice: in the URI, and with " OPTION "key-pass");
    char *at = start + strlen(name),
         *end = at + strcspn(at, strchr(uri, '?') && strchr(uri, '?') < start ? "&" : ";?");
    uint8_t *pin = arena_new(arena, (size_t)(end - at));
    size_t size = 0;
    for (; pin && at < end; at += *at == '%' ? 3 : 1, size++) {
        pin[size] = (uint8_t)*at;
        if (*at == '%' && (end - at < 3 || !hex_decode(pin + size, at + 1, 2)))
            return FAIL(error, CMSENV_USAGE, "this is no PKCS #11 URI: pin-value has a bad escape");
    }
    session->pin = span_of(pin, size);
    end += *end == '&' || *end == ';';
    memmove(start, end, strlen(end) + 1);
    return arena_check(arena, error) && take_pin_value(session, uri, arena, error);
}

/* No error repeats the URI, which may hold a PIN. */
static bool read_uri(Pkcs11Session *session, const char *given, Arena *arena, Error *error) {
    char *text = (char *)arena_copy(arena, span_of(given, strlen(given) + 1)).data;
    if (!arena_check(arena, error) || !take_pin_value(session, text, arena, error))
        return false;
    P11KitUri *uri = session->uri = P11KIT(p11_kit_uri_new)();
    if (!uri)
        return fail_memory(error);
    int code = P11KIT(p11_kit_uri_parse)(text, P11_KIT_URI_FOR_ANY, uri);
    if (code != P11_KIT_URI_OK)
        return FAIL(error, CMSENV_USAGE, "this is no PKCS #11 URI: %s",
                    P11KIT(p11_kit_uri_message)(code));
    if (P11KIT(p11_kit_uri_any_unrecognized)(uri))
        return FAIL(error, CMSENV_USAGE, "the URI has an attribute that RFC 7512 does not define");
    return !P11KIT(p11_kit_uri_get_pin_source)(uri) ||
           FAIL(error, CMSENV_USAGE, "pin-source is not read; use " OPTION "key-pass file:PATH");
}

/* A module is never finalised, because that would end the sessions of all others in the process who
 * use it. Starting it again does nothing, unless the process has forked or another has finalised
 * it.
 */
static bool start_module(CK_FUNCTION_LIST **module, const char *path, Error *error) {
    *module = P11KIT(p11_kit_module_load)(path, P11_KIT_MODULE_UNMANAGED);
    if (!*module)
        return FAIL(error, CMSENV_SYSTEM,
                    "the URI's module-path is no PKCS #11 module that can be loaded");
    CK_RV code = (*module)->C_Initialize(&(CK_C_INITIALIZE_ARGS){.flags = CKF_OS_LOCKING_OK});
    return code == CKR_CRYPTOKI_ALREADY_INITIALIZED || check_token(code, "start", error);
}

static CK_FUNCTION_LIST **start_registered_modules(void) {
    static CK_FUNCTION_LIST **registered;
    for (CK_FUNCTION_LIST **module = registered; module && *module; module++)
        (void)(*module)->C_Initialize(NULL);
    if (!registered)
        registered = P11KIT(p11_kit_modules_load_and_initialize)(0);
    return registered;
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
        session->token = token;
        matches++;
    }
    return matches;
}

/* One PIN must not be tried on several tokens, since each counts its failures. */
static bool find_token(Pkcs11Session *session, Error *error) {
    const char *name = P11KIT(p11_kit_uri_get_module_name)(session->uri);
    const char *path = P11KIT(p11_kit_uri_get_module_path)(session->uri);
    CK_FUNCTION_LIST *only[2] = {0}, **modules = path ? only : start_registered_modules();
    if (!modules)
        return FAIL(error, CMSENV_SYSTEM, "p11-kit cannot load its modules");
    if (path && !start_module(only, path, error))
        return false;
    if (!path && name) {
        only[0] = P11KIT(p11_kit_module_for_name)(modules, name);
        modules = only;
    }
    size_t count = 0;
    for (; *modules; modules++)
        count += match_tokens(session, *modules);
    if (count == 0)
        return FAIL(error, CMSENV_USAGE, "no token matches the URI%s",
                    path ? "" : "; ?module-path=FILE names a module that p11-kit does not list");
    return count == 1 ||
           FAIL(error, CMSENV_USAGE, "%zu tokens match the URI; add token=LABEL", count);
}

/* A token that is logged in checks no PIN. It can still be held against the one that did log in. */
static CK_RV compare_pin(const Pkcs11Session *session, Buffer *notice) {
    Span pin = session->pin;
    for (const Pkcs11Session *other = logged_in; other; other = other->next_logged_in)
        if (other->slot == session->slot &&
            memcmp(&other->token, &session->token, offsetof(CK_TOKEN_INFO, flags)) == 0)
            return other->pin.size == pin.size &&
                           mask_same_bytes(other->pin.data, pin.data, pin.size)
                       ? CKR_OK
                       : CKR_PIN_INCORRECT;
    if (notice)
        notice_add(notice,
                   "the program is logged in to the token already, so the PIN was not checked");
    return CKR_USER_ALREADY_LOGGED_IN;
}

bool session_log_in(Pkcs11Session *session, Buffer *notice, Error *error) {
    CK_FLAGS flags = session->token.flags;
    Span pin = session->pin;
    if (!pin.data && !(flags & CKF_LOGIN_REQUIRED))
        return true;
    if (!pin.data && !(flags & CKF_PROTECTED_AUTHENTICATION_PATH))
        return FAIL_FOR(CMSENV_REASON_PIN_NEEDED, error, CMSENV_DENIED, "the token needs its PIN");
    lock_take(&lock);
    CK_RV code =
        session->module->C_Login(session->handle, CKU_USER, (CK_UTF8CHAR *)pin.data, pin.size);
    if (code == CKR_USER_ALREADY_LOGGED_IN && pin.data)
        code = compare_pin(session, notice);
    if (code == CKR_OK && pin.data) {
        session->next_logged_in = logged_in;
        logged_in = session;
    }
    lock_release(&lock);
    if (code == CKR_PIN_INCORRECT || code == CKR_PIN_LEN_RANGE || code == CKR_PIN_INVALID ||
        code == CKR_PIN_LOCKED)
        return FAIL_FOR(CMSENV_REASON_PIN_WRONG, error, CMSENV_DENIED, "%s",
                        code == CKR_PIN_LOCKED
                            ? "the token's PIN is locked"
                            : "the PIN is wrong; a token locks after a few wrong tries");
    return code == CKR_USER_ALREADY_LOGGED_IN || check_token(code, "log in", error);
}

static CK_RV open_handle(const Pkcs11Session *session, CK_SESSION_HANDLE *handle) {
    return session->module->C_OpenSession(session->slot, CKF_SERIAL_SESSION, NULL, NULL, handle);
}

/* PKCS #11 2.40 can end an operation only with its session. A new one keeps the login. */
CK_RV session_confirm(Pkcs11Session *session) {
    CK_SESSION_HANDLE fresh;
    CK_RV code = session->module->C_Login(session->handle, CKU_CONTEXT_SPECIFIC,
                                          (CK_UTF8CHAR *)session->pin.data, session->pin.size);
    if (code != CKR_OK && open_handle(session, &fresh) == CKR_OK) {
        session->module->C_CloseSession(session->handle);
        session->handle = fresh;
    }
    return code;
}

bool session_is_lost(const Pkcs11Session *session, CK_RV code) {
    return code == CKR_DEVICE_REMOVED || code == CKR_TOKEN_NOT_PRESENT ||
           code == CKR_SESSION_CLOSED || code == CKR_SESSION_HANDLE_INVALID ||
           code == CKR_USER_NOT_LOGGED_IN || code == CKR_HOST_MEMORY || code == CKR_DEVICE_MEMORY ||
           session->module->C_GetSessionInfo(session->handle, &(CK_SESSION_INFO){0}) != CKR_OK;
}

bool session_open(Pkcs11Session **list, const char *uri, Span pin, Arena *arena, Error *error) {
    Pkcs11Session *session = ARENA_COPY(
        arena, (&(Pkcs11Session){*list, .pin = pin.data ? arena_copy(arena, pin) : NO_SPAN}));
    if (!session)
        return fail_memory(error);
    *list = session;
    if (!read_uri(session, uri, arena, error))
        return false;
    lock_take(&lock);
    session->is_open = find_token(session, error) &&
                       check_token(open_handle(session, &session->handle), "open a session", error);
    lock_release(&lock);
    return session->is_open;
}

void session_close(Pkcs11Session *session) {
    lock_take(&lock);
    for (Pkcs11Session **link = &logged_in; *link; link = &(*link)->next_logged_in)
        if (*link == session) {
            *link = session->next_logged_in;
            break;
        }
    if (session->is_open)
        session->module->C_CloseSession(session->handle);
    lock_release(&lock);
    P11KIT(p11_kit_uri_free)(session->uri);
}

bool session_find(Objects *found, const Pkcs11Session *session, CK_OBJECT_CLASS class,
                  const CK_ATTRIBUTE *filter, Error *error) {
    CK_ATTRIBUTE wanted[4] = {{CKA_CLASS, &class, sizeof class}};
    CK_ULONG count = 1, named = 0;
    if (filter) {
        wanted[count++] = *filter;
    } else {
        /* A URI has three such attributes at most: type, object and id. */
        const CK_ATTRIBUTE *attributes = P11KIT(p11_kit_uri_get_attributes)(session->uri, &named);
        for (count = 1; count <= named && count < COUNT_OF(wanted); count++)
            wanted[count] = attributes[count - 1];
    }
    CK_RV code = session->module->C_FindObjectsInit(session->handle, wanted, count);
    if (!check_token(code, "list its objects", error))
        return false;
    /* A token may give fewer objects than are asked for, and more later. */
    found->count = 0;
    for (CK_ULONG more = 1; code == CKR_OK && more && found->count <= MOST_OBJECTS;
         found->count += more)
        code = session->module->C_FindObjects(session->handle, found->handles + found->count,
                                              COUNT_OF(found->handles) - found->count, &more);
    session->module->C_FindObjectsFinal(session->handle);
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
