#include "scripted_token.h"

#include <p11-kit/pkcs11.h>

enum { RESULT = 0, LAST_OBJECT = 40, OFFERS_RAW_RSA = 0x80 };

static TokenScript script;
static size_t calls, sessions;
static CK_OBJECT_HANDLE matches[LAST_OBJECT];
static size_t match_count;

void token_follow(TokenScript given) {
    script = given;
    calls = 0;
}

size_t token_open_sessions(void) {
    return sessions;
}

static CK_RV outcome(void) {
    return ++calls == script.failing_call ? script.failure : CKR_OK;
}

/* Its data is NULL if the object lacks the attribute. */
static Span value_of(CK_OBJECT_HANDLE object, CK_ATTRIBUTE_TYPE type) {
    for (Span rest = script.attributes; rest.size >= 5;) {
        const uint8_t *head = span_take(&rest, 5).data;
        Span value = span_take(&rest, smaller(rest.size, (size_t)(head[3] << 8 | head[4])));
        if (head[0] == object && (CK_ULONG)(head[1] << 8 | head[2]) == (type & 0xffff))
            return value;
    }
    return NO_SPAN;
}

static CK_RV give(void *out, CK_ULONG *room, Span value) {
    bool fits = !out || value.size <= *room;
    if (out && fits && value.size)
        memcpy(out, value.data, value.size);
    *room = value.size;
    return fits ? outcome() : CKR_BUFFER_TOO_SMALL;
}

static CK_RV get_attribute(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE object, CK_ATTRIBUTE *wanted,
                           CK_ULONG count) {
    (void)session, (void)count;
    Span value = value_of(object, wanted->type);
    return value.data ? give(wanted->pValue, &wanted->ulValueLen, value)
                      : CKR_ATTRIBUTE_TYPE_INVALID;
}

static CK_RV begin_finding(CK_SESSION_HANDLE session, CK_ATTRIBUTE *wanted, CK_ULONG count) {
    (void)session;
    match_count = 0;
    for (CK_OBJECT_HANDLE object = LAST_OBJECT; object != RESULT; object--) {
        bool fits = true;
        for (CK_ULONG i = 0; fits && i < count; i++)
            fits = span_equal(value_of(object, wanted[i].type),
                              span_of(wanted[i].pValue, wanted[i].ulValueLen));
        if (fits)
            matches[match_count++] = object;
    }
    return outcome();
}

static CK_RV find(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE *found, CK_ULONG room,
                  CK_ULONG *count) {
    (void)session;
    for (*count = 0; match_count && *count < room;)
        found[(*count)++] = matches[--match_count];
    return outcome();
}

static CK_RV operate(CK_SESSION_HANDLE session, CK_BYTE *in, CK_ULONG size, CK_BYTE *out,
                     CK_ULONG *room) {
    (void)session;
    Span result = value_of(RESULT, CKA_VALUE);
    return give(out, room, result.data ? result : span_of(in, size));
}

static CK_RV derive(CK_SESSION_HANDLE session, CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key,
                    CK_ATTRIBUTE *wanted, CK_ULONG count, CK_OBJECT_HANDLE *secret) {
    (void)session, (void)mechanism, (void)key, (void)wanted, (void)count;
    *secret = RESULT;
    return outcome();
}

static CK_RV list_slots(CK_BBOOL with_token, CK_SLOT_ID *slots, CK_ULONG *count) {
    (void)with_token;
    slots[0] = *count = 1;
    return outcome();
}

static CK_RV list_mechanisms(CK_SLOT_ID slot, CK_MECHANISM_TYPE *list, CK_ULONG *count) {
    (void)slot;
    list[0] = script.flags & OFFERS_RAW_RSA ? CKM_RSA_X_509 : CKM_RSA_PKCS;
    *count = 1;
    return outcome();
}

static CK_RV describe_module(CK_INFO *info) {
    *info = (CK_INFO){0};
    return outcome();
}

static CK_RV describe_slot(CK_SLOT_ID slot, CK_SLOT_INFO *info) {
    *info = (CK_SLOT_INFO){.flags = slot};
    return outcome();
}

static CK_RV describe_token(CK_SLOT_ID slot, CK_TOKEN_INFO *info) {
    (void)slot;
    *info = (CK_TOKEN_INFO){.flags = CKF_TOKEN_INITIALIZED | script.flags};
    return outcome();
}

static CK_RV describe_session(CK_SESSION_HANDLE session, CK_SESSION_INFO *info) {
    *info = (CK_SESSION_INFO){session};
    return outcome();
}

static CK_RV open_session(CK_SLOT_ID slot, CK_FLAGS flags, void *context, CK_NOTIFY notify,
                          CK_SESSION_HANDLE *session) {
    (void)flags, (void)context, (void)notify;
    CK_RV code = outcome();
    sessions += code == CKR_OK;
    *session = slot;
    return code;
}

static CK_RV close_session(CK_SESSION_HANDLE session) {
    (void)session;
    sessions--;
    return CKR_OK;
}

/* ---- Calls that only succeed or fail ---- */

static CK_RV start(void *arguments) {
    (void)arguments;
    return outcome();
}

static CK_RV log_in(CK_SESSION_HANDLE session, CK_USER_TYPE user, CK_UTF8CHAR *pin, CK_ULONG size) {
    (void)session, (void)user;
    return span_equal(span_of(pin, size), span_of("1234", 4)) ? outcome() : CKR_PIN_INCORRECT;
}

static CK_RV begin(CK_SESSION_HANDLE session, CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key) {
    (void)session, (void)mechanism, (void)key;
    return outcome();
}

static CK_RV end_finding(CK_SESSION_HANDLE session) {
    (void)session;
    return outcome();
}

static CK_RV destroy(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE object) {
    (void)session, (void)object;
    return outcome();
}

CK_RV C_GetFunctionList(CK_FUNCTION_LIST **list) {
    static CK_FUNCTION_LIST functions = {.version = {2, 40},
                                         .C_Initialize = start,
                                         .C_GetInfo = describe_module,
                                         .C_GetSlotList = list_slots,
                                         .C_GetSlotInfo = describe_slot,
                                         .C_GetTokenInfo = describe_token,
                                         .C_GetMechanismList = list_mechanisms,
                                         .C_OpenSession = open_session,
                                         .C_CloseSession = close_session,
                                         .C_GetSessionInfo = describe_session,
                                         .C_Login = log_in,
                                         .C_DestroyObject = destroy,
                                         .C_GetAttributeValue = get_attribute,
                                         .C_FindObjectsInit = begin_finding,
                                         .C_FindObjects = find,
                                         .C_FindObjectsFinal = end_finding,
                                         .C_EncryptInit = begin,
                                         .C_Encrypt = operate,
                                         .C_DecryptInit = begin,
                                         .C_Decrypt = operate,
                                         .C_DeriveKey = derive};
    *list = &functions;
    return CKR_OK;
}
