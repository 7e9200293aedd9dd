#include "configure.h"

#include "key_sources.h"
#include "prompt.h"
#include "say.h"
#include "secret.h"
#include "text.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    cmsenv *env;
    const Arguments *arguments;
    size_t recipients, credentials;
    const char *hint;
    Bytes *respelled; /* one for each credential */
} Setup;

static cmsenv_status use_password(Setup *setup, const Bytes *password) {
    setup->hint = setup->hint ? setup->hint : password_oddity(password);
    cmsenv_status status =
        relay(setup->env, cmsenv_use_password(setup->env, password->data, password->size), NULL);
    return status ? status : password_in_latin1(&setup->respelled[setup->credentials], password);
}

static cmsenv_status give_kek(cmsenv *env, const Argument *argument, const Bytes *kek) {
    const char *text = qualifier(argument, DO_KEK_ID);
    Bytes id = {0};
    cmsenv_status status = text ? bytes_add_hex(&id, "kek-id", text) : CMSENV_OK;
    if (!status)
        status = relay(env,
                       (argument->spec->action == DO_ADD_KEK ? cmsenv_add_kek : cmsenv_use_kek)(
                           env, kek->data, kek->size, id.data, id.size),
                       NULL);
    bytes_free(&id);
    return status;
}

static cmsenv_status give_secret(Setup *setup, const Argument *argument) {
    cmsenv *env = setup->env;
    Action action = argument->spec->action;
    if (is_kek_in_token(argument))
        return give_kek_in_token(env, argument);
    bool is_cek = action == DO_CEK || action == DO_USE_CEK;
    SecretKind kind = is_cek ? SECRET_CEK : SECRET_KEK;
    if (action == DO_ADD_PASSWORD || action == DO_USE_PASSWORD)
        kind = SECRET_PASSWORD;
    Bytes secret = {0};
    cmsenv_status status = secret_read(&secret, kind, argument->spec->name, argument->value);
    if (!status && action == DO_ADD_PASSWORD)
        status = relay(env, cmsenv_add_password(env, secret.data, secret.size), NULL);
    else if (!status && action == DO_USE_PASSWORD)
        status = use_password(setup, &secret);
    else if (!status && is_cek)
        status = relay(
            env,
            (action == DO_CEK ? cmsenv_set_cek : cmsenv_use_cek)(env, secret.data, secret.size),
            NULL);
    else if (!status)
        status = give_kek(env, argument, &secret);
    bytes_free(&secret);
    return status;
}

static cmsenv_status apply(Setup *setup, const Argument *argument) {
    cmsenv *env = setup->env;
    uint64_t number;
    cmsenv_status status;
    switch (argument->spec->action) {
    case DO_SET:
        return relay(env, cmsenv_set(env, argument->spec->name, argument->value), NULL);
    case DO_REMOVE:
        status = parse_count(&number, "remove", argument->value);
        if (!status && (size_t)number != number)
            return COMPLAIN(CMSENV_USAGE, "there is no recipient %s to remove", argument->value);
        return status ? status : relay(env, cmsenv_remove_recipient(env, (size_t)number), NULL);
    case DO_ADD_CERTIFICATE:
        return add_certificates(env, argument, argument_value(setup->arguments, DO_OUTPUT));
    case DO_USE_KEY:
        return use_key(env, argument);
    case DO_CEK:
    case DO_USE_CEK:
    case DO_ADD_PASSWORD:
    case DO_ADD_KEK:
    case DO_USE_PASSWORD:
    case DO_USE_KEK:
        return give_secret(setup, argument);
    default:
        return CMSENV_OK;
    }
}

static cmsenv_status ask_if_needed(Setup *setup, Command command) {
    bool writes = command == ENCRYPT || command == WRAP;
    bool opens = command == DECRYPT || command == UNWRAP || command == REWRAP;
    cmsenv *env = setup->env;
    Bytes password = {0};
    /* A person at a command line is no padding oracle; docs/security.md warns services. */
    cmsenv_status status =
        opens ? relay(env, cmsenv_set(env, "allow-rsa-pkcs1", "yes"), NULL) : CMSENV_OK;
    if (status || !(writes ? setup->recipients == 0 : opens && setup->credentials == 0))
        return status;
    const char *file = writes ? argument_value(setup->arguments, DO_OUTPUT) : NULL;
    file = file && strcmp(file, "-") != 0 ? file : setup->arguments->operand;
    status = prompt_password(&password, file && strcmp(file, "-") != 0 ? file : NULL, "Password",
                             writes);
    if (!status)
        status = writes ? relay(env, cmsenv_add_password(env, password.data, password.size), NULL)
                        : use_password(setup, &password);
    setup->credentials += opens;
    bytes_free(&password);
    return status;
}

static cmsenv_status allow_threads(cmsenv *env) {
    enum { MOST = 16 };
    cpu_set_t cores;
    char count[16];
    int usable = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    (void)snprintf(count, sizeof count, "%d", usable < MOST ? usable : MOST);
    return relay(env, cmsenv_set(env, "threads", count), NULL);
}

cmsenv_status configure(cmsenv *env, Credentials *credentials, const Arguments *arguments) {
    Setup setup = {env, arguments, .respelled = calloc(arguments->count + 1, sizeof(Bytes))};
    if (!setup.respelled)
        return COMPLAIN(CMSENV_SYSTEM, "out of memory");
    cmsenv_status status = allow_threads(env);
    /* These come first, since they also apply to key files. */
    for (size_t i = 0; !status && i < arguments->count; i++)
        if (strncmp(arguments->list[i].spec->name, "max-", 4) == 0 ||
            strcmp(arguments->list[i].spec->name, "engine") == 0 ||
            strcmp(arguments->list[i].spec->name, "threads") == 0)
            status = apply(&setup, &arguments->list[i]);
    for (size_t i = 0; !status && i < arguments->count; i++) {
        Action action = arguments->list[i].spec->action;
        status = apply(&setup, &arguments->list[i]);
        setup.recipients += action >= DO_ADD_PASSWORD && action <= DO_ADD_CERTIFICATE;
        setup.credentials += action >= DO_USE_PASSWORD && action <= DO_USE_KEY;
    }
    if (!status)
        status = ask_if_needed(&setup, arguments->command);
    *credentials = (Credentials){setup.credentials, setup.hint};
    for (size_t i = 0; i < setup.credentials; i++) {
        if (!status && setup.respelled[i].size)
            status = relay(
                env, cmsenv_use_password(env, setup.respelled[i].data, setup.respelled[i].size),
                NULL);
        bytes_free(&setup.respelled[i]);
    }
    free(setup.respelled);
    return status;
}
