/* Copies one binary message. All of it counts toward max-metadata. */
#pragma once

#include "core/envelope/operation.h"

extern const Operation extract_operation;
