/* The program that conform grades: started for each case with its placeholders filled in, or once
 * for a batch. */
#include "workbench.h"

#include <ftw.h>

/* ---- Placeholders ---- */

static const char *const placeholders[] = {"{message}",   "{content}", "{key}",    "{plaintext}",
                                           "{recipient}", "{cert}",    "{output}", "{password}",
                                           "{kek}",       "{kek_id}",  "{cek}"};
static const char *const file_names[] = {"message.p7m",   "content.bin", "key.pem", "plaintext",
                                         "recipient.der", "cert.pem",    "output"};

static bool is_for(const Graded *graded, Placeholder placeholder) {
    bool is_a_writer_s = placeholder == PLAINTEXT || placeholder == CEK || placeholder == CERT;
    return placeholder == PASSWORD || placeholder == OUTPUT || is_a_writer_s == graded->is_writer;
}

/* Returns which placeholder a text starts with, or PLACEHOLDER_COUNT. */
static Placeholder placeholder_at(const Graded *graded, const char *text) {
    for (Placeholder each = 0; each < PLACEHOLDER_COUNT; each++)
        if (is_for(graded, each) &&
            strncmp(text, placeholders[each], strlen(placeholders[each])) == 0)
            return each;
    return PLACEHOLDER_COUNT;
}

static cmsenv_status find_placeholders(Graded *graded) {
    for (; graded->words[graded->word_count]; graded->word_count++) {
        const char *word = graded->words[graded->word_count];
        for (const char *at = strchr(word, '{'); at; at = strchr(at + 1, '{')) {
            Placeholder found = placeholder_at(graded, at);
            size_t size = 1 + strspn(at + 1, "abcdefghijklmnopqrstuvwxyz_-");
            if (found < PLACEHOLDER_COUNT && graded->is_batch)
                return COMPLAIN(CMSENV_USAGE,
                                "with --batch the command starts once, so it takes no %s",
                                placeholders[found]);
            if (found < PLACEHOLDER_COUNT)
                graded->takes[found] = true;
            else if (size > 1 && at[size] == '}' && (at == word || at[-1] != '$'))
                say("note: %.*s} is no placeholder for a %s, and stays as it is", (int)size, at,
                    graded->is_writer ? "writer" : "decoder");
        }
    }
    return CMSENV_OK;
}

/* What is put in is not searched again. */
static cmsenv_status fill_in(Bytes *out, const Graded *graded, const char *word,
                             const char *const *values) {
    cmsenv_status status = bytes_add(out, "", 0);
    while (!status && *word) {
        size_t index = placeholder_at(graded, word);
        bool is_plain = index == PLACEHOLDER_COUNT;
        status =
            bytes_add(out, is_plain ? word : values[index], is_plain ? 1 : strlen(values[index]));
        word += is_plain ? 1 : strlen(placeholders[index]);
    }
    return status;
}

/* A decoder that takes no secret at all may have its own way to them, so it gets every case. */
static bool takes_case(const Graded *graded, const cmsenv_case *each) {
    const bool *takes = graded->takes;
    if (graded->is_writer)
        return takes[CEK] == (each->cek != NULL);
    bool takes_none = !takes[PASSWORD] && !takes[KEK] && !takes[KEY];
    bool takes_its_own = (each->password && takes[PASSWORD]) || (each->kek && takes[KEK]) ||
                         (each->key && takes[KEY]);
    return (takes_none || takes_its_own) && takes[CONTENT] == (each->content != NULL) &&
           !(takes[KEK_ID] && each->kek && !each->kek_id);
}

CaseFile file_of_case(const cmsenv_case *each, Placeholder placeholder) {
    const CaseFile files[] = {
        [MESSAGE] = {each->message, each->message_size},
        [CONTENT] = {each->content, each->content_size},
        [KEY] = {each->key, each->key ? strlen(each->key) : 0},
        [RECIPIENT] = {each->message, each->message_size},
        [CERT] = {each->certificate, each->certificate ? strlen(each->certificate) : 0},
        [PLAINTEXT] = {each->plaintext, each->plaintext_size}};
    return files[placeholder];
}

/* ---- Once for each case ---- */

/* The library looks at no more than 1 MiB. */
static void pass_output_file(const char *path, const cmsenv_writer *out) {
    enum { MOST_PIECES = 32 };
    char piece[1 << 16];
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    for (int count = 0; file >= 0 && count < MOST_PIECES; count++) {
        ssize_t size = read(file, piece, sizeof piece);
        if (size <= 0 || out->write(out->context, piece, (size_t)size))
            break;
    }
    if (file >= 0)
        (void)close(file);
}

static bool start(Graded *graded, char *const *words, const char *input) {
    int failure = child_start(&graded->child, words, input);
    if (failure)
        graded->status = complain_of_system("run", graded->words[0], failure);
    return !failure;
}

static bool start_filled(Graded *graded, const char *const *values, const char *input) {
    size_t count = graded->word_count;
    Bytes *filled = calloc(count + 1, sizeof *filled);
    char **words = calloc(count + 1, sizeof *words);
    cmsenv_status status = filled && words ? CMSENV_OK : COMPLAIN(CMSENV_SYSTEM, "out of memory");
    for (size_t i = 0; !status && i < count; i++) {
        status = fill_in(&filled[i], graded, graded->words[i], values);
        words[i] = (char *)filled[i].data;
    }
    graded->status = status;
    bool ok = !status && start(graded, words, input);
    for (size_t i = 0; filled && i < count; i++)
        bytes_free(&filled[i]);
    free(filled);
    free(words);
    return ok;
}

