/* Fails each allocation, read, write and random draw in turn. Each must give CMSENV_SYSTEM and leak
 * nothing. mbedTLS can do without some of its allocations, and then the output must be right. A
 * sanitized build gives each of asn1c's allocations its own block, and so its own turn. */
#include "built_with.h"
#include "heap.h"
#include "helpers.h"
#include <limits.h>
#include <stdio.h>

typedef enum {
    SEAL,
    OPEN,
    REWRAP,
    REENCRYPT,
    INSPECT,
    LINT,
    PARSE,
    PUSH,
    DUMP,
    BUILD,
    MUTATE,
    DIAGNOSE,
    GRADE,
    EACH
} Work;

typedef struct {
    Work work;
    const char *input, *options;
    int key; /* in test_keys, or -1 for the password, or one of the next */
} Scenario;

enum { IN_PKCS12 = -2, IN_SIGNED_MAIL = -3, WITH_KNOWN = -4, WITH_KEPT_AND_REMOVED = -5 };

/* An input is a case of the suite or, after @, a file in tests/data/faults. */
static const Scenario scenarios[] = {
    {SEAL, "gcm-auth-attrs", "iterations=2 format=pem", -1},
    {SEAL, "gcm-auth-attrs", "kdf=scrypt scrypt-cost=4 profile=rfc3211", -1},
    {SEAL, "gcm-auth-attrs", "", 0},
    {SEAL, "gcm-auth-attrs", "rsa=kem wrap=des-ede cipher=des3", 0},
    {SEAL, "gcm-auth-attrs", "rsa=kemri kem-kdf=hkdf-sha256 ukm=00", 0},
    {SEAL, "gcm-auth-attrs", "", 1},
    {OPEN, "gcm-auth-attrs", "", -1},
    {OPEN, "enveloped-ber-everything", "", -1},
    {OPEN, "enveloped-unknown-recipient-too", "", -1},
    {OPEN, "oaep-label", "", 0},
    {OPEN, "oaep-label", "engine=mbedtls", 0},
    {SEAL, "gcm-auth-attrs", "engine=mbedtls", 1},
    {OPEN, "kemri-ukm", "", 0},
    {OPEN, "rsa-pkcs1", "allow-rsa-pkcs1=yes", 0},
    {OPEN, "ecdh-p256-compressed", "", 1},
    {REWRAP, "auth-enveloped-ber-indefinite-attributes", "iterations=2 replace=yes", -1},
    {REWRAP, "enveloped-originator-info", "iterations=2", -1},
    {REWRAP, "oaep-label", "", 0},
    {REENCRYPT, "@two.mbox", "iterations=2 envelope=all cipher=aes-128-cbc", -1},
    {REENCRYPT, "auth-enveloped-inner-type", "iterations=2", -1},
    {REENCRYPT, "ecdh-p256-compressed", "", 1},
    {REENCRYPT, "@two.mbox", "iterations=2 require-match=no", WITH_KEPT_AND_REMOVED},
    {REWRAP, "enveloped-unknown-recipient-too",
     "dry-run=yes drop-others=yes require-match=no file=a", WITH_KEPT_AND_REMOVED},
    {REWRAP, "oaep-label", "iterations=2 skip-unopened=yes", -1},
    {SEAL, "@signed-twice.eml", "iterations=2 mail=yes", -1},
    {INSPECT, "ber-ecdh", "file=a", WITH_KNOWN},
    {LINT, "gcm-auth-attrs", "audit=yes file=a", -1},
    {INSPECT, "gcm-auth-attrs", "json=yes", -1},
    {INSPECT, "ber-ecdh", "", -1},
    {LINT, "gcm-auth-attrs", "json=yes", -1},
    {LINT, "enveloped-originator-info", "", -1},
    {DIAGNOSE, "invalid-key-check-count-too-large", "", -1},
    {PUSH, "auth-enveloped-ber-everything", "syntax=1997", -1},
    {SEAL, "gcm-auth-attrs", "iterations=2 syntax=1997 engine=mbedtls", -1},
    {OPEN, "invalid-auth-attrs-not-der-unsorted", "", -1},
    {SEAL, "gcm-auth-attrs", "iterations=2 cipher=chacha20-poly1305 derive-cek=yes pwri=aes-wrap",
     -1},
    {OPEN, "chacha-auth-attrs", "", -1},
    {OPEN, "auth-enc-128", "", -1},
    {OPEN, "x25519-hkdf-ukm", "", 4},
    {OPEN, "@signed-twice.eml", "", -1},
    {OPEN, "@outlook.msg", "", -1},
    {OPEN, "@text-layers.eml", "", -1},
    {INSPECT, "@text-layers.eml", "envelope=all json=yes", -1},
    {REWRAP, "@two.mbox", "iterations=2 envelope=all", -1},
    {OPEN, "@two.mbox", "peel=yes", -1},
    {OPEN, "@laps.ldif", "peel=yes", -1},
    {OPEN, "@implicit.der", "search=yes", -1},
    {OPEN, "@signed-twice.eml", "peel=yes require-envelope=no", -1},
    {OPEN, "@signed-with-certificate.eml", "peel=yes require-envelope=no", -1},
    {EACH, "@two.mbox", "", -1},
    {EACH, "gcm-auth-attrs", "layers=none", -1},
    {REWRAP, "@utf-16.xml", "iterations=2 edit-text=yes", -1},
    {SEAL, "gcm-auth-attrs", "", IN_SIGNED_MAIL},
#ifdef CMSENV_ZLIB
    {OPEN, "@packed-layers.http", "", -1},
    {EACH, "@three.tar.gz", "peel=yes option-names=keywords", -1},
#endif
    {OPEN, "oaep-label", "", IN_PKCS12},
    {SEAL, "gcm-auth-attrs", "iterations=2 format=smime header=To:\xc3\xa9<a@b>", -1},
    {DUMP, "gcm-auth-attrs", "", -1},
    {DUMP, "ber-ecdh", "json=yes", -1},
    {MUTATE, "ber-ecdh", "", -1},
    {MUTATE, "gcm-auth-attrs", "unwrap=yes", -1},
    {MUTATE, "@costly.p7m", "unwrap=yes", -1},
    {DUMP, "gcm-auth-attrs", "unwrap=yes", -1},
    {GRADE, "gcm-auth-attrs", "writer=yes case=message-repeated json=yes", -1},
#ifdef CMSENV_JANSSON
    {GRADE, "gcm-auth-attrs", "writer=yes case=cek-16-bytes batch=yes", -1},
    {BUILD, "@value.json", "", -1},
    {PARSE, "gcm-auth-attrs", "baseline={\"sections\":[{\"name\":\"a\",\"result\":\"hung\"}]}", -1},
#endif
    {PARSE, "gcm-auth-attrs", "", -1},
    {PARSE, "enveloped-ber-everything", "head-only=yes", WITH_KNOWN},
    {SEAL, "gcm-auth-attrs",
     "iterations=2 format=der content-type=1.2.3 auth-attr=1.2.4=0500 auth-attr=1.2.4=0400 "
     "attr=1.2.5=0500",
     -1},
    {GRADE, "gcm-auth-attrs", "writer=yes rsa-kem=yes case=message-1-bytes", -1},
};

