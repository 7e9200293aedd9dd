/* Saves the cases that fail a grading, with their secrets and a manifest. */
#include "workbench.h"

cmsenv_status kept_cases_open(KeptCases *kept, const char *path, uint64_t seed) {
    *kept = (KeptCases){{.path = path, .list = "failures"}, seed};
    return path ? folder_open(&kept->folder, -1) : CMSENV_OK;
}

static cmsenv_status save_listed(KeptCases *kept, const char *key, const cmsenv_case *each,
                                 const char *ending, CaseFile file) {
    char name[NAME_MAX];
    if (!file.data)
        return CMSENV_OK;
    (void)snprintf(name, sizeof name, "%s.%s", each->name, ending);
    return save_in_folder(&kept->folder, name, file.data, file.size)
               ? kept->folder.status
               : bytes_print(&kept->manifest, ",\n      \"%s\": \"%s\"", key, name);
}

cmsenv_status kept_cases_add(KeptCases *kept, const cmsenv_case *each) {
    const char *secret = each->password ? each->password : each->kek;
    const struct {
        const char *key, *ending;
        CaseFile file;
    } files[] = {{"file", "p7m", file_of_case(each, MESSAGE)},
                 {"content", "bin", file_of_case(each, CONTENT)},
                 {"key", "pem", file_of_case(each, KEY)},
                 {"cert", "crt", file_of_case(each, CERT)},
                 {"secret", "txt", {secret, secret ? strlen(secret) : 0}},
                 {"input", "plain", file_of_case(each, PLAINTEXT)},
                 {"input", "cek", {each->cek, each->cek ? strlen(each->cek) : 0}}};
    if (!kept->folder.path && make_private_folder(kept->made, "cmsenv-failures"))
        return CMSENV_SYSTEM;
    kept->folder.path = kept->made[0] ? kept->made : kept->folder.path;
    cmsenv_status status =
        kept->count++
            ? bytes_print(&kept->manifest, ",")
            : bytes_print(&kept->manifest, "{\n  \"seed\": \"%" PRIu64 "\",\n  \"failures\": [",
                          kept->seed);
    if (!status)
        status =
            bytes_print(&kept->manifest, "\n    {\n      \"number\": %zu,\n      \"name\": \"%s\"",
                        kept->count, each->name);
    for (size_t i = 0; !status && i < sizeof files / sizeof *files; i++)
        status = save_listed(kept, files[i].key, each, files[i].ending, files[i].file);
    tell(each->file, kept->folder.path);
    tell(each->file, "/");
    tell(each->file, each->name);
    tell(each->file, ".p7m");
    return status ? status : bytes_print(&kept->manifest, "\n    }");
}

cmsenv_status kept_cases_close(KeptCases *kept, bool is_complete) {
    cmsenv_status status = CMSENV_OK;
    if (is_complete && kept->count)
        status = bytes_print(&kept->manifest, "\n  ]\n}\n");
    if (is_complete && kept->count && !status &&
        save_in_folder(&kept->folder, "manifest.json", kept->manifest.data, kept->manifest.size))
        status = kept->folder.status;
    bytes_free(&kept->manifest);
    cmsenv_status closing = folder_close(&kept->folder, is_complete && !status);
    if (kept->made[0] && !is_complete)
        (void)rmdir(kept->made);
    return status ? status : closing;
}
