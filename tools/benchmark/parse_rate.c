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

typedef struct {
    size_t (*parse)(void *context);
    clock_t spent;
} Way;

int main(void) {
    enum { TURNS = 100, PARSES_IN_A_TURN = 500, WAY_COUNT = 3 };
    Way ways[WAY_COUNT] = {{parse_with_cmsenv}, {parse_with_openssl}, {check_with_cmsenv}};
    size = fread(message, 1, sizeof message, stdin);
    cmsenv *env = cmsenv_new();
    size_t recipients = parse_with_openssl(NULL), wrong = recipients == 0;
    /* The ways take short turns, so that a slow spell of the machine hits them alike. */
    for (int turn = 0; turn < TURNS * WAY_COUNT; turn++) {
        Way *way = &ways[turn % WAY_COUNT];
        clock_t start = clock();
        for (int i = 0; i < PARSES_IN_A_TURN; i++)
            wrong += way->parse(env) != recipients;
        way->spent += clock() - start;
    }
    cmsenv_free(env);
    for (int i = 0; i < WAY_COUNT; i++)
        printf("%.0f ", TURNS * PARSES_IN_A_TURN * (double)CLOCKS_PER_SEC / (double)ways[i].spent);
    return wrong != 0;
}
