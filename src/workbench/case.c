#include "workbench/case.h"

const TestKey test_keys[TEST_KEY_COUNT] = {
    {"rsa.pem", TEST_RSA},       {"p256.pem", TEST_P256},
    {"p384.pem", TEST_P384},     {"p521.pem", TEST_P521},
    {"x25519.pem", TEST_X25519}, {"x448.pem", TEST_X448},
    {"dh.pem", TEST_DH},         {"ml-kem-768.pem", TEST_ML_KEM_768}};

void add_case(CaseList *list, const Case *recipe, const char *name, ...) {
    char full_name[120];
    va_list arguments;
    va_start(arguments, name);
    (void)vsnprintf(full_name, sizeof full_name, name, arguments);
    va_end(arguments);
    list->add(list, recipe, full_name);
}
