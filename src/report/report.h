/* The operations that need no secret. */
#pragma once

#include "envelope/job.h"

MUST_USE Operation report_inspect, report_lint;
