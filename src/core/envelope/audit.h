/* The rules about a message as a whole. None of them blocks, so only reports need them. */
#pragma once

#include "core/envelope/message.h"

/* Call it once the whole message is read. */
void message_audit(Message *message);
