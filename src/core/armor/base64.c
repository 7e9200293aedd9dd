/* Fast base64 for messages. It is not constant-time, because ciphertext is not secret. */
#include "core/armor/armor.h"

static const uint8_t alphabet[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

const uint8_t base64_table[256] = {
    ['A'] = 1,  ['B'] = 2,  ['C'] = 3,  ['D'] = 4,  ['E'] = 5,  ['F'] = 6,  ['G'] = 7,  ['H'] = 8,
    ['I'] = 9,  ['J'] = 10, ['K'] = 11, ['L'] = 12, ['M'] = 13, ['N'] = 14, ['O'] = 15, ['P'] = 16,
    ['Q'] = 17, ['R'] = 18, ['S'] = 19, ['T'] = 20, ['U'] = 21, ['V'] = 22, ['W'] = 23, ['X'] = 24,
    ['Y'] = 25, ['Z'] = 26, ['a'] = 27, ['b'] = 28, ['c'] = 29, ['d'] = 30, ['e'] = 31, ['f'] = 32,
    ['g'] = 33, ['h'] = 34, ['i'] = 35, ['j'] = 36, ['k'] = 37, ['l'] = 38, ['m'] = 39, ['n'] = 40,
    ['o'] = 41, ['p'] = 42, ['q'] = 43, ['r'] = 44, ['s'] = 45, ['t'] = 46, ['u'] = 47, ['v'] = 48,
    ['w'] = 49, ['x'] = 50, ['y'] = 51, ['z'] = 52, ['0'] = 53, ['1'] = 54, ['2'] = 55, ['3'] = 56,
    ['4'] = 57, ['5'] = 58, ['6'] = 59, ['7'] = 60, ['8'] = 61, ['9'] = 62, ['+'] = 63, ['/'] = 64};

size_t base64_decode_groups(uint8_t *out, size_t room, Span *text) {
    size_t most = smaller(text->size / 4, room / 3);
    size_t groups = vector_decode_groups(out, text->data, most);
    for (out += 3 * groups; groups < most; groups++, out += 3) {
        const uint8_t *in = text->data + 4 * groups;
        /* Any other character wraps around and sets the top bits. */
        uint32_t bits = (base64_table[in[0]] - 1U) << 18 | (base64_table[in[1]] - 1U) << 12 |
                        (base64_table[in[2]] - 1U) << 6 | (base64_table[in[3]] - 1U);
        if (bits >> 24)
            break;
        out[0] = (uint8_t)(bits >> 16);
        out[1] = (uint8_t)(bits >> 8);
        out[2] = (uint8_t)bits;
    }
    span_take(text, groups * 4);
    return groups * 3;
}

static void encode_group(uint8_t *out, const uint8_t *in) {
    uint32_t bits = (uint32_t)in[0] << 16 | (uint32_t)in[1] << 8 | in[2];
    const uint8_t group[] = {alphabet[bits >> 18], alphabet[bits >> 12 & 63],
                             alphabet[bits >> 6 & 63], alphabet[bits & 63]};
    memcpy(out, group, sizeof group);
}

size_t base64_encode(uint8_t *out, Span bytes) {
    size_t groups = bytes.size / 3, left = bytes.size % 3;
    for (size_t i = vector_encode_groups(out, bytes.data, groups); i < groups; i++)
        encode_group(out + 4 * i, bytes.data + 3 * i);
    if (left == 0)
        return 4 * groups;
    uint8_t last[3] = {0};
    span_copy(last, span_after(bytes, 3 * groups));
    encode_group(out + 4 * groups, last);
    memset(out + 4 * groups + left + 1, '=', 3 - left);
    return 4 * groups + 4;
}
