/* A session with the PKCS #11 token that an RFC 7512 URI names, through p11-kit. */
#pragma once

#include "base/base.h"
#include "core/crypto/libraries.h"

#include <p11-kit/p11-kit.h>
#include <p11-kit/uri.h>

#define P11KIT(name) LIBRARY_FUNCTION(LIBRARY_P11KIT, name)

typedef struct Pkcs11Session Pkcs11Session;
struct Pkcs11Session {
    Pkcs11Session *next;
    P11KitUri *uri;
    CK_FUNCTION_LIST *module; /* the one with the token */
    CK_SLOT_ID slot;
    CK_TOKEN_INFO token;
    CK_SESSION_HANDLE handle;
    bool is_open;
    Span pin;                      /* some keys want it for each use */
    Pkcs11Session *next_logged_in; /* in the whole process */
};

/* Opens a session. It goes to the front of the list even on failure. */
MUST_USE bool session_open(Pkcs11Session **list, const char *uri, Span pin, Arena *arena,
                           Error *error);

/* Tries the PIN once at most. The notice may be NULL. */
MUST_USE bool session_log_in(Pkcs11Session *session, Buffer *notice, Error *error);

/* Gives the PIN for one operation that has begun. On failure, that operation is ended. */
CK_RV session_confirm(Pkcs11Session *session);

/* Whether a failure means that the token is gone or out of order, whatever it was asked. */
bool session_is_lost(const Pkcs11Session *session, CK_RV code);

void session_close(Pkcs11Session *session);

/* Fails if a function of the token did, saying what it was asked to do. */
MUST_USE bool check_token(CK_RV code, const char *task, Error *error);

enum { MOST_OBJECTS = 32 };

typedef struct {
    CK_OBJECT_HANDLE handles[MOST_OBJECTS + 1];
    CK_ULONG count;
} Objects;

/* Finds the objects of a class: those with this attribute or, for NULL, those that the URI names.
 */
MUST_USE bool session_find(Objects *found, const Pkcs11Session *session, CK_OBJECT_CLASS class,
                           const CK_ATTRIBUTE *filter, Error *error);

/* Each gives an attribute of an object, or nothing or 0 if it has none. */
Span session_bytes(const Pkcs11Session *session, CK_OBJECT_HANDLE object, CK_ATTRIBUTE_TYPE type,
                   Arena *arena);
CK_ULONG session_number(const Pkcs11Session *session, CK_OBJECT_HANDLE object,
                        CK_ATTRIBUTE_TYPE type);
