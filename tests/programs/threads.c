/* Threads with separate handles make the process's first calls at once. It is meant for
 * ThreadSanitizer. */
#include "conformance/test_keys.h"
#include "support.h"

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

typedef struct {
    pthread_t thread;
    size_t number;
    bool ok;
} Worker;

static void *run(void *context) {
    Worker *worker = context;
    pthread_barrier_wait(&start);
    worker->ok = true;
    for (size_t round = 0; worker->ok && round < 4; round++) {
        cmsenv *env = cmsenv_new();
        worker->ok = work(env, worker->number + round);
        if (!worker->ok)
            (void)fprintf(stderr, "thread %zu failed: %s\n", worker->number, cmsenv_error(env));
        cmsenv_free(env);
    }
    return NULL;
}

int main(void) {
    Worker workers[THREADS];
    pthread_barrier_init(&start, NULL, THREADS);
    for (size_t i = 0; i < THREADS; i++) {
        workers[i].number = i;
        if (pthread_create(&workers[i].thread, NULL, run, &workers[i]) != 0)
            return 1;
    }
    int failures = 0;
    for (size_t i = 0; i < THREADS; i++)
        failures += pthread_join(workers[i].thread, NULL) != 0 || !workers[i].ok;
    return failures;
}