static long calls, failing_call;
static uint32_t checksum; /* of what a run wrote */

static Span pkcs12, signed_mail;

static Span data_file(const char *name) {
    static uint8_t room[1 << 16];
    static size_t used;
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", FAULTS_DATA, name);
    FILE *file = fopen(path, "rbe");
    cr_assert(file, "%s", path);
    Span bytes = span_of(room + used, fread(room + used, 1, sizeof room - used, file));
    used += bytes.size;
    (void)fclose(file);
    return bytes;
}

static bool call_fails(void) {
    heap.failed |= ++calls == failing_call;
    return calls == failing_call;
}

static ptrdiff_t read_or_fail(void *rest, void *data, size_t size) {
    Span piece = span_take(rest, smaller(size, 40));
    span_copy(data, piece);
    return call_fails() ? -1 : (ptrdiff_t)piece.size;
}

static int write_or_fail(void *unused, const void *data, size_t size) {
    (void)unused;
    for (size_t i = 0; i < size; i++)
        checksum = checksum * 31 + ((const uint8_t *)data)[i];
    return call_fails();
}

static int save_or_fail(void *context, const char *name, const void *data, size_t size) {
    (void)name;
    return write_or_fail(context, data, size);
}

static int begin_or_fail(void *unused, uint64_t number) {
    (void)unused, (void)number;
    return call_fails();
}

