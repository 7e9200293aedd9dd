/* Diffie-Hellman beside mbedTLS 4, which knows only fixed groups. GMP does the arithmetic. */
#include "core/crypto/crypto.h"
#include "core/crypto/hogweed.h"

static bool is_one(Span number) {
    while (number.size > 1 && number.data[0] == 0)
        span_take(&number, 1);
    return number.size == 1 && number.data[0] == 1;
}

/* A square of 1 shows the two values that are too small a subgroup, 1 and p - 1. */
bool dh_power(uint8_t *out, const DhGroup *group, Span base, Span exponent, Error *error) {
    Span p = group->p, result = span_of(out, p.size);
    return library_require(LIBRARY_HOGWEED, "Diffie-Hellman with mbedTLS 4", error) &&
           ((hogweed_power(out, base, SPAN_LITERAL("\2"), p) && !is_one(result) &&
             hogweed_power(out, base, group->q, p) && is_one(result) &&
             hogweed_power(out, base, exponent, p)) ||
            FAIL(error, CMSENV_MALFORMED, "the Diffie-Hellman value is not in the key's group"));
}
