#include "conform.h"

#include "bytes.h"
#include "child.h"
#include "configure.h"
#include "descriptor.h"
#include "folder.h"
#include "say.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* The first four stand for files. */
enum {
    MESSAGE,
    CONTENT,
    KEY,
    OUTPUT,
    PASSWORD,
    KEK,
    KEK_ID,
    PLACEHOLDER_COUNT,
    FILE_COUNT = PASSWORD
};

static const char *const placeholders[] = {"{message}",  "{content}", "{key}",   "{output}",
                                           "{password}", "{kek}",     "{kek_id}"};
static const char *const file_names[] = {"message.p7m", "content.bin", "key.pem", "output"};

typedef struct {
    char **words;
    size_t count;
    bool takes[PLACEHOLDER_COUNT];
    uint64_t seconds;
    const char *work; /* the folder for the files of one case */
    cmsenv_status status;
    Folder kept;
    Bytes manifest; /* of the cases that are kept */
    size_t kept_count;
    char paths[FILE_COUNT][PATH_MAX + NAME_MAX];
    int signal_number;
} Decoder;

/* Returns which placeholder a text starts with, or PLACEHOLDER_COUNT. */
static size_t placeholder_at(const char *text) {
    size_t index = 0;
    while (index < PLACEHOLDER_COUNT &&
           strncmp(text, placeholders[index], strlen(placeholders[index])) != 0)
        index++;
    return index;
}

static void find_placeholders(Decoder *command) {
    for (; command->words[command->count]; command->count++) {
        const char *word = command->words[command->count];
        for (const char *at = strchr(word, '{'); at; at = strchr(at + 1, '{')) {
            size_t index = placeholder_at(at),
                   size = 1 + strspn(at + 1, "abcdefghijklmnopqrstuvwxyz_-");
            if (index < PLACEHOLDER_COUNT)
                command->takes[index] = true;
            else if (size > 1 && at[size] == '}' && (at == word || at[-1] != '$'))
                say("note: %.*s} is no placeholder, and stays as it is", (int)size, at);
        }
    }
}

/* What is put in is not searched again. */
static cmsenv_status fill_in(Bytes *out, const char *word, const char *const *values) {
    cmsenv_status status = bytes_add(out, "", 0);
    while (!status && *word) {
        size_t index = placeholder_at(word);
        bool is_plain = index == PLACEHOLDER_COUNT;
        status =
            bytes_add(out, is_plain ? word : values[index], is_plain ? 1 : strlen(values[index]));
        word += is_plain ? 1 : strlen(placeholders[index]);
    }
    return status;
}

/* A command that takes no secret at all may have its own way to them, so it gets every case. */
static bool takes_case(const bool *takes, const cmsenv_case *each) {
    bool takes_none = !takes[PASSWORD] && !takes[KEK] && !takes[KEY];
    bool takes_its_own = (each->password && takes[PASSWORD]) || (each->kek && takes[KEK]) ||
                         (each->key && takes[KEY]);
    return (takes_none || takes_its_own) && takes[CONTENT] == (each->content != NULL) &&
           !(takes[KEK_ID] && each->kek && !each->kek_id);
}

typedef struct {
    const void *data; /* NULL if the case has no such file */
    size_t size;
} CaseFile;

static CaseFile file_of_text(const char *text) {
    return (CaseFile){text, text ? strlen(text) : 0};
}

/* The first three are those of the placeholders, and the last holds the password or KEK. */
static CaseFile file_of_case(const cmsenv_case *each, size_t index) {
    const CaseFile files[] = {{each->message, each->message_size},
                              {each->content, each->content_size},
                              file_of_text(each->key),
                              file_of_text(each->password ? each->password : each->kek)};
    return files[index];
}

static int drop_output(void *context, const void *data, size_t size) {
    (void)context, (void)data, (void)size;
    return 0;
}

/* No plaintext of the suite is as long as this piece, so that is enough to compare. */
static int pass_output_file(const char *path, const cmsenv_writer *out) {
    char piece[1 << 17];
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    ssize_t size = file < 0 ? 0 : read(file, piece, sizeof piece);
    if (file >= 0)
        (void)close(file);
    return size > 0 ? out->write(out->context, piece, (size_t)size) : 0;
}

static cmsenv_ending run_filled(Decoder *command, const char *const *values,
                                const cmsenv_writer *out) {
    Bytes *filled = calloc(command->count + 1, sizeof *filled);
    char **words = calloc(command->count + 1, sizeof *words);
    cmsenv_status status = filled && words ? CMSENV_OK : COMPLAIN(CMSENV_SYSTEM, "out of memory");
    for (size_t i = 0; !status && i < command->count; i++) {
        status = fill_in(&filled[i], command->words[i], values);
        words[i] = (char *)filled[i].data;
    }
    cmsenv_ending ending =
        status ? CMSENV_CANNOT_RUN
               : child_run(words, values[MESSAGE], out, command->seconds, &command->signal_number);
    if (!status && ending == CMSENV_CANNOT_RUN)
        status = command->signal_number ? CMSENV_SYSTEM
                                        : complain_of_system("run", command->words[0], errno);
    command->status = status;
    for (size_t i = 0; filled && i < command->count; i++)
        bytes_free(&filled[i]);
    free(filled);
    free(words);
    return ending;
}

