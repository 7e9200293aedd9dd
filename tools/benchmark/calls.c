/* Times calls of the C library beside OpenSSL's. Both have their keys loaded. */
#include <cmsenv.h>
#include <openssl/cms.h>
#include <openssl/pem.h>
#include <stdbool.h>
#include <string.h>
#include <time.h>

enum { SMALL = 1 << 10, LARGE = 64 << 20, ITERATIONS = 600000 };

static unsigned char content[LARGE];
static size_t content_size;
static char key_file[4096];
static cmsenv *env;
static cmsenv_buffer sealed;
static STACK_OF(X509) * certificates;
static EVP_PKEY *private_key;

static void require(bool holds) {
    if (!holds)
        abort();
}

static void seal(void) {
    cmsenv_buffer message;
    require(!cmsenv_seal_buffer(env, &message, content, content_size));
    cmsenv_buffer_free(&message);
}

static void seal_by_peer(void) {
    BIO *in = BIO_new_mem_buf(content, (int)content_size), *out = BIO_new(BIO_s_mem());
    CMS_ContentInfo *message = CMS_encrypt(certificates, in, EVP_aes_256_gcm(), CMS_BINARY);
    require(message && i2d_CMS_bio(out, message));
    CMS_ContentInfo_free(message);
    BIO_free(in);
    BIO_free(out);
}

static void open_message(void) {
    cmsenv_buffer plaintext;
    require(!cmsenv_open_buffer(env, &plaintext, sealed.data, sealed.size) &&
            plaintext.size == content_size);
    cmsenv_buffer_free(&plaintext);
}

static void open_by_peer(void) {
    const unsigned char *at = sealed.data;
    BIO *out = BIO_new(BIO_s_mem());
    CMS_ContentInfo *message = d2i_CMS_ContentInfo(NULL, &at, (long)sealed.size);
    require(
        message &&
        CMS_decrypt(message, private_key, sk_X509_value(certificates, 0), NULL, out, CMS_BINARY) &&
        BIO_ctrl_pending(out) == content_size);
    CMS_ContentInfo_free(message);
    BIO_free(out);
}

static void load(void) {
    cmsenv *own = cmsenv_new();
    require(!cmsenv_use_key(own, key_file, strlen(key_file), NULL, 0));
    cmsenv_free(own);
}

static EVP_PKEY *key_for_peer(void) {
    BIO *in = BIO_new_mem_buf(key_file, -1);
    EVP_PKEY *key = PEM_read_bio_PrivateKey(in, NULL, NULL, NULL);
    require(key);
    BIO_free(in);
    return key;
}

static void load_by_peer(void) {
    EVP_PKEY_free(key_for_peer());
}

static void derive(void) {
    cmsenv_buffer info;
    require(!cmsenv_password_wrap(&info, content, 32, "secret", 6));
    cmsenv_buffer_free(&info);
}

static void derive_by_peer(void) {
    unsigned char key[32];
    require(PKCS5_PBKDF2_HMAC("secret", 6, content, 16, ITERATIONS, EVP_sha256(), sizeof key, key));
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The two take turns, and each one's median counts. */
static void compare(const char *title, void (*ours)(void), void (*theirs)(void)) {
    enum { TURNS = 5 };
    double times[2][TURNS];
    for (int turn = 0; turn < 2 * TURNS; turn++) {
        clock_t start = clock();
        int count = 0;
        for (; clock() - start < CLOCKS_PER_SEC / 10; count++)
            (turn % 2 ? theirs : ours)();
        times[turn % 2][turn / 2] = 1e6 * (double)(clock() - start) / CLOCKS_PER_SEC / count;
    }
    for (int side = 0; side < 2; side++)
        qsort(times[side], TURNS, sizeof(double), by_value);
    printf("| %s | %.0f | OpenSSL %d | %.0f | %.2f |\n", title, times[0][TURNS / 2],
           OPENSSL_VERSION_MAJOR, times[1][TURNS / 2], times[1][TURNS / 2] / times[0][TURNS / 2]);
}

static void read_key_file(const char *path) {
    FILE *file = fopen(path, "r");
    require(file);
    key_file[fread(key_file, 1, sizeof key_file - 1, file)] = '\0';
    require(fclose(file) == 0);
}

static void take_key_pair(const char *key, const char *certificate) {
    env = cmsenv_new();
    certificates = sk_X509_new_null();
    read_key_file(certificate);
    require(!cmsenv_add_certificate(env, key_file, strlen(key_file)));
    require(sk_X509_push(certificates,
                         PEM_read_bio_X509(BIO_new_mem_buf(key_file, -1), NULL, NULL, NULL)));
    read_key_file(key);
    require(!cmsenv_use_key(env, key_file, strlen(key_file), NULL, 0));
    private_key = key_for_peer();
}

static void seal_and_open(const char *sealing, const char *opening, size_t size) {
    content_size = size;
    require(!cmsenv_seal_buffer(env, &sealed, content, size));
    compare(sealing, seal, seal_by_peer);
    compare(opening, open_message, open_by_peer);
    cmsenv_buffer_free(&sealed);
}

int main(void) {
    memset(content, 7, sizeof content);
    if (strcmp(cmsenv_engine(), "mbedtls") == 0) {
        compare("Flat core, the default password", derive, derive_by_peer);
        return 0;
    }
    take_key_pair("ec.key", "ec.crt");
    compare("C, load a P-256 key", load, load_by_peer);
    seal_and_open("C, seal 1 KiB, P-256", "C, open 1 KiB, P-256", SMALL);
    take_key_pair("rsa.key", "rsa.crt");
    seal_and_open("C, seal 1 KiB, RSA-2048", "C, open 1 KiB, RSA-2048", SMALL);
    seal_and_open("C, seal 64 MiB", "C, open 64 MiB", LARGE);
    return 0;
}
