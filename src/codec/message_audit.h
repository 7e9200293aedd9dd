/* The rules about a message as a whole. None of them blocks, so only reports need them. */
#pragma once

#include "codec/message.h"

/* Call it once the whole message is read. Returns false only if memory ran out. */
MUST_USE bool message_audit(Message *message, Error *error);
