/* Judges what a writer made of a password or a certificate, and a CEK or a plaintext. */
#include "workbench/grader.h"

#include "workbench/mutation.h"

typedef struct {
    Verdict *verdict;
    Grading *grading;
    Request request;
    Buffer binary;
    Checked checked;
} Judging;

/* Returns where the explanation goes. */
static Buffer *fail_as(const Judging *judging, Grade grade, const char *broken) {
    judging->verdict->grade = grade;
    judging->verdict->rule = broken;
    return &judging->grading->remarks[REMARK_EXPLANATION];
}

static bool find_binary(Judging *judging) {
    const Grading *grading = judging->grading;
    Error *error = &judging->request.outcome.error;
    Running running = {0};
    if (grading->output.size > MOST_OUTPUT)
        return FAIL(error, CMSENV_LIMIT, "the output has more than 1 MiB");
    bool ok =
        grading->begin_on_input(&running, &extract_operation,
                                (Task){&judging->request, sink_of_buffer(&judging->binary)}) &&
        sink_write(running_sink(&running), buffer_span(&grading->output), error) &&
        running_finish(&running);
    running_free(&running);
    return ok;
}

/* Each rule gives advice once. */
static void add_advice(Buffer *advice, const Checked *checked) {
    for (RuleId id = 0; id < RULE_COUNT; id++)
        if (checked->warnings[id].size && !strstr(buffer_text(advice), rule(id)->name))
            buffer_add(advice, buffer_span(&checked->warnings[id]));
}

/* Lint takes a bare PasswordRecipientInfo with its own tag too, but no message can hold that. */
static bool conforms_as_asked(const Judging *judging, bool wants_message) {
    const Checked *checked = &judging->checked;
    bool is_bare = checked->checking.message.container >= BARE_RECIPIENT;
    uint8_t due = member_tag(alternative_of_type(&asn_DEF_RecipientInfo, pwri_kind.type));
    if (checked->errors.size)
        buffer_add(fail_as(judging, NONCONFORMING, rule(checked->first_rule)->name),
                   buffer_span(&checked->errors));
    else if (is_bare && wants_message)
        buffer_add_text(fail_as(judging, NONCONFORMING, rule(RULE_STRUCTURE)->name),
                        "a whole message is due, and this is none (RFC 5652 3)");
    else if (judging->grading->request->workbench.grades_rsa_kem &&
             judging->request.outcome.notice.size)
        buffer_add(fail_as(judging, NONCONFORMING, rule(RULE_KEY_BLOCK)->name),
                   buffer_span(&judging->request.outcome.notice));
    else if (is_bare && !judging->grading->request->workbench.grades_rsa_kem &&
             judging->binary.data[0] != due)
        buffer_print(fail_as(judging, NONCONFORMING, rule(RULE_RECIPIENT_TAG)->name),
                     "the tag is %02x, and a password recipient's is [3], or %02x (RFC 5652 6.2)",
                     judging->binary.data[0], due);
    return judging->verdict->grade == PASSED;
}

static bool open_content(Judging *judging, Buffer *plaintext) {
    Credential cek = {.material = {MATERIAL_CEK, secret_span(&judging->checked.checking.key.cek)}};
    Running running = {0};
    judging->request.credentials = (Credentials){&cek, &cek, 1};
    bool ok = run_on_message(&running, &open_operation,
                             &(Task){&judging->request, sink_of_buffer(plaintext)},
                             buffer_span(&judging->binary));
    running_free(&running);
    judging->request.credentials = (Credentials){0};
    Error *error = &judging->request.outcome.error;
    return ok || (error->status == CMSENV_DENIED &&
                  FAIL(error, CMSENV_DENIED,
                       "the CEK unwraps, but the content's tag or padding is wrong under it"));
}

static bool holds_input(Judging *judging, Span input, bool wants_message) {
    const Checking *checking = &judging->checked.checking;
    Error *error = &judging->request.outcome.error;
    if (!checking_has_key(checking))
        return false;
    if (!wants_message)
        return span_equal(secret_span(&checking->key.cek), input) ||
               FAIL(error, CMSENV_DENIED, "it holds another key than the given one");
    Buffer plaintext = {0};
    bool ok = open_content(judging, &plaintext) &&
              (span_equal(buffer_span(&plaintext), input) ||
               FAIL(error, CMSENV_DENIED, "it holds %zu bytes that are not the given %zu",
                    plaintext.size, input.size));
    buffer_free(&plaintext);
    return ok;
}

static bool note_values(Judging *judging, bool wants_message) {
    const Checking *checking = &judging->checked.checking;
    const KeyBlock *key = &checking->key;
    Recipient recipient = {0};
    bool ok = read_recipient_at(&recipient, &checking->message.recipients, key->recipient,
                                &judging->request.outcome.error);
    const RecipientFacts *facts = &recipient.facts;
    ok = ok && (facts->kdf || facts->kem_ciphertext.data ||
                FAIL(&judging->request.outcome.error, CMSENV_DENIED,
                     "its recipient does not use RSA-KEM"));
    const Span values[FRESH_COUNT] = {
        [FRESH_Z] = facts->kem_ciphertext,
        [FRESH_SALT] = facts->kdf ? facts->kdf->salt : NO_SPAN,
        [FRESH_WRAP_IV] = facts->wrap ? facts->wrap->iv : NO_SPAN,
        [FRESH_PADDING] =
            key->block.size ? rfc3211_parts(formatted_span(&key->block)).padding : NO_SPAN,
        [FRESH_CEK] = wants_message ? secret_span(&key->cek) : NO_SPAN,
        [FRESH_CONTENT_IV] = checking->message.cipher.iv};
    for (FreshValue each = 0; each < FRESH_COUNT; each++)
        judging->verdict->values[each] = arena_copy(&judging->grading->arena, values[each]);
    arena_free(&recipient.arena);
    return ok;
}

bool judge_written(Verdict *verdict, Grading *grading, const cmsenv_case *given, KeyMaterial opener,
                   Span input) {
    Credential credential = {.material = opener};
    Judging judging = {verdict, grading, request_to_open(grading->request, &credential)};
    const Error *error = &judging.request.outcome.error;
    bool wants_message = !given->cek;
    CipherSpec sized = {.key_size = input.size,
                        .sizes = {(uint16_t)input.size, (uint16_t)input.size, 1}};
    *verdict = (Verdict){PASSED};
    judging.checked.checking.bare_content = wants_message ? NULL : &sized;
    bool ok = find_binary(&judging) &&
              check_message(&judging.checked, &judging.request, buffer_span(&judging.binary));
    if (ok && conforms_as_asked(&judging, wants_message))
        ok = holds_input(&judging, input, wants_message) && note_values(&judging, wants_message);
    if (!ok && error->status == CMSENV_MALFORMED)
        buffer_add_error(fail_as(&judging, NONCONFORMING, rule(RULE_ENCODING)->name), error);
    else if (!ok)
        buffer_add_error(fail_as(&judging, UNREADABLE, "opening"), error);
    add_advice(&grading->advice, &judging.checked);
    ok = ok || error->status != CMSENV_SYSTEM || fail_with(grading_error(grading), error);
    checked_free(&judging.checked);
    buffer_free(&judging.binary);
    outcome_clear(&judging.request.outcome);
    return ok;
}
