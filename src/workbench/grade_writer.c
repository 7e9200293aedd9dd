/* Grades a program that writes recipients or whole messages, for a password or by RSA-KEM. */
#include "core/keys/keys.h"
#include "workbench/grader.h"

typedef enum { OF_CEK = 1, OF_PLAINTEXT = 2, OF_EITHER = 3 } Inputs;

typedef struct {
    Inputs inputs;
    size_t size;
    bool is_required;
    const char *name;     /* NULL for one that is named by its size */
    const char *password; /* NULL for the usual one */
    bool is_repeated;
    const char *key; /* for RSA-KEM; NULL for the usual one */
} WriterCase;

#define SIXTY_BYTES "a password of many words, which is far longer than one block"

/* With its four bytes before it, a CEK of 12, 20, 28 or 44 bytes needs no padding in blocks of 8 or
 * 16, but 12 bytes fill only one block of 16, where two are due. */
/* clang-format off */
static const WriterCase cases[] = {
    {OF_CEK, 16, true}, {OF_CEK, 24, true}, {OF_CEK, 32, true},
    {OF_CEK, 5}, {OF_CEK, 7}, {OF_CEK, 8}, {OF_CEK, 11}, {OF_CEK, 12}, {OF_CEK, 13},
    {OF_CEK, 19}, {OF_CEK, 20}, {OF_CEK, 21}, {OF_CEK, 27}, {OF_CEK, 28}, {OF_CEK, 29},
    {OF_CEK, 44}, {OF_CEK, 48}, {OF_CEK, 64}, {OF_CEK, 128}, {OF_CEK, 252}, {OF_CEK, 255},
    {OF_PLAINTEXT, 0, true}, {OF_PLAINTEXT, 1, true}, {OF_PLAINTEXT, 15, true},
    {OF_PLAINTEXT, 16, true}, {OF_PLAINTEXT, 17, true}, {OF_PLAINTEXT, 70000, true},
    {OF_EITHER, 16, true, "password-short", "x"},
    {OF_EITHER, 16, true, "password-spaces", " two  words "},
    {OF_EITHER, 16, true, "password-long", SIXTY_BYTES " of SHA-1"},
    {OF_EITHER, 16, true, "password-longer", SIXTY_BYTES SIXTY_BYTES " of SHA-512"},
    {OF_EITHER, 16, true, "password-accents", PASSWORD_WITH_ACCENTS},
    {OF_EITHER, 16, true, "password-beyond-latin-1", PASSWORD_BEYOND_LATIN_1},
    {OF_EITHER, 16, true, "repeated", .is_repeated = true},
    /* Its modulus starts with the bytes 01 00 00, so nearly every Z starts with a zero. */
    {OF_EITHER, 16, false, "leading-zero", .key = TEST_RSA_2049},
};
/* clang-format on */

enum { REPETITIONS = 3 };

/* Names each value that two calls had in common. */
static bool has_repeated(Buffer *explanation, const Verdict *calls) {
    static const char *const explanations[FRESH_COUNT] = {
        [FRESH_Z] = "Z; RFC 5990, A.2 draws it at random",
        [FRESH_SALT] = "salt; RFC 8018, 4.1 draws it at random",
        [FRESH_WRAP_IV] = "IV for the wrap; RFC 3211, 2.3.4 wants a new one",
        [FRESH_PADDING] = "padding of the key; RFC 3211, 2.3.1 draws it at random",
        [FRESH_CEK] = "CEK; RFC 5652, 6.3 draws it at random",
        [FRESH_CONTENT_IV] = "IV or nonce for the content; RFC 5652, 14 wants a new one"};
    bool is_any_repeated = false;
    for (FreshValue each = 0; each < FRESH_COUNT; each++) {
        bool is_repeated = false;
        for (size_t i = 0; i < REPETITIONS; i++)
            is_repeated |=
                calls[i].values[each].size &&
                span_equal(calls[i].values[each], calls[(i + 1) % REPETITIONS].values[each]);
        if (is_repeated)
            buffer_print(explanation, "two calls gave the same %s\n", explanations[each]);
        is_any_repeated |= is_repeated;
    }
    return is_any_repeated;
}