static int end_or_fail(void *context, uint64_t number, cmsenv_status status, const char *error) {
    (void)status, (void)error;
    return begin_or_fail(context, number);
}

static int draw_or_fail(void *unused, void *data, size_t size) {
    (void)unused;
    memset(data, 1, size);
    return call_fails();
}

static cmsenv_status keep_and_remove(cmsenv *env) {
    Span kept = span_of_text(test_keys[0].pem), removed = span_of_text(test_keys[1].pem);
    cmsenv_status status =
        cmsenv_keep_certificates(env, &(cmsenv_file){NULL, kept.data, kept.size}, 1);
    if (!status)
        status = cmsenv_remove_certificate(env, removed.data, removed.size);
    return status ? status : cmsenv_remove_password(env, "gone", strlen("gone"));
}

static cmsenv_status prepare(cmsenv *env, const Scenario *scenario) {
    if (scenario->key == IN_PKCS12)
        return cmsenv_use_key(env, pkcs12.data, pkcs12.size, "secret", strlen("secret"));
    Span secret = span_of_text(scenario->key < 0 ? TEST_PASSWORD : test_keys[scenario->key].pem);
    cmsenv_status status = set_options(env, scenario->options);
    if (!status)
        status = cmsenv_set_random(env, draw_or_fail, NULL);
    if (!status && scenario->key == IN_SIGNED_MAIL)
        return cmsenv_add_certificate(env, signed_mail.data, signed_mail.size);
    if (!status && scenario->key == WITH_KNOWN)
        return cmsenv_know_certificate(env, signed_mail.data, signed_mail.size);
    if (!status && scenario->key == WITH_KEPT_AND_REMOVED)
        status = keep_and_remove(env);
    bool rewrites = scenario->work == REWRAP || scenario->work == REENCRYPT;
    if (!status && (scenario->work == SEAL || rewrites))
        status = (scenario->key < 0 ? cmsenv_add_password
                                    : cmsenv_add_certificate)(env, secret.data, secret.size);
    if (!status &&
        (scenario->work == OPEN || rewrites || scenario->work == PUSH || scenario->work == EACH ||
         scenario->work == DIAGNOSE || strstr(scenario->options, "unwrap")))
        status = scenario->key < 0 ? cmsenv_use_password(env, secret.data, secret.size)
                                   : cmsenv_use_key(env, secret.data, secret.size, NULL, 0);
    return status;
}

static cmsenv_status push(cmsenv *env, Span input, bool finishes) {
    cmsenv_stream *stream;
    cmsenv_status status =
        cmsenv_open_begin(env, &stream, &(cmsenv_writer){write_or_fail}, CMSENV_RELEASE_VERIFIED);
    for (size_t i = 0; !status && i < input.size; i++)
        status = cmsenv_stream_write(stream, input.data + i, 1);
    if (!status && finishes)
        status = cmsenv_stream_finish(stream);
    cmsenv_stream_free(stream);
    return status;
}

static int drop_trace(void *unused, const void *data, size_t size) {
    (void)unused, (void)data, (void)size;
    return 0;
}

/* Its success is to find that the password opens nothing. Without memory, that error may
 * only lose its details. */
