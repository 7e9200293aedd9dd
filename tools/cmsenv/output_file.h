/* A file, a device or standard output, as a writer. */
#pragma once

#include "temp_file.h"
#include "writer_thread.h"

#include <cmsenv.h>

/* A new file replaces nothing. So a crash can lose nothing with it, and it is not synced to the
 * disk. */
typedef enum {
    OUTPUT_TEXT,
    OUTPUT_PLAINTEXT,
    OUTPUT_MESSAGE,
    OUTPUT_MESSAGE_IN_PLACE,
    OUTPUT_NEW_PLAINTEXT,
    OUTPUT_NEW_MESSAGE
} OutputKind;

typedef struct {
    cmsenv_writer writer;
    const char *name;
    bool is_temporary; /* nobody sees it before it is closed with success */
    bool is_terminal, refuses_binary, refused;
    TempFile temp;
    WriterThread thread;
} OutputFile;

/* True for NULL, "-" and "/dev/stdout". */
bool names_standard_output(const char *path);

/* The output must not move afterwards. */
cmsenv_status output_file_open(OutputFile *output, const char *path, OutputKind kind);

/* Keeps the output if told to. Returns, and says, what went wrong with it alone. */
cmsenv_status output_file_close(OutputFile *output, bool keep);

cmsenv_status refuse_terminal(void);
