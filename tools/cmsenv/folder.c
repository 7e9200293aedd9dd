#include "folder.h"

#include "output_file.h"
#include "say.h"

#include <errno.h>
#include <stdio.h>

int save_in_folder(void *folder, const char *name, const void *data, size_t size) {
    Folder *into = folder;
    char path[PATH_MAX + NAME_MAX];
    OutputFile out;
    (void)snprintf(path, sizeof path, "%s/%s", into->path, name);
    if (mkdir(into->path, 0777) != 0 && errno != EEXIST)
        return (int)(into->status = complain_of_system("create", into->path, errno));
    into->status = output_file_open(&out, path, OUTPUT_SAMPLE);
    if (!into->status)
        into->status =
            output_file_close(&out, out.writer.write(out.writer.context, data, size) == 0);
    return (int)into->status;
}
