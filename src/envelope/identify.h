/* Tells from its first bytes which CMS message, if any, some data is. */
#pragma once

#include "armor/reader.h"

ContentKind identify_content(Span start);
