#include "helpers.h"

static const size_t steps[] = {1, 3, 64, 1 << 20};

/* Requires one status and one error at every read size, and no output. */
static void assert_refused(cmsenv *env, Span message, cmsenv_status expected, const char *words) {
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        Span out;
        cr_assert_eq(open_in_steps(env, &out, message, steps[i]), expected, "%zu bytes: %s",
                     message.size, cmsenv_error(env));
        cr_assert(strstr(cmsenv_error(env), words), "%s", cmsenv_error(env));
        cr_assert(cmsenv_error_field(env)[0] && cmsenv_error_offset(env) <= message.size, "%s",
                  cmsenv_error(env));
        cr_assert_eq(out.size, 0);
    }
}

Test(bad_input, every_truncation) {
    static const char *const names[] = {"gcm-auth-attrs", "enveloped-attributes",
                                        "auth-enveloped-ber-everything",
                                        "enveloped-ber-indefinite-chunks"};
    cmsenv *env = opener("", false);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        Span message = vector(names[i]);
        for (size_t size = 1; size < message.size; size++) {
            assert_refused(env, span_first(message, size), CMSENV_MALFORMED, "cut short");
            cr_assert_eq(cmsenv_error_offset(env), size);
        }
    }
    assert_refused(env, NO_SPAN, CMSENV_MALFORMED, "empty");
}

Test(bad_input, every_truncation_of_pem) {
    Span pem = seal(with_password(handle("format=pem iterations=1")), SPAN_LITERAL("content"));
    cmsenv *env = opener("", false);
    for (size_t size = 1; size < pem.size - strlen("CMS-----\n"); size++)
        assert_refused(env, span_first(pem, size), CMSENV_MALFORMED, "");
}

Test(bad_input, no_changed_bit_of_an_authenticated_message_changes_its_content) {
    Span content = SPAN_LITERAL("content"),
         message = seal(with_password(handle("iterations=1")), content);
    cmsenv *env = opener("max-iterations=1000", false);
    size_t refused = 0;
    for (size_t bit = 0; bit < message.size * 8; bit++) {
        Span out;
        ((uint8_t *)message.data)[bit / 8] ^= (uint8_t)(1 << bit % 8);
        cmsenv_status status = open_in_steps(env, &out, message, 5);
        ((uint8_t *)message.data)[bit / 8] ^= (uint8_t)(1 << bit % 8);
        assert_bytes(out, status ? NO_SPAN : content);
        refused += status != CMSENV_OK;
    }
    cr_assert_gt(refused, message.size * 7);
}

Test(bad_input, the_suite_ends_alike_at_every_read_size) {
    cmsenv *env = opener("", false);
    for (const Vector *each = all_vectors(); each->name; each++) {
        cmsenv_buffer whole;
        cmsenv_status status = cmsenv_open_buffer(env, &whole, each->bytes.data, each->bytes.size);
        uint64_t offset = cmsenv_error_offset(env);
        Span expected = kept(&whole), out;
        cr_assert(status != CMSENV_MALFORMED || offset <= each->bytes.size, "%s has no offset",
                  each->name);
        for (size_t i = 0; i < COUNT_OF(steps); i++) {
            cr_assert_eq(open_in_steps(env, &out, each->bytes, steps[i]), status, "%s", each->name);
            cr_assert_eq(cmsenv_error_offset(env), offset, "%s", each->name);
            assert_bytes(out, expected);
        }
    }
}

#define OPENING "3080 06092a864886f70d010703 a080 3080 020103 3180"

Test(bad_input, broken_framing) {
    static const char *const cases[][2] = {
        {OPENING "0480", "primitive value has an indefinite length"},
        {OPENING "30ff", "reserved"},
        {OPENING "3088 ffffffffffffffff", "impossibly large"},
        {OPENING "3003 0405 00", "claims 7 bytes where its parent has 3"},
        {OPENING "3002 0000", "end-of-contents is out of place"},
        {OPENING "3002 3080 0000", "end-of-contents is missing"},
        {OPENING "3f05 00", "long form"},
        {OPENING "3f80 01 00", "leading zeros"},
        {OPENING "3fffffffffff 00", "too large"},
        {OPENING "2200", "an INTEGER is constructed"},
        {OPENING "1000", "a SEQUENCE is primitive"},
        {OPENING "0302 08ff", "unused bits"},
        {OPENING "2403 020100", "expected a piece of a string"},
        {"3080 06092a864886f70d010703 a080 3080 3100", "expected an INTEGER"},
        {"300b 06092a864886f70d010703", "missing"},
        {"3003 0601ff", "no valid OBJECT IDENTIFIER"},
        {"3003 010100", "neither a CMS envelope nor a RecipientInfo"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(opener("", false), hex(cases[i][0]), CMSENV_MALFORMED, cases[i][1]);
}

Test(limits, a_claimed_length_is_refused_before_it_arrives) {
    assert_refused(opener("", false), hex(OPENING "0485 0100000000"), CMSENV_LIMIT,
                   "--max-metadata");
}

Test(limits, deep_nesting) {
    Buffer message = {0};
    buffer_add(&message, hex(OPENING));
    for (int i = 0; i < 100000; i++)
        header_add(&message, TAG_SEQUENCE, INDEFINITE);
    assert_refused(opener("", false), buffer_span(&message), CMSENV_LIMIT, "--max-depth");
    assert_refused(opener("max-depth=1000", false), buffer_span(&message), CMSENV_LIMIT,
                   "1000 deep");
    buffer_free(&message);
}

Test(limits, each_admits_its_value_and_refuses_one_more) {
    static const char *const cases[][4] = {
        {"pbkdf2-sha256", "max-depth=8", "max-depth=7", "--max-depth"},
        {"pbkdf2-sha256", "max-iterations=1000", "max-iterations=999", "--max-iterations"},
        {"scrypt", "max-scrypt-memory=256K", "max-scrypt-memory=262143", "--max-scrypt-memory"},
        {"enveloped-unknown-recipient-too", "max-recipients=2", "max-recipients=1",
         "--max-recipients"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cr_assert_eq(open_in_steps(opener(cases[i][1], false), NULL, vector(cases[i][0]), 1),
                     CMSENV_OK, "%s", cases[i][1]);
        assert_refused(opener(cases[i][2], false), vector(cases[i][0]), CMSENV_LIMIT, cases[i][3]);
    }
}

Test(limits, content_does_not_count_as_metadata) {
    Span message = vector("content-aes-256-gcm-1000-bytes");
    cr_assert_eq(open_in_steps(opener("max-metadata=300", false), NULL, message, 1), CMSENV_OK);
    assert_refused(opener("max-metadata=200", false), message, CMSENV_LIMIT, "--max-metadata");
}

Test(limits, the_iteration_limit_spans_recipients) {
    cmsenv *env = handle("iterations=600");
    cr_assert(!cmsenv_add_password(env, "one", 3) && !cmsenv_add_password(env, "two", 3));
    Span message = seal(env, NO_SPAN);
    assert_refused(opener("max-iterations=1199", false), message, CMSENV_LIMIT,
                   "recipientInfos[2] at offset");
    cr_assert_eq(open_in_steps(opener("max-iterations=1200", false), NULL, message, 1),
                 CMSENV_DENIED);
}
