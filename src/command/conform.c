/* `cmsenv conform`: gives each case of the suite to a command, through placeholders in its
 * arguments. */
#include "command.h"

#include "workbench.h"

typedef struct {
    const Arguments *arguments;
    Graded graded;
    KeptCases kept;
    bool keeps;
    cmsenv_status keeping;
    atomic_size_t done;
    bool shows_progress;
} Conforming;

/* ---- The command that repeats a case ---- */

/* Writes a word as a shell reads it. Only $'...' can hold a control character on one line. */
static void tell_word(const cmsenv_writer *out, const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%";
    bool is_plain = *word && !word[strspn(word, plain)], has_controls = false;
    for (const char *at = word; *at; at++)
        has_controls |= (unsigned char)*at < ' ';
    tell(out, is_plain ? " " : has_controls ? " $'" : " '");
    for (; *word; word++) {
        char piece[sizeof "\\000"] = {*word};
        if (has_controls && ((unsigned char)*word < ' ' || *word == '\'' || *word == '\\'))
            (void)snprintf(piece, sizeof piece, "\\%03o", (unsigned char)*word);
        tell(out, *word == '\'' && !has_controls ? "'\\''" : piece);
    }
    tell(out, is_plain ? "" : "'");
}

static void tell_repeat(const Arguments *arguments, const cmsenv_case *each) {
    static const char *const kept[] = {"writer",  "rsa-kem",        "recipient",
                                       "batch",   "mutants",        "seed",
                                       "timeout", "max-iterations", "max-scrypt-memory"};
    tell_word(each->repeat, arguments->program);
    tell(each->repeat, " conform");
    for (size_t i = 0; i < sizeof kept / sizeof *kept; i++) {
        const Argument *given = argument_named(arguments, kept[i]);
        tell(each->repeat, given ? " --" : "");
        tell(each->repeat, given ? kept[i] : "");
        if (given && given->spec->placeholder)
            tell_word(each->repeat, given->value);
    }
    tell(each->repeat, " --case ");
    tell(each->repeat, each->name);
    tell(each->repeat, " --");
    for (char **word = arguments->rest; *word; word++)
        tell_word(each->repeat, *word);
}

/* ---- What the library calls ---- */

static cmsenv_ending run_case(void *context, const cmsenv_case *each, const cmsenv_writer *out) {
    Conforming *conforming = context;
    if (!conforming->shows_progress)
        progress_start_counting(&conforming->done, each->count, "cases");
    conforming->shows_progress = true;
    atomic_store(&conforming->done, each->number);
    return graded_run(&conforming->graded, each, out);
}

static int keep_case(void *context, const cmsenv_case *each) {
    Conforming *conforming = context;
    tell_repeat(conforming->arguments, each);
    if (conforming->keeps)
        conforming->keeping = kept_cases_add(&conforming->kept, each);
    return (int)conforming->keeping;
}

static int print_report(void *context, const void *data, size_t size) {
    (void)context;
    progress_stop();
    return write_all(STDOUT_FILENO, data, size);
}

static cmsenv_status grade(cmsenv *env, Conforming *conforming, uint64_t seed) {
    const bool *takes = conforming->graded.takes;
    OutputFile junit = {0};
    cmsenv_status status = graded_prepare(&conforming->graded);
    if (!status)
        status = relay(env, cmsenv_set(env, "time-limit", "yes"), NULL);
    if (!status && (takes[RECIPIENT] || takes[CERT]))
        status = relay(env, cmsenv_set(env, takes[CERT] ? "rsa-kem" : "recipient", "yes"), NULL);
    if (!status)
        status = second_output_begin(&junit, env, "junit",
                                     argument_value(conforming->arguments, DO_SECOND_OUTPUT));
    if (!status)
        status = kept_cases_open(&conforming->kept, argument_value(conforming->arguments, DO_KEEP),
                                 seed);
    cmsenv_status verdict =
        status ? status
               : cmsenv_conform(env, &(cmsenv_writer){print_report},
                                &(cmsenv_decoder){run_case, keep_case, conforming});
    progress_stop();
    graded_finish(&conforming->graded);
    bool is_complete = verdict == CMSENV_OK || verdict == CMSENV_MALFORMED;
    cmsenv_status closing = kept_cases_close(&conforming->kept, is_complete);
    const cmsenv_status said[] = {status, conforming->graded.status, conforming->keeping, closing,
                                  output_end(&junit, is_complete)};
    for (size_t i = 0; i < sizeof said / sizeof *said; i++)
        if (said[i])
            return said[i];
    return conforming->graded.signal_number ? CMSENV_SYSTEM : relay(env, verdict, NULL);
}

cmsenv_status run_conform(cmsenv *env, const Arguments *arguments) {
    enum { USUAL_SECONDS = 10, MOST_SECONDS = 86400 };
    const char *seconds = argument_value(arguments, DO_TIMEOUT);
    const Argument *given_seed = argument_named(arguments, "seed");
    uint64_t seed = 1;
    Conforming conforming = {arguments,
                             {arguments->rest, argument_named(arguments, "writer") != NULL,
                              argument_named(arguments, "batch") != NULL, USUAL_SECONDS},
                             .keeps = argument_value(arguments, DO_KEEP) ||
                                      argument_named(arguments, "mutants")};
    if (!arguments->rest || !arguments->rest[0])
        return COMPLAIN(CMSENV_USAGE, "conform needs a command to run, after --");
    if ((seconds &&
         parse_count_within(&conforming.graded.seconds, "timeout", seconds, MOST_SECONDS)) ||
        (given_seed && parse_count(&seed, "seed", given_seed->value)))
        return CMSENV_USAGE;
    cmsenv_status status = configure(env, &(Credentials){0}, arguments);
    if (status)
        return status;
    child_hold_signals(SIG_BLOCK);
    status = grade(env, &conforming, seed);
    if (conforming.graded.signal_number)
        (void)raise(conforming.graded.signal_number);
    child_hold_signals(SIG_UNBLOCK);
    return status;
}
