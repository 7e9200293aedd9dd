/* A PKCS #11 module that passes calls on to the one in $ODD_MODULE, and misbehaves as real tokens
 * do. $ODD_HABITS lists how. */
#include <dlfcn.h>
#include <p11-kit/pkcs11.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static CK_FUNCTION_LIST *real, odd;

static bool has(const char *habit) {
    const char *habits = getenv("ODD_HABITS");
    return habits && strstr(habits, habit);
}

static bool is_labelled(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE object, const char *wanted) {
    char label[32] = "";
    real->C_GetAttributeValue(session, object, &(CK_ATTRIBUTE){CKA_LABEL, label, sizeof label - 1},
                              1);
    return strcmp(label, wanted) == 0;
}

static CK_RV find(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE *found, CK_ULONG room,
                  CK_ULONG *count) {
    return real->C_FindObjects(session, found, has("one-at-a-time") ? 1 : room, count);
}

/* An empty CKA_ID matches every object, since all have one. */
static CK_RV begin_finding(CK_SESSION_HANDLE session, CK_ATTRIBUTE *wanted, CK_ULONG count) {
    bool is_empty = count && wanted[count - 1].type == CKA_ID && !wanted[count - 1].ulValueLen;
    return real->C_FindObjectsInit(session, wanted, count - (has("no-ids") && is_empty));
}

static CK_RV get(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE object, CK_ATTRIBUTE *wanted,
                 CK_ULONG count) {
    static const CK_MECHANISM_TYPE only_oaep = CKM_RSA_PKCS_OAEP;
    if (wanted->type == CKA_ALLOWED_MECHANISMS && has("only-oaep")) {
        if (wanted->pValue)
            memcpy(wanted->pValue, &only_oaep, sizeof only_oaep);
        wanted->ulValueLen = sizeof only_oaep;
        return CKR_OK;
    }
    CK_RV code = real->C_GetAttributeValue(session, object, wanted, count);
    if (wanted->type == CKA_ID && has("no-ids"))
        wanted->ulValueLen = 0;
    if (wanted->type == CKA_VALUE && wanted->pValue && wanted->ulValueLen && has("drops-zeros") &&
        *(CK_BYTE *)wanted->pValue == 0)
        memmove(wanted->pValue, (CK_BYTE *)wanted->pValue + 1, --wanted->ulValueLen);
    if (wanted->type == CKA_DECRYPT && wanted->pValue && has("says-sign-only"))
        *(CK_BBOOL *)wanted->pValue = !is_labelled(session, object, "other");
    if (wanted->type == CKA_ALWAYS_AUTHENTICATE && wanted->pValue && has("refuses-pin-once"))
        *(CK_BBOOL *)wanted->pValue = CK_TRUE;
    return code;
}

static CK_RV log_in(CK_SESSION_HANDLE session, CK_USER_TYPE user, CK_UTF8CHAR *pin, CK_ULONG size) {
    static unsigned confirmations;
    if (user == CKU_CONTEXT_SPECIFIC)
        return confirmations++ ? CKR_OK : CKR_FUNCTION_CANCELED;
    return real->C_Login(session, user, pin, size);
}

static CK_RV begin_decrypting(CK_SESSION_HANDLE session, CK_MECHANISM *mechanism,
                              CK_OBJECT_HANDLE key) {
    if (has("sign-only") && is_labelled(session, key, "other"))
        return has("says-sign-only") ? CKR_GENERAL_ERROR : CKR_KEY_TYPE_INCONSISTENT;
    if (has("only-oaep") && mechanism->mechanism != CKM_RSA_PKCS_OAEP)
        return CKR_MECHANISM_INVALID;
    return real->C_DecryptInit(session, mechanism, key);
}

static CK_RV decrypt(CK_SESSION_HANDLE session, CK_BYTE *in, CK_ULONG size, CK_BYTE *out,
                     CK_ULONG *room) {
    return has("removed") ? CKR_DEVICE_REMOVED : real->C_Decrypt(session, in, size, out, room);
}

CK_RV C_GetFunctionList(CK_FUNCTION_LIST **list) {
    const char *path = getenv("ODD_MODULE");
    void *module = path ? dlopen(path, RTLD_NOW) : NULL;
    union {
        void *address;
        CK_C_GetFunctionList function;
    } entry = {module ? dlsym(module, "C_GetFunctionList") : NULL};
    if (!entry.address || entry.function(&real) != CKR_OK)
        return CKR_GENERAL_ERROR;
    odd = *real;
    odd.C_FindObjectsInit = begin_finding;
    odd.C_FindObjects = find;
    odd.C_GetAttributeValue = get;
    odd.C_Login = log_in;
    odd.C_DecryptInit = begin_decrypting;
    odd.C_Decrypt = decrypt;
    *list = &odd;
    return CKR_OK;
}
