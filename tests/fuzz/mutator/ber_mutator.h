/* A structure-aware mutator for BER and DER. It changes one value in the tag-length-value tree and
 * keeps every length around it right. It needs only the C library and oids.inc, so it can serve a
 * harness for any decoder. */
#ifndef BER_MUTATOR_H
#define BER_MUTATOR_H

#include <stddef.h>
#include <stdint.h>

/* Changes up to size bytes in place, within room bytes, and returns their new size. */
typedef size_t BerByteMutator(uint8_t *data, size_t size, size_t room);

/* Mutates data in place, the same way for the same seed, and returns its new size. Returns 0 and
 * leaves data alone if it is not BER or the result would not fit in room. mutate_bytes changes the
 * contents of primitive values; it may be NULL. */
size_t ber_mutate(uint8_t *data, size_t size, size_t room, unsigned seed,
                  BerByteMutator *mutate_bytes);

#endif
