/* Runs each subcommand: opens its files, calls the library, and reports the result. */

#include "many_files.h"
#include "workbench.h"

typedef struct {
    cmsenv *env;
    const Arguments *arguments;
    InputFile in, content;
    OutputFile out, detached;
    Credentials credentials;
} Run;

static cmsenv_status write_bytes(OutputFile *out, const void *data, size_t size) {
    return out->writer.write(out->writer.context, data, size) == 0 ? CMSENV_OK : CMSENV_SYSTEM;
}

static cmsenv_status run_without_input(Run *run) {
    const char *kdf = argument_value(run->arguments, DO_KEM_KDF);
    const char *wrap = argument_value(run->arguments, DO_WRAP);
    cmsenv_buffer info;
    cmsenv_status status =
        run->arguments->command == WRAP
            ? cmsenv_wrap(run->env, &info)
            : cmsenv_rsa_kem_capability(run->env, &info, kdf ? kdf : "kdf3-sha256",
                                        wrap ? wrap : "aes-128");
    if (!status)
        status = write_bytes(&run->out, info.data, info.size);
    cmsenv_buffer_free(&info);
    return status;
}

static cmsenv_status run_unwrap(Run *run) {
    cmsenv_buffer cek;
    char line[2 * UINT8_MAX + 2];
    cmsenv_status status = cmsenv_unwrap(run->env, &cek, &run->in.reader);
    sodium_bin2hex(line, sizeof line, cek.data, cek.size)[2 * cek.size] = '\n';
    if (!status)
        status = write_bytes(&run->out, line, 2 * cek.size + 1);
    sodium_memzero(line, sizeof line);
    cmsenv_buffer_free(&cek);
    return status;
}

static cmsenv_status operate(Run *run) {
    const cmsenv_writer *out = &run->out.writer;
    const cmsenv_reader *in = &run->in.reader;
    bool early = run->out.is_temporary || argument_value(run->arguments, DO_UNVERIFIED);
    cmsenv_release release = early ? CMSENV_RELEASE_EARLY : CMSENV_RELEASE_VERIFIED;
    switch (run->arguments->command) {
    case ENCRYPT:
        return cmsenv_seal(run->env, out, in, run->in.size);
    case DECRYPT:
    case PEEL:
        return cmsenv_open(run->env, out, in, release);
    case REWRAP:
        return cmsenv_rewrap(run->env, out, in, release);
    case REENCRYPT:
        return cmsenv_reencrypt(run->env, out, in, release);
    case INSPECT:
        return cmsenv_inspect(run->env, out, in);
    case LINT:
        return cmsenv_lint(run->env, out, in);
    case DUMP:
        return cmsenv_dump(run->env, out, in);
    case BUILD:
        return cmsenv_build(run->env, out, in);
    case WRAP:
    case CAPABILITY:
        return run_without_input(run);
    default:
        return run_unwrap(run);
    }
}

static bool writes_message(const Arguments *arguments) {
    Command command = arguments->command;
    return command == ENCRYPT || command == BUILD || !reads_input(command) ||
           (rewrites(command) && !is_dry_run(arguments));
}

static bool is_sure_to_write_binary(const Arguments *arguments) {
    const Argument *format = argument_named(arguments, "format");
    return writes_message(arguments) && !argument_named(arguments, "mail") &&
           !rewrites(arguments->command) &&
           (!format || strcasecmp(format->value, "der") == 0 ||
            strcasecmp(format->value, "ber") == 0);
}

/* Runs with the files open. Detached ciphertext is on the disk before either output gets its name.
 */
static cmsenv_status run_with_files(Run *run) {
    Credentials *credentials = &run->credentials;
    if (!run->in.is_terminal)
        progress_start(run->in.size);
    cmsenv_status status = run->out.is_terminal && is_sure_to_write_binary(run->arguments)
                               ? refuse_terminal()
                               : configure(run->env, credentials, run->arguments);
    if (!status && run->in.is_terminal && opens_messages(run->arguments->command) &&
        run->arguments->command != PEEL)
        status = ask_in_advance(credentials);
    if (!status && run->out.is_temporary && argument_value(run->arguments, DO_UNVERIFIED))
        say("note: --unverified has no effect on a file, which appears only once it is checked");
    if (status) {
        progress_stop();
        return status;
    }
    status = operate(run);
    progress_stop();
    /* The command knows more than the library does about a file that failed. */
    bool is_whole = output_flush(&run->detached) && status == CMSENV_OK;
    cmsenv_status closing = output_end(&run->out, is_whole);
    cmsenv_status detaching = output_end(&run->detached, is_whole && !closing);
    closing = closing ? closing : detaching;
    const InputFile *failed = run->in.failure ? &run->in : &run->content;
    if (closing || failed->failure)
        return closing ? closing : complain_of_system("read", failed->name, failed->failure);
    if (credentials->asking)
        return credentials->asking;
    const char *note = note_on_credential(credentials, run->env);
    if (note && credentials->was_traced)
        print_to(STDERR_FILENO,
                 "likely: the password was taken in Latin-1; RFC 8018, 3 recommends its UTF-8\n");
    if (note)
        say("note: %s", note);
    relay(run->env, status, status == CMSENV_USAGE ? NULL : run->in.name);
    if (status == CMSENV_DENIED && credentials->hint)
        say("note: %s", credentials->hint);
    return status;
}

