/* Prints how many times a second the DER on standard input is parsed in three ways, each of which
 * does more than the one before: cmsenv_parse(), which decodes a recipient only when asked about
 * it; OpenSSL, which decodes recipients but not their algorithms' parameters; and cmsenv with every
 * recipient and parameter decoded and checked. */
#include <cmsenv.h>
#include <openssl/cms.h>
#include <stdio.h>
#include <time.h>

static unsigned char message[1 << 16];
static size_t size;

static size_t parse_with_cmsenv(void *env) {
    cmsenv_message *parsed;
    if (cmsenv_parse_buffer(env, &parsed, message, size) != CMSENV_OK)
        return 0;
    size_t count = cmsenv_message_count(parsed, CMSENV_RECIPIENTS);
    cmsenv_message_free(parsed);
    return count;
}

static size_t check_with_cmsenv(void *env) {
    cmsenv_message *parsed;
    size_t count = 0;
    if (cmsenv_parse_buffer(env, &parsed, message, size) != CMSENV_OK)
        return 0;
    while (cmsenv_message_value(parsed, CMSENV_RECIPIENTS, count + 1, "type"))
        count++;
    cmsenv_message_free(parsed);
    return count;
}

static size_t parse_with_openssl(void *unused) {
    (void)unused;
    const unsigned char *cursor = message;
    CMS_ContentInfo *parsed = d2i_CMS_ContentInfo(NULL, &cursor, (long)size);
    int count = parsed ? sk_CMS_RecipientInfo_num(CMS_get0_RecipientInfos(parsed)) : 0;
    CMS_ContentInfo_free(parsed);
    return (size_t)count;
}

static double rate(size_t (*parse)(void *), void *context, size_t recipients) {
    enum { ROUNDS = 30000 };
    clock_t start = clock();
    for (int i = 0; i < ROUNDS; i++)
        if (parse(context) != recipients)
            return 0;
    return ROUNDS * (double)CLOCKS_PER_SEC / (double)(clock() - start);
}

int main(void) {
    size = fread(message, 1, sizeof message, stdin);
    cmsenv *env = cmsenv_new();
    size_t recipients = parse_with_openssl(NULL);
    double parsed = rate(parse_with_cmsenv, env, recipients);
    double theirs = rate(parse_with_openssl, NULL, recipients);
    double checked = rate(check_with_cmsenv, env, recipients);
    cmsenv_free(env);
    printf("%.0f %.0f %.0f\n", parsed, theirs, checked);
    return recipients == 0 || parsed == 0 || theirs == 0 || checked == 0;
}
