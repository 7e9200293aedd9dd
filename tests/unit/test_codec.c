#include "core/ber/scanner.h"
#include "helpers.h"

Test(codec, every_object_has_a_row_and_is_found_by_its_oid) {
    for (ObjectId id = 1; id < OID_COUNT; id++) {
        cr_assert(algorithm(id)->name, "object %d has no name", id);
        cr_assert_eq(algorithm_of_oid(algorithm_id(id).oid).id, id);
    }
}

Test(codec, oids_as_text) {
    static const char *const cases[][2] = {
        {"2a864886f70d010910030e", "1.2.840.113549.1.9.16.3.14"},
        {"00", "0.0"},
        {"4f", "1.39"},
        {"50", "2.0"},
        {"883703", "2.999.3"},
        /* X.667's example. */
        {"6983f09da7ebcfdee0c7a1a7b2c0948cc8f9d776",
         "2.25.329800735698586629295641978511506172918"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Label label = oid_label(hex(cases[i][0]));
        cr_assert_str_eq(label.text, cases[i][1]);
    }
    uint8_t endless[5000];
    for (int filler = 0x7f; filler <= 0xff; filler += 0x80) {
        memset(endless, filler, sizeof endless);
        cr_assert(strstr(oid_label(span_of(endless, sizeof endless)).text, "..."));
    }
}

Test(codec, der_headers_at_each_size) {
    static const struct {
        uint64_t length;
        const char *header;
    } cases[] = {{0, "0400"},
                 {127, "047f"},
                 {128, "048180"},
                 {256, "04820100"},
                 {UINT32_MAX, "0484ffffffff"},
                 {UINT64_C(1) << 32, "04850100000000"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint8_t bytes[HEADER_WRITE_MAX];
        Header header;
        assert_bytes(span_of(bytes, header_write(bytes, TAG_OCTET_STRING, cases[i].length)),
                     hex(cases[i].header));
        cr_assert(!header_read(&header, hex(cases[i].header)) && header.minimal &&
                  header.length == cases[i].length);
    }
}

Test(codec, regular_form) {
    Buffer out = {0};
    value_add_regular(&out,
                      hex("3080 0282000105 2480 0401aa 2403 0401bb 0000 bf8100 80 0500 0000 0000"));
    assert_bytes(buffer_span(&out), hex("300d 020105 0402aabb bf8100 02 0500"));
    buffer_free(&out);
}

Test(codec, a_set_of_is_sorted_by_its_encodings) {
    Buffer out = {0};
    Span values = hex("0403000001 0500 0401ff 020105 0403000000 0500 040a00000000000000000002 "
                      "040a00000000000000000001");
    values_add_sorted(&out, values);
    assert_bytes(buffer_span(&out),
                 hex("020105 0401ff 0403000000 0403000001 040a00000000000000000001 "
                     "040a00000000000000000002 0500 0500"));
    cr_assert(!values_are_sorted(values) && values_are_sorted(buffer_span(&out)));
    buffer_free(&out);
}

Test(mutator, repeats_itself_and_respects_its_room) {
    Span seed = vector("auth-enveloped-ber-indefinite-attributes");
    size_t changed = 0;
    for (unsigned round = 0; round < 2000; round++) {
        uint8_t first[2000], second[sizeof first];
        span_copy(first, seed);
        span_copy(second, seed);
        size_t size = cmsenv_mutate(first, seed.size, sizeof first, round);
        size_t tight = cmsenv_mutate(second, seed.size, seed.size, round);
        cr_assert_eq(tight, size <= seed.size ? size : 0);
        assert_bytes(span_of(second, tight ? tight : seed.size),
                     tight ? span_of(first, size) : seed);
        changed += !span_equal(span_of(first, size), seed);
    }
    cr_assert_gt(changed, 1800);
    cr_assert_eq(cmsenv_mutate((uint8_t *)hex("300502").data, 3, 3, 1), 0);
}

Test(support, the_text_checks_can_fail) {
    static const char *const bad[] = {"{",
                                      "{\"a\": 01}",
                                      "{\"a\": \"\x1b\"}",
                                      "{\"a\": \"\xc2\x9b\"}",
                                      "{\"a\": \"\xff\"}",
                                      "[1,]",
                                      "{} {}",
                                      "\"\\x\""};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        cr_assert_not(is_json(span_of_text(bad[i])), "%zu", i);
    cr_assert(is_json(SPAN_LITERAL("{\"a\": [1, -20, true, \"\\\"\xc3\xa4\"], \"b\": {}}\n")));
}
