#include "pump.h"

#include "draft.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

enum { SLOTS_PER_WRITEBACK = 64 };

static unsigned char *slot_at(const Pump *pump, size_t count) {
    return pump->slots + count % PUMP_SLOTS * PUMP_SLOT_SIZE;
}

static void *drain(void *context) {
    Pump *pump = context;
    pthread_mutex_lock(&pump->lock);
    while (!pump->failure && (pump->written < pump->filled || !pump->ending)) {
        if (pump->written == pump->filled) {
            pthread_cond_wait(&pump->changed, &pump->lock);
            continue;
        }
        pthread_mutex_unlock(&pump->lock);
        int failure = write_all(pump->file, slot_at(pump, pump->written),
                                pump->sizes[pump->written % PUMP_SLOTS]);
        /* Starts the disk early, which shortens the sync at the end. It does nothing to a pipe. */
        if ((pump->written + 1) % SLOTS_PER_WRITEBACK == 0)
            (void)sync_file_range(pump->file, 0, 0, SYNC_FILE_RANGE_WRITE);
        pthread_mutex_lock(&pump->lock);
        pump->failure = failure;
        pump->written++;
        pthread_cond_signal(&pump->changed);
    }
    pthread_mutex_unlock(&pump->lock);
    return NULL;
}

/* Without memory or a thread, writing simply stays direct. */
static void start(Pump *pump) {
    pump->slots = malloc((size_t)PUMP_SLOTS * PUMP_SLOT_SIZE);
    pump->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    pump->changed = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    if (pump->slots && pthread_create(&pump->thread, NULL, drain, pump) != 0) {
        free(pump->slots);
        pump->slots = NULL;
    }
}

static int enqueue(Pump *pump, const unsigned char *data, size_t size) {
    pthread_mutex_lock(&pump->lock);
    while (!pump->failure && pump->filled - pump->written == PUMP_SLOTS)
        pthread_cond_wait(&pump->changed, &pump->lock);
    int failure = pump->failure;
    pthread_mutex_unlock(&pump->lock);
    if (failure)
        return failure;
    memcpy(slot_at(pump, pump->filled), data, size);
    pump->sizes[pump->filled % PUMP_SLOTS] = size;
    pthread_mutex_lock(&pump->lock);
    pump->filled++;
    pthread_mutex_unlock(&pump->lock);
    pthread_cond_signal(&pump->changed);
    return 0;
}

int pump_write(Pump *pump, const void *data, size_t size) {
    if (!pump->slots && pump->direct >= PUMP_SLOT_SIZE)
        start(pump);
    if (!pump->slots) {
        pump->direct += size;
        return pump->failure = pump->failure ? pump->failure : write_all(pump->file, data, size);
    }
    int failure = 0;
    for (size_t done = 0; !failure && done < size; done += PUMP_SLOT_SIZE)
        failure = enqueue(pump, (const unsigned char *)data + done,
                          size - done < PUMP_SLOT_SIZE ? size - done : PUMP_SLOT_SIZE);
    return failure;
}

int pump_finish(Pump *pump) {
    if (!pump->slots)
        return pump->failure;
    pthread_mutex_lock(&pump->lock);
    pump->ending = true;
    pthread_cond_signal(&pump->changed);
    pthread_mutex_unlock(&pump->lock);
    pthread_join(pump->thread, NULL);
    explicit_bzero(pump->slots, (size_t)PUMP_SLOTS * PUMP_SLOT_SIZE);
    free(pump->slots);
    pump->slots = NULL;
    return pump->failure;
}
