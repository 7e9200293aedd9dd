/* Writes to a file on a second thread, so that writing overlaps the cipher. Small outputs never
 * start the thread. Functions return 0 or the errno value of the first write that failed. */
#include "support.h"

enum { SLOTS_PER_WRITEBACK = 64 };

static unsigned char *slot_at(const WriterThread *writer, size_t count) {
    return writer->slots + count % WRITER_SLOTS * WRITER_SLOT_SIZE;
}

static void *drain(void *context) {
    WriterThread *writer = context;
    pthread_mutex_lock(&writer->lock);
    while (!writer->failure && (writer->written < writer->filled || !writer->ending)) {
        if (writer->written == writer->filled) {
            pthread_cond_wait(&writer->changed, &writer->lock);
            continue;
        }
        pthread_mutex_unlock(&writer->lock);
        int failure = write_all(writer->file, slot_at(writer, writer->written),
                                writer->sizes[writer->written % WRITER_SLOTS]);
        if ((writer->written + 1) % SLOTS_PER_WRITEBACK == 0)
            start_writeback(writer->file);
        pthread_mutex_lock(&writer->lock);
        writer->failure = failure;
        writer->written++;
        pthread_cond_signal(&writer->changed);
    }
    pthread_mutex_unlock(&writer->lock);
    return NULL;
}

/* Without memory or a thread, writing simply stays direct. */
static void start(WriterThread *writer) {
    writer->slots = malloc((size_t)WRITER_SLOTS * WRITER_SLOT_SIZE);
    writer->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    writer->changed = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    if (writer->slots && pthread_create(&writer->thread, NULL, drain, writer) != 0) {
        free(writer->slots);
        writer->slots = NULL;
    }
}

static int enqueue(WriterThread *writer, const unsigned char *data, size_t size) {
    pthread_mutex_lock(&writer->lock);
    while (!writer->failure && writer->filled - writer->written == WRITER_SLOTS)
        pthread_cond_wait(&writer->changed, &writer->lock);
    int failure = writer->failure;
    pthread_mutex_unlock(&writer->lock);
    if (failure)
        return failure;
    memcpy(slot_at(writer, writer->filled), data, size);
    writer->sizes[writer->filled % WRITER_SLOTS] = size;
    pthread_mutex_lock(&writer->lock);
    writer->filled++;
    pthread_mutex_unlock(&writer->lock);
    pthread_cond_signal(&writer->changed);
    return 0;
}

int writer_thread_write(WriterThread *writer, const void *data, size_t size) {
    if (!writer->slots && writer->direct >= WRITER_SLOT_SIZE)
        start(writer);
    if (!writer->slots) {
        writer->direct += size;
        return writer->failure =
                   writer->failure ? writer->failure : write_all(writer->file, data, size);
    }
    int failure = 0;
    for (size_t done = 0; !failure && done < size; done += WRITER_SLOT_SIZE)
        failure = enqueue(writer, (const unsigned char *)data + done,
                          size - done < WRITER_SLOT_SIZE ? size - done : WRITER_SLOT_SIZE);
    return failure;
}

int writer_thread_finish(WriterThread *writer) {
    if (!writer->slots)
        return writer->failure;
    pthread_mutex_lock(&writer->lock);
    writer->ending = true;
    pthread_cond_signal(&writer->changed);
    pthread_mutex_unlock(&writer->lock);
    pthread_join(writer->thread, NULL);
    sodium_memzero(writer->slots, (size_t)WRITER_SLOTS * WRITER_SLOT_SIZE);
    free(writer->slots);
    writer->slots = NULL;
    return writer->failure;
}
