/* The fast base64 against libsodium's. */
#include "core/armor/armor.h"
#include "helpers.h"

#include <ctype.h>
#include <sodium.h>

Test(base64, every_size_both_ways) {
    uint8_t bytes[200], ours[300], back[sizeof bytes];
    char theirs[sizeof ours];
    for (uint32_t size = 0, state = 1; size <= sizeof bytes; size++) {
        for (size_t i = 0; i < size; i++)
            bytes[i] = (uint8_t)next_random(&state);
        Span text = span_of_text(
            sodium_bin2base64(theirs, sizeof theirs, bytes, size, sodium_base64_VARIANT_ORIGINAL));
        assert_bytes(span_of(ours, base64_encode(ours, span_of(bytes, size))), text);
        size_t decoded = base64_decode_groups(back, size, &text);
        assert_bytes(span_of(back, decoded), span_of(bytes, (size_t)size / 3 * 3));
    }
}

Test(base64, decoding_stops_at_every_other_character_in_every_place) {
    for (unsigned character = 0; character <= UINT8_MAX; character++) {
        bool valid = character && character < 0x80 &&
                     (isalnum((int)character) || strchr("+/", (int)character));
        for (size_t place = 0; place < 40; place++) {
            uint8_t text[40], out[30];
            memset(text, 'Q', sizeof text);
            text[place] = (uint8_t)character;
            cr_assert_eq(base64_decode_groups(out, sizeof out, &(Span){text, sizeof text}),
                         valid ? sizeof out : place / 4 * 3);
        }
    }
}
