/* Checks, before anything is opened, that the files on a command line can be used together. */

#include "many_files.h"

#include <libgen.h>

/* A file or stream that the command is going to use. */
typedef struct {
    bool exists;
    struct stat status;
    bool is_descriptor; /* it was open before the command started */
} FileUse;

static cmsenv_status find_descriptor(FileUse *use, int file, const char *name) {
    *use = (FileUse){.exists = true, .is_descriptor = true};
    return fstat(file, &use->status) == 0 ? CMSENV_OK : complain_of_system("read", name, errno);
}

static cmsenv_status find_path(FileUse *use, const char *path) {
    *use = (FileUse){.exists = true};
    use->is_descriptor = starts_with(path, "/dev/fd/") || starts_with(path, "/dev/std") ||
                         starts_with(path, "/proc/self/fd/");
    return stat(path, &use->status) == 0 ? CMSENV_OK : complain_of_system("read", path, errno);
}

static cmsenv_status find_input(FileUse *use, const char *path) {
    return path && strcmp(path, "-") != 0 ? find_path(use, path)
                                          : find_descriptor(use, STDIN_FILENO, "standard input");
}

/* Only a regular file can be destroyed, so any other output counts as absent. */
static FileUse find_output(const char *path) {
    FileUse use = {.is_descriptor = !path || names_standard_output(path)};
    int failure = use.is_descriptor ? fstat(STDOUT_FILENO, &use.status) : stat(path, &use.status);
    use.exists = !failure && S_ISREG(use.status.st_mode);
    return use;
}

/* Finds where an argument's secret, key or certificate comes from, if that is a file or stream. */
static cmsenv_status find_source(FileUse *use, const Argument *argument) {
    Action action = argument->spec->action;
    *use = (FileUse){0};
    if (action == DO_ADD_CERTIFICATE || action == DO_USE_KEY || action == DO_CERT ||
        action == DO_REMOVE_TO || action == DO_ORIGINATOR || action == DO_KEEP_CERTIFICATES)
        return action != DO_CERT && names_token(argument->value) ? CMSENV_OK
                                                                 : find_path(use, argument->value);
    if (!takes_source(argument))
        return CMSENV_OK;
    SecretSource source;
    cmsenv_status status = secret_locate(&source, argument->spec->name, argument->value);
    if (status || source.text)
        return status;
    return source.path ? find_path(use, source.path)
                       : find_descriptor(use, source.file, source.name);
}

static bool same_use(const FileUse *a, const FileUse *b) {
    return a->exists && b->exists && same_file(&a->status, &b->status);
}

/* A regular file that is opened by name has a position of its own, so it can serve twice. */
static bool shares_stream(const FileUse *source, const FileUse *input) {
    return same_use(source, input) && (source->is_descriptor || !S_ISREG(source->status.st_mode));
}

typedef struct {
    FileUse in, content, out, detached;
} Streams;

static cmsenv_status check_source(const Argument *argument, const Streams *streams) {
    const char *option = argument->spec->name;
    FileUse source;
    cmsenv_status status = find_source(&source, argument);
    if (status)
        return status;
    if (shares_stream(&source, &streams->in) || shares_stream(&source, &streams->content))
        return COMPLAIN(CMSENV_USAGE,
                        "--%s would read from the same stream as the input; standard input or a "
                        "pipe cannot serve twice",
                        option);
    if (same_use(&source, &streams->out) || same_use(&source, &streams->detached))
        return COMPLAIN(CMSENV_USAGE,
                        "the output is the file that --%s reads, and would destroy it", option);
    if (same_use(&source, &streams->in) && argument->spec->action != DO_USE_KEY)
        say("note: --%s reads the file that is also the input", option);
    return CMSENV_OK;
}

static cmsenv_status check_streams(const Streams *streams, Command command) {
    if (shares_stream(&streams->content, &streams->in))
        return COMPLAIN(CMSENV_USAGE, "--content would read from the same stream as the message; "
                                      "standard input or a pipe cannot serve twice");
    if (streams->out.is_descriptor && same_use(&streams->out, &streams->in))
        return COMPLAIN(CMSENV_USAGE, "the output is redirected into the input file; to work in "
                                      "place, use -o FILE");
    if (rewrites(command) && same_use(&streams->out, &streams->content))
        return COMPLAIN(CMSENV_USAGE,
                        "the output is the file that --content reads, and would destroy it");
    return CMSENV_OK;
}

static bool name_one_new_file(const char *first, const char *second) {
    char paths[2][PATH_MAX];
    struct stat folders[2];
    (void)snprintf(paths[0], PATH_MAX, "%s", first);
    (void)snprintf(paths[1], PATH_MAX, "%s", second);
    return strcmp(basename(paths[0]), basename(paths[1])) == 0 &&
           stat(dirname(paths[0]), &folders[0]) == 0 && stat(dirname(paths[1]), &folders[1]) == 0 &&
           same_file(&folders[0], &folders[1]);
}

/* Two files cannot be put in place at one stroke, so neither may replace an input. */
static cmsenv_status check_detached(Streams *streams, const char *path, const char *output) {
    streams->detached = find_output(path);
    if (same_use(&streams->detached, &streams->in) || same_use(&streams->out, &streams->in) ||
        same_use(&streams->detached, &streams->content) ||
        same_use(&streams->detached, &streams->out) ||
        (!output || names_standard_output(output) ? names_standard_output(path)
                                                  : name_one_new_file(path, output)))
        return COMPLAIN(
            CMSENV_USAGE,
            "with --detach, the input, the message and the ciphertext must be three files");
    return CMSENV_OK;
}

/* A shell turns a pattern after --to into several words, of which the second would be the input. */
static cmsenv_status check_operand_after_to(const char *path) {
    if (!holds_only_certificates(path))
        return CMSENV_OK;
    return COMPLAIN(CMSENV_USAGE,
                    "%s holds certificates or public keys, but stands where the input does; to "
                    "encrypt to it, put --to before it too; to encrypt it, put it before the "
                    "first --to",
                    path);
}

cmsenv_status check_file_conflicts(const Arguments *arguments) {
    const char *content = argument_value(arguments, DO_CONTENT);
    const char *output = arguments->command == MUTATE ? NULL : argument_value(arguments, DO_OUTPUT);
    Streams streams = {.out = find_output(output)};
    cmsenv_status status = CMSENV_OK;
    /* Among many inputs, one that is missing is no reason to leave the others. */
    bool has_many = is_batch(arguments);
    for (size_t i = 0; !status && has_many && i < arguments->input_count; i++)
        if (strcmp(arguments->inputs[i], "-") == 0)
            status = find_input(&streams.in, NULL);
    if (!status && reads_input(arguments->command) && (!has_many || !arguments->operand))
        status = find_input(&streams.in, arguments->operand);
    if (!status && content)
        status = find_input(&streams.content, content);
    if (!status)
        status = check_streams(&streams, arguments->command);
    if (!status && argument_value(arguments, DO_SECOND_OUTPUT))
        status = check_detached(&streams, argument_value(arguments, DO_SECOND_OUTPUT), output);
    for (size_t i = 0; !status && i < arguments->count; i++)
        status = check_source(&arguments->list[i], &streams);
    if (!status && arguments->operand_follows_to)
        status = check_operand_after_to(arguments->operand);
    return status;
}