static cmsenv_ending run_once(Graded *graded, const cmsenv_case *each, const cmsenv_writer *out) {
    char paths[FILE_COUNT][PATH_MAX + NAME_MAX];
    const char *values[PLACEHOLDER_COUNT] = {
        [PASSWORD] = each->password, [KEK] = each->kek, [KEK_ID] = each->kek_id, [CEK] = each->cek};
    for (Placeholder i = 0; i < FILE_COUNT && !graded->status; i++) {
        CaseFile file = i < OUTPUT && (i != RECIPIENT || graded->takes[i]) ? file_of_case(each, i)
                                                                           : (CaseFile){0};
        (void)snprintf(paths[i], sizeof paths[i], "%s/%s", graded->folder, file_names[i]);
        values[i] = file.data || i == OUTPUT ? paths[i] : NULL;
        if (file.data)
            graded->status =
                write_scratch_file(graded->folder, file_names[i], file.data, file.size);
    }
    if (graded->status)
        return CMSENV_CANNOT_RUN;
    const char *input = values[graded->is_writer ? PLAINTEXT : MESSAGE];
    for (Placeholder i = 0; i < PLACEHOLDER_COUNT; i++)
        values[i] = values[i] ? values[i] : "";
    (void)unlink(paths[OUTPUT]);
    if (!start_filled(graded, values, input ? input : "/dev/null"))
        return CMSENV_CANNOT_RUN;
    Exchange exchange = {NULL, graded->takes[OUTPUT] ? &dropping_writer : out, each->error_output,
                         graded->seconds};
    cmsenv_ending ending = child_watch(&graded->child, &exchange, &graded->signal_number);
    child_stop(&graded->child);
    if (graded->takes[OUTPUT])
        pass_output_file(paths[OUTPUT], out);
    return ending;
}

/* ---- Once for a batch ---- */

static int pass_to_our_errors(void *context, const void *data, size_t size) {
    char text[1024];
    const cmsenv_writer *usual = context;
    for (const char *at = data, *end = at + size; at < end;) {
        const char *line_end = memchr(at, '\n', (size_t)(end - at));
        (void)snprintf(text, sizeof text, "%.*s", (int)((line_end ? line_end : end) - at), at);
        say("| %s", text);
        at = line_end ? line_end + 1 : end;
    }
    return usual->write(usual->context, data, size);
}

/* After a crash or a hang it is started again. One that never answers is no batch program at all,
 * and its last try shows why. */
static cmsenv_ending run_in_batch(Graded *graded, const cmsenv_case *each,
                                  const cmsenv_writer *out) {
    enum { MOST_SILENT_ENDS = 3 };
    bool is_last_try = !graded->has_answered && graded->silent_ends + 1 == MOST_SILENT_ENDS;
    cmsenv_writer shown = {pass_to_our_errors, (void *)each->error_output};
    if (!graded->child.id && !start(graded, graded->words, NULL))
        return CMSENV_CANNOT_RUN;
    Exchange exchange = {each->line, out, is_last_try ? &shown : each->error_output,
                         graded->seconds};
    cmsenv_ending ending = child_watch(&graded->child, &exchange, &graded->signal_number);
    graded->has_answered |= ending == CMSENV_ENDED_IN_SUCCESS;
    graded->silent_ends += !graded->has_answered;
    if (ending != CMSENV_ENDED_IN_SUCCESS)
        child_stop(&graded->child);
    if (graded->has_answered || !is_last_try || ending == CMSENV_CANNOT_RUN)
        return ending;
    graded->status = COMPLAIN(CMSENV_SYSTEM,
                              "%s was started %d times and never answered; with --batch it must "
                              "write and flush a line for each that it reads",
                              graded->words[0], MOST_SILENT_ENDS);
    return CMSENV_CANNOT_RUN;
}

/* ---- The whole ---- */

cmsenv_status make_private_folder(char folder[PATH_MAX], const char *start) {
    const char *parent = getenv("TMPDIR");
    (void)snprintf(folder, PATH_MAX, "%s/%s-XXXXXX", parent && *parent ? parent : "/tmp", start);
    if (mkdtemp(folder))
        return CMSENV_OK;
    cmsenv_status status = complain_of_system("create", folder, errno);
    folder[0] = '\0';
    return status;
}

cmsenv_status graded_prepare(Graded *graded) {
    const bool *takes = graded->takes;
    cmsenv_status status = find_placeholders(graded);
    if (status || graded->is_batch)
        return status;
    if (graded->is_writer && (takes[PASSWORD] == takes[CERT] || (takes[CEK] && takes[PLAINTEXT])))
        return COMPLAIN(
            CMSENV_USAGE,
            "a writer takes either {password} or {cert}, and either {cek} or {plaintext}");
    if (takes[MESSAGE] && takes[RECIPIENT])
        return COMPLAIN(CMSENV_USAGE, "a decoder takes either {message} or {recipient}");
    return make_private_folder(graded->folder, "cmsenv");
}

cmsenv_ending graded_run(Graded *graded, const cmsenv_case *each, const cmsenv_writer *out) {
    if (graded->is_batch)
        return run_in_batch(graded, each, out);
    return takes_case(graded, each) ? run_once(graded, each, out) : CMSENV_NOT_RUN;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

/* A batch gets a moment to end by itself. */
void graded_finish(Graded *graded) {
    enum { OPEN_FOLDERS = 16, GRACE_SECONDS = 2 };
    if (graded->child.id)
        child_watch(&graded->child,
                    &(Exchange){NULL, &dropping_writer, &dropping_writer, GRACE_SECONDS},
                    &graded->signal_number);
    child_stop(&graded->child);
    if (graded->folder[0])
        (void)nftw(graded->folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}
