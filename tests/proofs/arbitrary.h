/* Values that stand for every possible one at once, for Frama-C's abstract interpreter. A compiler
 * sees these files only in order to lint them. */
#pragma once

#include "base/base.h"

/* The split form analyses each value on its own. */
#ifdef __FRAMAC__
#include <__fc_builtin.h>
#else
int Frama_C_interval(int least, int most);
int Frama_C_interval_split(int least, int most);
void Frama_C_make_unknown(char *bytes, size_t size);
#endif

/* tools/prove wants to see this reached, so that no proof holds by never getting there. */
void Frama_C_show_each_success(void);

/* The proof fails unless this is true in every case. */
void must_hold(bool condition);

/* The proof fails unless every byte can be read, and was written. */
void must_be_readable(Span bytes);

/* Returns a block of exactly this size, with any contents. The caller frees it. */
uint8_t *arbitrary_bytes(size_t size);

/* Any limits on a CEK's size that a cipher may state. */
KeySizes arbitrary_key_sizes(void);
