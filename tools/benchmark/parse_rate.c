/* Prints how many times a second cmsenv, and then OpenSSL, parse the DER on standard input. Each
 * decodes every recipient. */
#include <cmsenv.h>
#include <openssl/cms.h>
#include <stdio.h>
#include <time.h>

static unsigned char message[1 << 16];
static size_t size;

static size_t parse_with_cmsenv(void *env) {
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
    double ours = rate(parse_with_cmsenv, env, recipients),
           theirs = rate(parse_with_openssl, NULL, recipients);
    cmsenv_free(env);
    printf("%.0f %.0f\n", ours, theirs);
    return recipients == 0 || ours == 0 || theirs == 0;
}
