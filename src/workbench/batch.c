/* The lines of JSON that are exchanged with a program that is graded under the option "batch". */
#include "workbench/grader.h"

#include "core/report/json.h"

bool batch_ask(Buffer *line, const cmsenv_case *given, Error *error) {
    Printer printer = {.json = true, .is_one_line = true};
    print_begin(&printer);
    print_text(&printer, "name", given->name);
    print_hex(&printer, "message", span_of(given->message, given->message_size));
    print_hex(&printer, "content", span_of(given->content, given->content_size));
    print_hex(&printer, "plaintext", span_of(given->plaintext, given->plaintext_size));
    print_text(&printer, "cek", given->cek);
    print_text(&printer, "password", given->password);
    print_text(&printer, "kek", given->kek);
    print_text(&printer, "kek_id", given->kek_id);
    print_text(&printer, "key", given->key);
    print_text(&printer, "cert", given->certificate);
    print_end(&printer);
    buffer_free(line);
    *line = printer.text;
    return buffer_check(line, error) && library_require(LIBRARY_JANSSON, "reading JSON", error);
}

/* Each is NULL or false if it is absent. */
typedef struct {
    const char *name, *output, *error;
    bool skips;
} Answer;

static bool read_member(Answer *answer, const char *key, const JsonValue *value, Error *error) {
    const char *const keys[] = {"name", "output", "error"};
    const char **texts[] = {&answer->name, &answer->output, &answer->error};
    for (size_t i = 0; value->kind == KIND_STRING && i < COUNT_OF(keys); i++) {
        if (strcmp(key, keys[i]) == 0 && !*texts[i]) {
            *texts[i] = value->text;
            return true;
        }
    }
    answer->skips = value->number != 0;
    return (value->kind == KIND_SWITCH && strcmp(key, "skip") == 0) ||
           FAIL(error, CMSENV_MALFORMED,
                "it may have the strings output, error and name, each once, and the boolean skip");
}

static bool read_object(Answer *answer, JsonReader *reader) {
    JsonValue key, value;
    if (*reader->at != '{')
        return FAIL(reader->error, CMSENV_MALFORMED,
                    "it must be one JSON object; other text belongs on standard error");
    if (!json_read(reader, &value))
        return false;
    for (size_t i = 0; json_next(reader, &key, KIND_OBJECT, i); i++) {
        if (!key.kind)
            return json_end(reader);
        if (!json_read(reader, &value) || !read_member(answer, key.text, &value, reader->error))
            return false;
    }
    return false;
}

static bool check_answer(const Answer *answer, const char *name, Error *error) {
    if (answer->name && strcmp(answer->name, name) != 0)
        return FAIL(error, CMSENV_MALFORMED, "it names another case");
    return answer->skips != (answer->output || answer->error) ||
           FAIL(error, CMSENV_MALFORMED, "it needs output or error, or else skip");
}

/* Everything is decoded where it lies. */
bool batch_read_answer(cmsenv_ending *ending, Buffer *text, const cmsenv_case *given,
                       Error *error) {
    char nothing[] = "", *start = text->data ? (char *)text->data : nothing;
    Answer answer = {0};
    Error problem;
    JsonReader reader = {start + strspn(start, " \t"), start + text->size, 1, &problem};
    bool ok = read_object(&answer, &reader) && check_answer(&answer, given->name, &problem);
    size_t digits = answer.output ? strlen(answer.output) : 0;
    if (ok && answer.error)
        (void)given->error_output->write(given->error_output->context, answer.error,
                                         strlen(answer.error));
    if (ok && !hex_decode((uint8_t *)start, answer.output, digits))
        ok = FAIL(&problem, CMSENV_MALFORMED, "its output is not hex");
    if (!ok && problem.status == CMSENV_SYSTEM)
        return fail_with(error, &problem);
    if (!ok)
        return FAIL(error, CMSENV_USAGE,
                    "the answer to %s breaks the protocol of " OPTION "batch: %s", given->name,
                    problem.text);
    buffer_truncate(text, digits / 2);
    if (answer.skips || answer.error)
        *ending = answer.skips ? CMSENV_NOT_RUN : CMSENV_ENDED_IN_FAILURE;
    return true;
}
