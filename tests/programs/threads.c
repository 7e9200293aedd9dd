/* Threads with separate handles make the process's first calls at once. It is meant for
 * ThreadSanitizer. */
#include "support.h"
#include "workbench/case.h"

#include <pthread.h>
#include <stdio.h>

enum { THREADS = 8 };

static pthread_barrier_t start;

static bool work(cmsenv *env, size_t number) {
    static const char *const options[] = {
        "iterations=10", "iterations=10 profile=rfc3211 format=pem", "rsa=kemri", "cipher=aes-128"};
    bool keys = number % 4 >= 2;
    const char *secret = keys ? test_keys[number % 2].pem : TEST_PASSWORD;
    cmsenv_buffer results[5] = {0}, *message = results;
    bool ok = !set_options(env, options[number % 4]) &&
              !(keys ? cmsenv_add_certificate : cmsenv_add_password)(env, secret, strlen(secret)) &&
              !cmsenv_seal_buffer(env, message, "text", 4) && use_test_secrets(env, keys) &&
              !cmsenv_open_buffer(env, &results[1], message->data, message->size) &&
              span_equal(span_of_result(results[1]), SPAN_LITERAL("text")) &&
              !cmsenv_inspect_buffer(env, &results[2], message->data, message->size) &&
              !cmsenv_rewrap_buffer(env, &results[3], message->data, message->size) &&
              cmsenv_lint_buffer(env, &results[4], "\xa3\x03\x04\x01\x00", 5) == CMSENV_MALFORMED;
    for (size_t i = 0; i < COUNT_OF(results); i++)
        cmsenv_buffer_free(&results[i]);
    return ok;
}

/* The library's own threads: for recipients, the blocks of PBKDF2, and a spool that outgrows
 * memory.
 */
static bool work_with_threads(cmsenv *env) {
    static const uint8_t content[5 << 20];
    cmsenv_buffer message = {0};
    Buffer out = {0};
    bool ok = !set_options(env, "threads=4 prf=sha1 iterations=5000") &&
              !cmsenv_add_password(env, TEST_PASSWORD, strlen(TEST_PASSWORD)) &&
              !cmsenv_add_certificate(env, test_keys[1].pem, strlen(test_keys[1].pem)) &&
              !cmsenv_seal_buffer(env, &message, content, sizeof content);
    Pieces pieces = {span_of_result(message), 1 << 16};
    cmsenv_reader reader = reader_of_pieces(&pieces);
    cmsenv_writer writer = writer_of_buffer(&out);
    ok = ok && use_test_secrets(env, false) &&
         !cmsenv_open(env, &writer, &reader, CMSENV_RELEASE_VERIFIED) &&
         span_equal(buffer_span(&out), span_of(content, sizeof content));
    cmsenv_buffer_free(&message);
    buffer_free(&out);
    return ok;
}

typedef struct {
    pthread_t thread;
    size_t number;
    bool ok;
} Caller;

static void *run(void *context) {
    Caller *caller = context;
    pthread_barrier_wait(&start);
    caller->ok = true;
    for (size_t round = 0; caller->ok && round < 4; round++) {
        cmsenv *env = cmsenv_new();
        caller->ok = round || caller->number % 4 ? work(env, caller->number + round)
                                                 : work_with_threads(env);
        if (!caller->ok)
            (void)fprintf(stderr, "thread %zu failed: %s\n", caller->number, cmsenv_error(env));
        cmsenv_free(env);
    }
    return NULL;
}

int main(void) {
    Caller callers[THREADS];
    pthread_barrier_init(&start, NULL, THREADS);
    for (size_t i = 0; i < THREADS; i++) {
        callers[i].number = i;
        if (pthread_create(&callers[i].thread, NULL, run, &callers[i]) != 0)
            return 1;
    }
    int failures = 0;
    for (size_t i = 0; i < THREADS; i++)
        failures += pthread_join(callers[i].thread, NULL) != 0 || !callers[i].ok;
    return failures;
}
