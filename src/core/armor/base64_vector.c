/* Base64 on sixteen characters at a time, where the processor has SSSE3. Each function does as many
 * groups of four characters as it can, which may be none, and returns their number. */
#include "core/armor/armor.h"

#if defined(__x86_64__) && !defined(CMSENV_SMALL)

#include <tmmintrin.h>

#define WITH_SSSE3 __attribute__((target("ssse3")))

static __m128i above(__m128i bytes, int bound) {
    return _mm_cmpgt_epi8(bytes, _mm_set1_epi8((char)bound));
}

static __m128i where(__m128i mask, int value) {
    return _mm_and_si128(mask, _mm_set1_epi8((char)value));
}

/* What to add to each character of a range to get its value. It is 0 for no range of base64. */
static __m128i shift_within(__m128i text, int first, int last, int first_value) {
    return where(_mm_andnot_si128(above(text, last), above(text, first - 1)), first_value - first);
}

WITH_SSSE3 static size_t decode(uint8_t *out, const uint8_t *text, size_t groups) {
    const __m128i byte_order = _mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0);
    size_t done = 0;
    for (; done + 4 <= groups; done += 4) {
        __m128i characters = _mm_loadu_si128((const __m128i *)(text + 4 * done));
        __m128i shift =
            shift_within(characters, 'A', 'Z', 0) | shift_within(characters, 'a', 'z', 26) |
            shift_within(characters, '0', '9', 52) | shift_within(characters, '+', '+', 62) |
            shift_within(characters, '/', '/', 63);
        if (_mm_movemask_epi8(_mm_cmpeq_epi8(shift, _mm_setzero_si128())))
            break;
        /* Joins neighbours into 12 bits, and those into 24. */
        __m128i pairs =
            _mm_maddubs_epi16(_mm_add_epi8(characters, shift), _mm_set1_epi16(1 << 8 | 64));
        __m128i bytes =
            _mm_shuffle_epi8(_mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 4096)), byte_order);
        uint32_t last = (uint32_t)_mm_cvtsi128_si32(_mm_srli_si128(bytes, 8));
        _mm_storel_epi64((__m128i *)(out + 3 * done), bytes);
        memcpy(out + 3 * done + 8, &last, sizeof last);
    }
    return done;
}

static __m128i keep(__m128i words, int bits) {
    return _mm_and_si128(words, _mm_set1_epi32(bits));
}

WITH_SSSE3 static size_t encode(uint8_t *out, const uint8_t *bytes, size_t groups) {
    const __m128i as_numbers = _mm_setr_epi8(2, 1, 0, -1, 5, 4, 3, -1, 8, 7, 6, -1, 11, 10, 9, -1);
    size_t done = 0;
    for (; done + 4 <= groups; done += 4) {
        int last;
        memcpy(&last, bytes + 3 * done + 8, sizeof last);
        __m128i first = _mm_loadl_epi64((const __m128i *)(bytes + 3 * done));
        __m128i bits =
            _mm_shuffle_epi8(_mm_unpacklo_epi64(first, _mm_cvtsi32_si128(last)), as_numbers);
        __m128i values = _mm_srli_epi32(bits, 18) | keep(_mm_srli_epi32(bits, 4), 63 << 8) |
                         keep(_mm_slli_epi32(bits, 10), 63 << 16) |
                         keep(_mm_slli_epi32(bits, 24), 63 << 24);
        /* Each range of the alphabet corrects the one before it. */
        __m128i text = _mm_add_epi8(values, _mm_set1_epi8('A'));
        text = _mm_add_epi8(text, where(above(values, 25), 'a' - 'Z' - 1));
        text = _mm_add_epi8(text, where(above(values, 51), '0' - 'z' - 1));
        text = _mm_add_epi8(text, where(above(values, 61), '+' - '9' - 1));
        text = _mm_add_epi8(text, where(above(values, 62), '/' - '+' - 1));
        _mm_storeu_si128((__m128i *)(out + 4 * done), text);
    }
    return done;
}

size_t vector_decode_groups(uint8_t *out, const uint8_t *text, size_t groups) {
    return __builtin_cpu_supports("ssse3") ? decode(out, text, groups) : 0;
}

size_t vector_encode_groups(uint8_t *out, const uint8_t *bytes, size_t groups) {
    return __builtin_cpu_supports("ssse3") ? encode(out, bytes, groups) : 0;
}

#else

size_t vector_decode_groups(uint8_t *out, const uint8_t *text, size_t groups) {
    (void)out, (void)text, (void)groups;
    return 0;
}

size_t vector_encode_groups(uint8_t *out, const uint8_t *bytes, size_t groups) {
    (void)out, (void)bytes, (void)groups;
    return 0;
}

#endif
