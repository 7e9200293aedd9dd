/* Names the outputs of many inputs. A name comes from its input's own, and never from inside it. */
#pragma once

#include "file_list.h"

/* Returns a different path within the output folder for each file, or NULL without memory. A
 * plaintext's name loses an ending such as .p7m. */
char **name_outputs(const FileList *list, bool is_plaintext);
void free_names(char **names, size_t count);