static bool call_writer(Verdict *verdict, Grading *grading, cmsenv_case *given, KeyMaterial opener,
                        Span input) {
    cmsenv_ending ending;
    if (!grading_run(grading, &ending, given))
        return false;
    if (ending == CMSENV_ENDED_IN_SUCCESS)
        return judge_written(verdict, grading, given, opener, input);
    verdict->grade = ending == CMSENV_ENDED_IN_FAILURE ? REFUSED : grade_of_ending(ending);
    return true;
}

static const char *section_of(const WriterCase *each, bool is_rsa_kem, bool is_bare) {
    if (is_rsa_kem)
        return "RFC 5990 A.2, RFC 9690";
    if (each->password)
        return "RFC 8018 3";
    return is_bare ? "RFC 3211 2.3.1" : "RFC 3211 2.2, RFC 5652 6.3";
}

static bool run_case(Grading *grading, const WriterCase *each, cmsenv_case *given,
                     KeyMaterial opener, Span input) {
    Verdict calls[REPETITIONS] = {0}, verdict = {PASSED};
    for (size_t i = 0; verdict.grade == PASSED && i < (each->is_repeated ? REPETITIONS : 1); i++) {
        if (!call_writer(&calls[i], grading, given, opener, input))
            return false;
        verdict = calls[i];
    }
    if (verdict.grade == PASSED && has_repeated(&grading->remarks[REMARK_EXPLANATION], calls))
        verdict = (Verdict){REPEATED, rule(RULE_VALUE_REUSED)->name};
    if (verdict.grade == REFUSED && grading->request->workbench.only_required && !each->is_required)
        verdict.grade = UNSUPPORTED;
    given->message = (const unsigned char *)buffer_text(&grading->output);
    given->message_size = grading->output.size;
    return grading_add(grading,
                       (Result){.section = section_of(each, given->certificate, given->cek),
                                .rule = verdict.rule,
                                .is_required = each->is_required,
                                .grade = verdict.grade},
                       given);
}

static bool run_if_chosen(Grading *grading, size_t index, Inputs input) {
    const WriterCase *each = &cases[index];
    const CaseChoice *choice = &grading->request->workbench.cases;
    const char *prefix = input == OF_CEK ? "cek" : "message";
    bool is_rsa_kem = grading->request->workbench.grades_rsa_kem;
    bool applies = is_rsa_kem ? !each->password && (each->is_required || each->key) : !each->key;
    char name[LONGEST_CASE_NAME];
    if (each->name)
        (void)snprintf(name, sizeof name, "%s-%s", prefix, each->name);
    else
        (void)snprintf(name, sizeof name, "%s-%zu-bytes", prefix, each->size);
    if (!applies || !(each->inputs & input) ||
        !is_chosen(choice, name, is_rsa_kem ? ONLY_KEY : ONLY_PASSWORD,
                   section_of(each, is_rsa_kem, input == OF_CEK)))
        return true;
    Seeded state = {grading_seed(grading), index};
    Random random = random_seeded(&state);
    Span bytes;
    if (!random_span(&random, &bytes, each->size, &grading->arena, grading_error(grading)))
        return false;
    cmsenv_case given = {.name = name,
                         .number = index + 1,
                         .count = COUNT_OF(cases),
                         .cek = input == OF_CEK ? hex_text(&grading->arena, bytes) : NULL,
                         .plaintext = input == OF_CEK ? NULL : bytes.data,
                         .plaintext_size = input == OF_CEK ? 0 : bytes.size};
    if (!is_rsa_kem) {
        given.password = each->password ? each->password : TEST_PASSWORD;
        return run_case(grading, each, &given,
                        (KeyMaterial){MATERIAL_PASSWORD, span_of_text(given.password)}, bytes);
    }
    const char *pem = each->key ? each->key : test_keys[0].pem;
    Key *key = NULL;
    given.certificate = strstr(pem, "-----BEGIN CERTIFICATE");
    bool ok = test_key_load(&key, pem, &grading->arena, grading_error(grading)) &&
              run_case(grading, each, &given, (KeyMaterial){MATERIAL_KEYS, .keys = key}, bytes);
    keys_free(key);
    return ok;
}

bool grade_writer(Grading *grading) {
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(cases); i++)
        ok = run_if_chosen(grading, i, OF_CEK) && run_if_chosen(grading, i, OF_PLAINTEXT);
    return ok;
}
