#include "core/keywrap/keywrap.h"
#include "helpers.h"

Test(rfc3394, section_4_6) {
    Wrapping with = {
        {CIPHER_AES, hex("000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F")},
        .sizes = ANY_CEK_SIZE};
    Span key = hex("00112233445566778899AABBCCDDEEFF000102030405060708090A0B0C0D0E0F");
    Span expected =
        hex("28C9F404C4B810F4 CBCCB35CFB87F826 3F5786E2D80ED326 CBC7F0E71A99F43B FB988B9B7A02DD21");
    Buffer wrapped = {0};
    Secret cek;
    Error error;
    cr_assert(key_wrap(&wrapped, OID_AES128_WRAP, &with, key, &error) &&
              rfc3394.unwrap(&cek, &with, expected, &error));
    assert_bytes(buffer_span(&wrapped), expected);
    assert_bytes(secret_span(&cek), key);
    buffer_free(&wrapped);
}

Test(rfc3217, triple_des_example) {
    Span iv = hex("5dd4cbfc96f5453b"),
         key = hex("2923bf85e06dd6ae529149f1f1bae9eab3a7da3d860d3e98");
    Span expected =
        hex("690107618ef092b3b48ca1796b234ae9fa33ebb4159604037db5d6a84eb3aac2768c632775a467d4");
    Wrapping with = {{CIPHER_DES3, hex("255e0d1c07b646dfb3134cc843ba8aa71f025b7c0838251f")},
                     .random = &(Random){fill_from_span, &iv},
                     .sizes = ANY_CEK_SIZE};
    Buffer wrapped = {0};
    Secret cek;
    Error error;
    cr_assert(key_wrap(&wrapped, OID_TDES_WRAP, &with, key, &error) &&
              rfc3217.unwrap(&cek, &with, expected, &error));
    assert_bytes(buffer_span(&wrapped), expected);
    assert_bytes(secret_span(&cek), key);
    for (size_t i = 0; i < wrapped.size; i++) {
        wrapped.data[i] ^= 2;
        cr_assert_not(rfc3217.unwrap(&cek, &with, buffer_span(&wrapped), &error));
        wrapped.data[i] ^= 2;
    }
    buffer_free(&wrapped);
}

Test(rfc3217, rc2_example) {
    if (!library_is_present(cipher_library(CIPHER_RC2)))
        cr_skip_test("RC2 needs Nettle");
    Wrapping with = {{CIPHER_RC2, hex("fd04fd08060707fb0003fefffd02fe05"), 40},
                     .sizes = ANY_CEK_SIZE};
    Span wrapped =
        hex("70e699fb5701f7833330fb71e87c85a420bdc99af05d22af5a0e48d35f3138986cbaafb4b28d4f35");
    Secret cek;
    Error error;
    cr_assert(rfc3217.unwrap(&cek, &with, wrapped, &error));
    assert_bytes(secret_span(&cek), hex("b70a25fbc9d86a86050ce0d711ead4d9"));
}

Test(rfc5990, the_four_identifiers_of_b_4) {
    static const char *const examples[][3] = {
        {"kdf3-sha256", "aes-128",
         "3047060b2a864886f70d010910030e30383029060728818c71020204301e3019060a2b8105108648092c01023"
         "00b0609608648016503040201020110300b0609608648016503040105"},
        {"kdf3-sha384", "aes-192",
         "3047060b2a864886f70d010910030e30383029060728818c71020204301e3019060a2b8105108648092c01023"
         "00b0609608648016503040202020118300b0609608648016503040119"},
        {"kdf3-sha512", "aes-256",
         "3047060b2a864886f70d010910030e30383029060728818c71020204301e3019060a2b8105108648092c01023"
         "00b0609608648016503040203020120300b060960864801650304012d"},
        {"kdf2-sha1", "des-ede",
         "3045060b2a864886f70d010910030e30363025060728818c71020204301a3015060a2b8105108648092c01013"
         "00706052b0e03021a020110300d060b2a864886f70d0109100306"},
    };
    cmsenv_buffer capability;
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        cr_assert(
            !cmsenv_rsa_kem_capability(handle(""), &capability, examples[i][0], examples[i][1]));
        assert_bytes(kept(&capability), hex(examples[i][2]));
    }
    cr_assert_eq(cmsenv_rsa_kem_capability(handle(""), &capability, "hkdf-sha256", "aes-128"),
                 CMSENV_USAGE);
}

Test(rfc5990, z_is_drawn_again_until_it_is_below_n) {
    Span draws = hex("ff00 0300 fe05"), bound = hex("0300");
    uint8_t z[2];
    Error error;
    cr_assert(random_below(&(Random){fill_from_span, &draws}, z, bound, &error));
    assert_bytes(span_of(z, sizeof z), hex("0205"));
}

Test(rfc5649, both_examples_of_section_6) {
    static const char *const examples[][2] = {
        {"c37b7e6492584340bed12207808941155068f738",
         "138bdeaa9b8fa7fc61f97742e72248ee5ae6ae5360d1ae6a5f54f373fa543b6a"},
        {"466f7250617369", "afbeb0f07dfbf5419200f2ccb50bb24f"}};
    Wrapping with = {{CIPHER_AES, hex("5840df6e29b02af1ab493b705bf16ea1ae8338f4dcc176a8")},
                     .sizes = ANY_CEK_SIZE};
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        Buffer wrapped = {0};
        Secret cek;
        Error failure;
        cr_assert(key_wrap(&wrapped, OID_AES128_WRAP_PAD, &with, hex(examples[i][0]), &failure));
        assert_bytes(buffer_span(&wrapped), hex(examples[i][1]));
        cr_assert(rfc5649.unwrap(&cek, &with, buffer_span(&wrapped), &failure));
        assert_bytes(secret_span(&cek), hex(examples[i][0]));
        wrapped.data[0] ^= 1;
        cr_assert(!rfc5649.unwrap(&cek, &with, buffer_span(&wrapped), &failure));
        buffer_free(&wrapped);
    }
}
