/* Writes to a file on a second thread, so that writing overlaps the cipher. Small outputs never
 * start the thread. Functions return 0 or the errno value of the first write that failed. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

enum { WRITER_SLOTS = 8, WRITER_SLOT_SIZE = 256 << 10 };

/* The caller zeroes it and sets the file. */
typedef struct {
    int file;
    int failure;
    size_t direct; /* bytes written before the thread started */
    unsigned char *slots;
    size_t sizes[WRITER_SLOTS];
    size_t filled, written; /* counts of slots */
    bool ending;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
} WriterThread;

int writer_thread_write(WriterThread *writer, const void *data, size_t size);

/* Waits for all to be written, and stops the thread. */
int writer_thread_finish(WriterThread *writer);