static cmsenv_status diagnose(cmsenv *env, const cmsenv_reader *in) {
    cmsenv_buffer cek;
    cr_assert_eq(cmsenv_set_trace(env, &(cmsenv_writer){drop_trace}), CMSENV_OK);
    cmsenv_status status = cmsenv_unwrap(env, &cek, in);
    cr_assert_neq(status, CMSENV_OK);
    if (status != CMSENV_DENIED)
        return status;
    return heap.failed ? CMSENV_SYSTEM : CMSENV_OK;
}

/* Writes with a handle of its own, or in a batch refuses. */
static cmsenv_ending write_for_case(void *unused, const cmsenv_case *each,
                                    const cmsenv_writer *out) {
    static const char refusal[] = "{\"error\": \"\\u00e9\"}";
    (void)unused;
    if (each->line)
        return out->write(out->context, refusal, strlen(refusal)) ? CMSENV_CANNOT_RUN
                                                                  : CMSENV_ENDED_IN_SUCCESS;
    cmsenv *env = cmsenv_new();
    Span plaintext = span_of(each->plaintext, each->plaintext_size);
    bool ok = env && !set_options(env, each->password ? "iterations=2" : "rsa=oaep") &&
              !cmsenv_set_random(env, draw_or_fail, NULL) &&
              !(each->password
                    ? cmsenv_add_password(env, each->password, strlen(each->password))
                    : cmsenv_add_certificate(env, each->certificate, strlen(each->certificate))) &&
              !cmsenv_seal(env, out, &(cmsenv_reader){read_or_fail, &plaintext}, plaintext.size);
    cmsenv_free(env);
    return ok ? CMSENV_ENDED_IN_SUCCESS : CMSENV_CANNOT_RUN;
}

/* Only the text of the verdict is allocated after this, and the status stands without that. */
static int write_report(void *context, const void *data, size_t size) {
    heap.mallocs = INT_MAX / 2;
    return write_or_fail(context, data, size);
}

/* Its success is to find the writer's fault: the same random bytes each time, or the refusal. */
static cmsenv_status grade(cmsenv *env) {
    cmsenv_status status =
        cmsenv_conform(env, &(cmsenv_writer){write_report}, &(cmsenv_decoder){write_for_case});
    cr_assert_neq(status, CMSENV_OK);
    return status == CMSENV_MALFORMED ? CMSENV_OK : status;
}

static cmsenv_status perform(cmsenv *env, Work work, Span input) {
    cmsenv_reader in = {read_or_fail, &input};
    cmsenv_writer out = {write_or_fail};
    if (work == PUSH)
        return push(env, input, true);
    if (work == GRADE)
        return grade(env);
    if (work == DIAGNOSE)
        return diagnose(env, &in);
    if (work == EACH)
        return cmsenv_open_each(env, &(cmsenv_outputs){begin_or_fail, write_or_fail, end_or_fail},
                                &in, CMSENV_RELEASE_VERIFIED);
    if (work == SEAL)
        return cmsenv_seal(env, &out, &in, CMSENV_UNKNOWN);
    if (work == OPEN || work == REWRAP)
        return (work == OPEN ? cmsenv_open : cmsenv_rewrap)(env, &out, &in,
                                                            CMSENV_RELEASE_VERIFIED);
    if (work == REENCRYPT)
        return cmsenv_reencrypt(env, &out, &in, CMSENV_RELEASE_VERIFIED);
    if (work == DUMP || work == BUILD)
        return (work == DUMP ? cmsenv_dump : cmsenv_build)(env, &out, &in);
    if (work == MUTATE)
        return cmsenv_mutants(env, &in, 5, 1, save_or_fail, NULL);
    if (work != PARSE)
        return (work == INSPECT ? cmsenv_inspect : cmsenv_lint)(env, &out, &in);
    cmsenv_message *message;
    cmsenv_status status = cmsenv_parse(env, &message, &in);
    if (!status && !cmsenv_message_value(message, CMSENV_RECIPIENTS, 1, "salt"))
        status = CMSENV_SYSTEM;
    if (!status && !cmsenv_message_field(message, NULL, "recipientInfos[1].encryptedKey"))
        status = CMSENV_SYSTEM;
    cmsenv_message_free(message);
    return status;
}

