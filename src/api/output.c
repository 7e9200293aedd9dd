/* Files that appear whole or not at all, and what they may replace. */
#include "api/handle.h"

#include <errno.h>

typedef struct {
    cmsenv_output shown; /* first, since the caller knows no more */
    cmsenv *env;
    OutputFile file;
    Buffer path;
} OpenOutput;

static const char *words_for(int refusal) {
    switch (refusal) {
    case REFUSED_AS_TAKEN:
        return "is there already, and is not overwritten";
    case REFUSED_FOR_TERMINAL:
        return "is not replaced by what is typed on the terminal; name the input";
    case REFUSED_AS_STREAM:
        return "leads into the input's own file; to work in place, give that file's name";
    case REFUSED_AS_MAIL_STORE:
        return "is an mbox or in a Maildir, which belong to a mail server and are never replaced; "
               "write the result elsewhere, and swap it in";
    case REFUSED_FOR_LINKS:
        return "has other hard links, which would keep the old file; write the result elsewhere";
    case REFUSED_FOR_LOCK:
        return "is locked by another program, so it is not replaced";
    default:
        return "is not written, since its input was changed, renamed or deleted meanwhile";
    }
}

static cmsenv_status fail_output(cmsenv *env, const char *path, int failure) {
    Buffer name = {0};
    bool is_in_use = failure == REFUSED_FOR_LOCK || failure == REFUSED_FOR_CHANGE;
    add_visible_utf8(&name, span_of_text(path));
    if (failure > 0)
        error_set(error_of(env), failure == ENOSYS ? CMSENV_UNSUPPORTED : CMSENV_SYSTEM,
                  "cannot write %.300s: %s", buffer_text(&name), describe_errno(failure).text);
    else
        error_set(error_of(env), is_in_use ? CMSENV_SYSTEM : CMSENV_USAGE, "%.300s %s",
                  buffer_text(&name), words_for(failure));
    if (failure < 0)
        error_of(env)->reason =
            is_in_use ? CMSENV_REASON_FILE_IN_USE : CMSENV_REASON_WOULD_LOSE_DATA;
    buffer_free(&name);
    cmsenv_status status = call_end(env, false);
    errno = failure > 0 ? failure : 0;
    return status;
}

cmsenv_status cmsenv_output_open(cmsenv *env, cmsenv_output **output, const char *path, int input,
                                 unsigned flags) {
    if (output)
        *output = NULL;
    if (!call_begin(env))
        return CMSENV_USAGE;
    if (!output || !path)
        return call_end(env, require(env, false, "the output or its path"));
    OpenOutput *own = memory_new_zeroed(sizeof *own);
    if (!own)
        return fail_output(env, path, ENOMEM);
    own->env = env;
    env->users++;
    own->file = (OutputFile){path, input, flags & CMSENV_OUTPUT_PRIVATE, flags & CMSENV_OUTPUT_NEW,
                             env->request.dry_run};
    buffer_add_text(&own->path, path);
    int failure = output_file_open(&own->file);
    if (failure || own->path.failed) {
        cmsenv_output_free(&own->shown);
        return fail_output(env, path, failure ? failure : ENOMEM);
    }
    own->shown = own->file.shown;
    env->request.replaces_file = own->file.replaces_data;
    env->request.replaces_input = own->file.replaces_input;
    env->has_rewritten = false;
    *output = &own->shown;
    return call_end(env, true);
}

cmsenv_status cmsenv_output_commit(cmsenv_output *output, const char *path) {
    OpenOutput *own = (OpenOutput *)output;
    if (!own)
        return CMSENV_USAGE;
    cmsenv *env = own->env;
    if (own->file.replaces_input && env->has_rewritten && !env->request.outcome.changed_envelopes)
        return CMSENV_OK;
    path = own->file.is_new ? path : NULL;
    int failure = output_file_commit(&own->file, path, env->has_rewritten);
    if (!failure)
        return CMSENV_OK;
    outcome_clear(&env->request.outcome);
    buffer_free(&env->error_text);
    return fail_output(env, path ? path : buffer_text(&own->path), failure);
}

void cmsenv_output_free(cmsenv_output *output) {
    OpenOutput *own = (OpenOutput *)output;
    if (!own)
        return;
    own->env->request.replaces_file = own->env->request.replaces_input = false;
    output_file_free(&own->file);
    buffer_free(&own->path);
    cmsenv_free(own->env);
    memory_free(own);
}
