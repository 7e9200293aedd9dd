/* Looks behind the wrap for lint and dump: unwraps the CEK, and checks the block that held it. This
 * is a diagnosis, and takes no care of time. */
#pragma once

#include "core/envelope/message.h"
#include "core/envelope/operation.h"

typedef struct {
    size_t recipient;   /* that opened, or came nearest to it; 0 if there is none */
    FormattedKey block; /* of size 0 unless the wrap is RFC 3211's */
    Secret cek;         /* of size 0 unless the recipient opened */
    Error failure;      /* why nothing opened, unless a finding says that */
} KeyBlock;

/* Tries the task's credentials at the end of a message's head, and tells the message's listener
 * what is wrong. content is the cipher that the CEK must fit, or NULL. Returns false only if the
 * system fails. The result starts out zeroed, and the caller wipes it. */
MUST_USE bool key_block_check(KeyBlock *found, Message *message, const CipherSpec *content,
                              const Task *task);

void print_key_block(Printer *printer, const KeyBlock *found);
