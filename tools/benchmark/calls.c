/* Times calls of the C library beside OpenSSL's. Both have their keys loaded. */

/* cms.h declares its functions for PEM only after this. */
#include <openssl/pem.h>

#include <cmsenv.h>
#include <openssl/cms.h>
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
static enum { DER, PEM, SMIME } form;

static void require(bool holds) {
    if (!holds)
        abort();
}

static int write_by_peer(BIO *out, CMS_ContentInfo *message) {
    if (form == DER)
        return i2d_CMS_bio(out, message);
    return form == PEM ? PEM_write_bio_CMS(out, message) : SMIME_write_CMS(out, message, NULL, 0);
}

static CMS_ContentInfo *read_by_peer(void) {
    const unsigned char *at = sealed.data;
    if (form == DER)
        return d2i_CMS_ContentInfo(NULL, &at, (long)sealed.size);
    BIO *in = BIO_new_mem_buf(sealed.data, (int)sealed.size);
    CMS_ContentInfo *message =
        form == PEM ? PEM_read_bio_CMS(in, NULL, NULL, NULL) : SMIME_read_CMS(in, NULL);
    BIO_free(in);
    return message;
}

static void seal(void) {
    cmsenv_buffer message;
    require(!cmsenv_seal_buffer(env, &message, content, content_size));
    cmsenv_buffer_free(&message);
}

static void seal_by_peer(void) {
    BIO *in = BIO_new_mem_buf(content, (int)content_size), *out = BIO_new(BIO_s_mem());
    CMS_ContentInfo *message = CMS_encrypt(certificates, in, EVP_aes_256_gcm(), CMS_BINARY);
    require(message && write_by_peer(out, message));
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
    BIO *out = BIO_new(BIO_s_mem());
    CMS_ContentInfo *message = read_by_peer();
    require(
        message &&
        CMS_decrypt(message, private_key, sk_X509_value(certificates, 0), NULL, out, CMS_BINARY) &&
        BIO_ctrl_pending(out) == content_size);
    CMS_ContentInfo_free(message);
    BIO_free(out);
}

static void dump(void) {
    cmsenv_buffer text;
    require(!cmsenv_dump_buffer(env, &text, sealed.data, sealed.size));
    cmsenv_buffer_free(&text);
}

static void dump_by_peer(void) {
    BIO *out = BIO_new(BIO_s_mem());
    CMS_ContentInfo *message = read_by_peer();
    require(message && CMS_ContentInfo_print_ctx(out, message, 0, NULL));
    CMS_ContentInfo_free(message);
    BIO_free(out);
}

static void lint(void) {
    cmsenv_buffer text;
    require(!cmsenv_lint_buffer(env, &text, sealed.data, sealed.size));
    cmsenv_buffer_free(&text);
}

/* OpenSSL has no lint, so it only parses. */
static void lint_by_peer(void) {
    CMS_ContentInfo *message = read_by_peer();
    require(message);
    CMS_ContentInfo_free(message);
}

static void rewrap(void) {
    cmsenv_buffer message;
    require(!cmsenv_rewrap_buffer(env, &message, sealed.data, sealed.size) &&
            message.size > sealed.size);
    cmsenv_buffer_free(&message);
}

static void rewrap_by_peer(void) {
    BIO *out = BIO_new(BIO_s_mem());
    CMS_ContentInfo *message = read_by_peer();
    require(message && CMS_decrypt_set1_pkey(message, private_key, NULL));
    CMS_RecipientInfo *added = CMS_add1_recipient_cert(message, sk_X509_value(certificates, 0), 0);
    require(added && CMS_RecipientInfo_encrypt(message, added) && write_by_peer(out, message));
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
static void compare(const char *verb, const char *what, void (*ours)(void), void (*theirs)(void)) {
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
    printf("| C, %s %s | %.0f | OpenSSL %d | %.0f | %.2f |\n", verb, what, times[0][TURNS / 2],
           OPENSSL_VERSION_MAJOR, times[1][TURNS / 2], times[1][TURNS / 2] / times[0][TURNS / 2]);
}

static void read_key_file(const char *path) {
    FILE *file = fopen(path, "r");
    require(file);
    key_file[fread(key_file, 1, sizeof key_file - 1, file)] = '\0';
    require(fclose(file) == 0);
}

static void add_certificate(const char *path) {
    read_key_file(path);
    require(!cmsenv_add_certificate(env, key_file, strlen(key_file)));
    require(sk_X509_push(certificates,
                         PEM_read_bio_X509(BIO_new_mem_buf(key_file, -1), NULL, NULL, NULL)));
}

static void take_key_pair(const char *key, const char *certificate) {
    env = cmsenv_new();
    certificates = sk_X509_new_null();
    add_certificate(certificate);
    read_key_file(key);
    require(!cmsenv_use_key(env, key_file, strlen(key_file), NULL, 0));
    private_key = key_for_peer();
}

static void seal_and_open(const char *what, size_t size) {
    content_size = size;
    cmsenv_buffer_free(&sealed);
    require(!cmsenv_seal_buffer(env, &sealed, content, size));
    compare("seal", what, seal, seal_by_peer);
    compare("open", what, open_message, open_by_peer);
}

static void in_other_forms(void) {
    static const char *const names[] = {"ber", "pem", "smime"};
    for (form = PEM; form <= SMIME; form++) {
        require(!cmsenv_set(env, "format", names[form]));
        seal_and_open(form == PEM ? "300 KiB as PEM" : "300 KiB as S/MIME", 300 << 10);
    }
    form = DER;
}

static void with_many_recipients(void) {
    take_key_pair("ec.key", "ec.crt");
    read_key_file("ec.crt");
    require(!cmsenv_use_certificate(env, key_file, strlen(key_file)));
    for (int number = 1; number < 100; number++) {
        char path[32];
        (void)snprintf(path, sizeof path, "other%d.crt", number);
        add_certificate(path);
    }
    seal_and_open("1 KiB, 100 times P-256", SMALL);
    compare("lint", "100 recipients", lint, lint_by_peer);
    compare("dump", "100 recipients", dump, dump_by_peer);
}

int main(void) {
    memset(content, 7, sizeof content);
    if (strcmp(cmsenv_engine(), "mbedtls") == 0) {
        compare("wrap", "for the default password, in the flat core", derive, derive_by_peer);
        return 0;
    }
    take_key_pair("ec.key", "ec.crt");
    compare("load", "a P-256 key", load, load_by_peer);
    seal_and_open("1 KiB, P-256", SMALL);
    seal_and_open("5 MiB", 5 << 20);
    seal_and_open("64 MiB", LARGE);
    in_other_forms();
    with_many_recipients();
    take_key_pair("rsa.key", "rsa.crt");
    seal_and_open("1 KiB, RSA-2048", SMALL);
    seal_and_open("100 KiB, RSA-2048", 100 << 10);
    take_key_pair("rsa.key", "next.crt");
    compare("rewrap", "100 KiB, RSA-2048", rewrap, rewrap_by_peer);
    return 0;
}
