/* The rules of lint's option "audit": what is legal, but weak today. */
#pragma once

#include "core/envelope/message.h"
#include "core/envelope/request.h"

/* Tells a whole message's listener of each. A salt or IV is compared with all that the request has
 * met. */
MUST_USE bool flag_weak_choices(Message *message, Request *request);