/* A path such as /dev/fd/3 that leads nowhere now would lead to one of our own files later. */
static cmsenv_status check_new_output(cmsenv *env, const char *path) {
    cmsenv_output *trial = NULL;
    bool is_new = !names_standard_output(path) && access(path, F_OK) != 0;
    cmsenv_status status = is_new ? cmsenv_output_open(env, &trial, path, -1, 0) : CMSENV_OK;
    cmsenv_output_free(trial);
    return status ? relay(env, status, NULL) : status;
}

static cmsenv_status run_on_streams(cmsenv *env, const Arguments *arguments) {
    Command command = arguments->command;
    const char *content = argument_value(arguments, DO_CONTENT);
    if (arguments->command == WRAP && !argument_value(arguments, DO_CEK))
        return COMPLAIN(CMSENV_USAGE, "wrap needs --cek SRC");
    Run run = {.env = env, .arguments = arguments};
    cmsenv_status status = check_file_conflicts(arguments);
    if (!status && is_dry_run(arguments))
        status = relay(env, cmsenv_set(env, "dry-run", "yes"), NULL);
    if (!status)
        status = check_new_output(env, argument_value(arguments, DO_OUTPUT));
    if (!status && arguments->operand && command != DUMP)
        status = relay(env, name_input(env, arguments, arguments->operand), NULL);
    if (!status && reads_input(arguments->command))
        status = input_file_open(&run.in, arguments->operand);
    if (!status && content)
        status = input_file_open(&run.content, content);
    if (!status && content)
        status = relay(env, cmsenv_set_content(env, &run.content.reader), NULL);
    run.out = (OutputFile){env, argument_value(arguments, DO_OUTPUT),
                           reads_input(command) ? run.in.file : -1,
                           writes_plaintext(command) ? CMSENV_OUTPUT_PRIVATE : 0,
                           .is_message = writes_message(arguments)};
    if (!status)
        status = second_output_begin(
            &run.detached, env, "detach",
            is_dry_run(arguments) ? NULL : argument_value(arguments, DO_SECOND_OUTPUT));
    if (!status)
        status = output_begin(&run.out);
    if (!status)
        status = run_with_files(&run);
    cmsenv_output_free(run.out.file);
    cmsenv_output_free(run.detached.file);
    if (!status && argument_value(arguments, DO_TRACE) && !run.credentials.was_traced)
        say("note: --trace shows only recipients that have a KEK, and none for a key in a token");
    input_file_close(&run.in);
    input_file_close(&run.content);
    credentials_free(&run.credentials);
    return status;
}

/* Runs vectors or mutate. */
static cmsenv_status run_into_folder(cmsenv *env, const Arguments *arguments) {
    const char *seed_text = argument_value(arguments, DO_SEED),
               *count_text = argument_value(arguments, DO_COUNT);
    bool mutates = arguments->command == MUTATE;
    Folder folder = {.path = mutates ? argument_value(arguments, DO_OUTPUT) : arguments->operand,
                     .list = mutates ? "mutants" : "cases"};
    InputFile in = {0};
    Credentials credentials = {0};
    uint64_t seed = 1, count = 100;
    if (!folder.path)
        return COMPLAIN(CMSENV_USAGE, "%s needs a folder to write to",
                        mutates ? "mutate, with -o," : "vectors");
    if ((seed_text && parse_count(&seed, "seed", seed_text)) ||
        (count_text && parse_count_within(&count, "count", count_text, 1000000)))
        return CMSENV_USAGE;
    cmsenv_status status = mutates ? check_file_conflicts(arguments) : CMSENV_OK;
    if (!status)
        status = configure(env, &credentials, arguments);
    credentials_free(&credentials);
    if (status)
        return status;
    if (mutates && input_file_open(&in, arguments->operand))
        return CMSENV_SYSTEM;
    status = folder_open(&folder, mutates ? in.file : -1);
    if (!status) {
        status = mutates
                     ? cmsenv_mutants(env, &in.reader, (size_t)count, seed, save_in_folder, &folder)
                     : cmsenv_vectors(env, seed, save_in_folder, &folder);
        if (in.failure)
            status = complain_of_system("read", in.name, in.failure);
        else
            status = folder.status ? folder.status : relay(env, status, in.name);
    }
    input_file_close(&in);
    cmsenv_status closing = folder_close(&folder, status == CMSENV_OK);
    return status ? status : closing;
}

cmsenv_status run_command(cmsenv *env, const Arguments *arguments) {
    if (arguments->command == VECTORS || arguments->command == MUTATE)
        return run_into_folder(env, arguments);
    if (arguments->command == CONFORM)
        return run_conform(env, arguments);
    if (argument_named(arguments, "mail") && argument_named(arguments, "format") &&
        strcasecmp(argument_named(arguments, "format")->value, "smime") != 0)
        return COMPLAIN(CMSENV_USAGE, "--mail writes S/MIME, and takes no other --format");
    if (is_batch(arguments))
        return run_batch(env, arguments);
    if (rewrites(arguments->command) &&
        (arguments->input_count > 1 || is_folder(arguments->operand)))
        return COMPLAIN(CMSENV_USAGE, "too many operands; more than one input, or a folder, needs "
                                      "--in-place or --output-dir DIR");
    if (writes_plaintext(arguments->command) &&
        (arguments->input_count > 1 || reads_every_envelope(arguments)))
        return COMPLAIN(CMSENV_USAGE, "%s needs --output-dir DIR, for a file each",
                        arguments->input_count > 1 ? "too many operands; more than one input"
                                                   : "--envelope all");
    if (writes_plaintext(arguments->command) && is_folder(arguments->operand))
        say("note: a folder needs --output-dir DIR");
    return run_on_streams(env, arguments);
}