static cmsenv_ending run_case(void *context, const cmsenv_case *each, const cmsenv_writer *out) {
    Decoder *command = context;
    const char *values[] = {command->paths[MESSAGE],
                            command->paths[CONTENT],
                            each->key ? command->paths[KEY] : "",
                            command->paths[OUTPUT],
                            each->password ? each->password : "",
                            each->kek ? each->kek : "",
                            each->kek_id ? each->kek_id : ""};
    if (!takes_case(command->takes, each))
        return CMSENV_NOT_RUN;
    (void)unlink(values[OUTPUT]);
    for (size_t i = MESSAGE; !command->status && i <= KEY; i++) {
        CaseFile file = file_of_case(each, i);
        if (file.data)
            command->status =
                write_scratch_file(command->work, file_names[i], file.data, file.size);
    }
    if (command->status)
        return CMSENV_CANNOT_RUN;
    cmsenv_ending ending =
        run_filled(command, values, command->takes[OUTPUT] ? &(cmsenv_writer){drop_output} : out);
    return command->takes[OUTPUT] && pass_output_file(values[OUTPUT], out) ? CMSENV_CANNOT_RUN
                                                                           : ending;
}

static int add_to_manifest(Decoder *command, const char *text) {
    command->status = bytes_add(&command->manifest, text, strlen(text));
    return (int)command->status;
}

static int keep_case(void *context, const cmsenv_case *each) {
    static const char *const endings[] = {"p7m", "bin", "pem", "txt"};
    static const char *const keys[] = {"file", "content", "key", "secret"};
    Decoder *command = context;
    char name[NAME_MAX], text[2 * NAME_MAX];
    (void)snprintf(text, sizeof text, "%s\n    {\n      \"number\": %zu,\n      \"name\": \"%s\"",
                   command->kept_count ? "," : "{\n  \"seed\": \"1\",\n  \"failures\": [",
                   command->kept_count + 1, each->name);
    command->kept_count++;
    int failure = add_to_manifest(command, text);
    for (size_t i = 0; !failure && i < sizeof keys / sizeof *keys; i++) {
        CaseFile file = file_of_case(each, i);
        (void)snprintf(name, sizeof name, "%s.%s", each->name, endings[i]);
        (void)snprintf(text, sizeof text, ",\n      \"%s\": \"%s\"", keys[i], name);
        if (file.data)
            failure = save_in_folder(&command->kept, name, file.data, file.size) ||
                      add_to_manifest(command, text);
    }
    return failure || add_to_manifest(command, "\n    }");
}

/* Puts the kept cases in place, if the grading came to its end. */
static cmsenv_status finish_keeping(Decoder *command, bool is_complete) {
    if (is_complete && command->kept_count)
        is_complete = !add_to_manifest(command, "\n  ]\n}\n") &&
                      !save_in_folder(&command->kept, "manifest.json", command->manifest.data,
                                      command->manifest.size);
    bytes_free(&command->manifest);
    cmsenv_status closing = folder_close(&command->kept, is_complete);
    return command->kept.status ? command->kept.status : closing;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static int print_report(void *context, const void *data, size_t size) {
    (void)context;
    return write_all(STDOUT_FILENO, data, size);
}

cmsenv_status run_conform(cmsenv *env, const Arguments *arguments) {
    enum { USUAL_SECONDS = 10, MOST_SECONDS = 86400, OPEN_FOLDERS = 16 };
    const char *seconds = argument_value(arguments, DO_TIMEOUT), *parent = getenv("TMPDIR");
    char folder[PATH_MAX];
    Decoder command = {.words = arguments->rest,
                       .seconds = USUAL_SECONDS,
                       .work = folder,
                       .kept = {.path = argument_value(arguments, DO_KEEP), .list = "failures"}};
    if (!command.words || !command.words[0])
        return COMPLAIN(CMSENV_USAGE, "conform needs a command to run, after --");
    if (seconds && parse_count_within(&command.seconds, "timeout", seconds, MOST_SECONDS))
        return CMSENV_USAGE;
    command.status = configure(env, &(Credentials){0}, arguments);
    if (command.status)
        return command.status;
    find_placeholders(&command);
    (void)snprintf(folder, sizeof folder, "%s/cmsenv-XXXXXX", parent && *parent ? parent : "/tmp");
    if (!mkdtemp(folder))
        return complain_of_system("create", folder, errno);
    for (size_t i = 0; i < FILE_COUNT; i++)
        (void)snprintf(command.paths[i], sizeof command.paths[i], "%s/%s", folder, file_names[i]);
    child_hold_signals(SIG_BLOCK);
    cmsenv_decoder decoder = {run_case, command.kept.path ? keep_case : NULL, &command};
    if (command.kept.path)
        command.status = folder_open(&command.kept, -1);
    cmsenv_status status = command.status
                               ? command.status
                               : cmsenv_conform(env, &(cmsenv_writer){print_report}, &decoder);
    cmsenv_status keeping =
        finish_keeping(&command, status == CMSENV_OK || status == CMSENV_MALFORMED);
    (void)nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    if (command.signal_number)
        (void)raise(command.signal_number);
    child_hold_signals(SIG_UNBLOCK);
    if (command.status || keeping)
        return command.status ? command.status : keeping;
    return relay(env, status, NULL);
}