/* Returns whether the run got as far as the failure that was planned. */
static bool run(const Scenario *scenario, Span input, const uint32_t *expected) {
    long live = heap.live;
    heap.mallocs = heap.callocs = calls = 0;
    checksum = 0;
    heap.failed = false;
    cmsenv *env = cmsenv_new();
    cmsenv_status status = env ? prepare(env, scenario) : CMSENV_SYSTEM;
    if (!status)
        status = perform(env, scenario->work, input);
    cr_assert(status || !expected || checksum == *expected, "scenario %td", scenario - scenarios);
    bool may_succeed = !heap.failed || heap.failing_calloc;
    cr_assert(status ? heap.failed && status == CMSENV_SYSTEM : may_succeed,
              "scenario %td, malloc %ld, calloc %ld, call %ld: %s", scenario - scenarios,
              heap.failing_malloc, heap.failing_calloc, failing_call, cmsenv_error(env));
    cmsenv_free(env);
    cr_assert_eq(heap.live, live, "scenario %td leaks", scenario - scenarios);
    return heap.failed;
}

/* Every one of the first turns is taken; past those, the steps between them grow. */
static void fail_in_turn(long *turn, long dense, long least) {
    long failures = 0;
    pkcs12 = data_file("rsa.p12");
    signed_mail = data_file("signed-with-certificate.eml");
    for (const Scenario *scenario = scenarios; scenario < scenarios + COUNT_OF(scenarios);
         scenario++) {
        *turn = 0;
        Span input =
            scenario->input[0] == '@' ? data_file(scenario->input + 1) : vector(scenario->input);
        run(scenario, input, NULL);
        const uint32_t expected = checksum;
        for (*turn = 1; run(scenario, input, &expected);
             *turn += 1 + (*turn > dense ? *turn / 16 : 0))
            failures++;
    }
    cr_assert_geq(failures, least, "only %ld failures were made", failures);
}

Test(failures, each_allocation_of_the_library) {
    fail_in_turn(&heap.failing_malloc, INT32_MAX, 300);
}

/* Public-key arithmetic makes thousands. */
Test(failures, allocations_of_mbedtls) {
#ifndef WATCHES_MBEDTLS
    cr_skip_test("this needs libmbedcrypto.a");
#endif
    fail_in_turn(&heap.failing_calloc, 400, 1000);
}

Test(failures, each_read_write_and_random_draw) {
    fail_in_turn(&failing_call, INT32_MAX, 200);
}

Test(failures, a_stream_that_is_freed_at_any_point_leaks_and_writes_nothing) {
    Span message = seal(with_password(handle("iterations=1 format=pem")), SPAN_LITERAL("content"));
    cmsenv *env = opener("", false);
    long live = heap.live;
    for (size_t size = 0; size <= message.size; size++)
        cr_assert(!push(env, span_first(message, size), false) && heap.live == live && calls == 0);
}

/* mbedTLS allocates for PBKDF2 and for GCM, and Nettle does not. */
Test(engine, the_option_picks_what_runs) {
#if !defined(WATCHES_MBEDTLS) || !defined(CMSENV_NETTLE)
    cr_skip_test("this needs Nettle and libmbedcrypto.a");
#endif
    static const char *const options[] = {"engine=auto", "engine=mbedtls"};
    static const char *const inputs[] = {"chacha-auth-attrs", "content-aes-256-gcm-0-bytes"};
    long counts[2][2];
    all_vectors();
    for (size_t i = 0; i < 4; i++) {
        heap.callocs = 0;
        cr_assert(!open_in_steps(opener(options[i / 2], false), NULL, vector(inputs[i % 2]), 1000));
        counts[i / 2][i % 2] = heap.callocs;
    }
    cr_assert(counts[0][0] == 0 && counts[0][1] == 0);
    cr_assert(counts[1][0] > 0 && counts[1][1] > counts[1][0]);
}
