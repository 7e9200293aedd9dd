/* Installs an encrypted update on a device that has two slots and no room for a scratch file.
 * The files slot0 and slot1 stand for the flash, and active for the byte that the boot code reads.
 * Usage: update_slot PASSWORD UPDATE */
#include <cmsenv.h>
#include <stdio.h>
#include <string.h>

static ptrdiff_t receive(void *file, void *data, size_t size) {
    size_t count = fread(data, 1, size, file);
    return ferror((FILE *)file) ? -1 : (ptrdiff_t)count;
}

static int program(void *slot, const void *data, size_t size) {
    return fwrite(data, 1, size, slot) != size;
}

static cmsenv_status fill_slot(FILE *slot, FILE *update, const char *password) {
    cmsenv *env = cmsenv_new();
    /* Without a tag, success would not show that the content is unchanged. */
    cmsenv_status status = cmsenv_set(env, "require-auth", "yes");
    if (status == CMSENV_OK)
        status = cmsenv_use_password(env, password, strlen(password));
    /* Early release writes content before it is verified. Nothing runs from the spare slot. */
    if (status == CMSENV_OK)
        status = cmsenv_open(env, &(cmsenv_writer){program, slot},
                             &(cmsenv_reader){receive, update}, CMSENV_RELEASE_EARLY);
    if (status != CMSENV_OK)
        (void)fprintf(stderr, "%s\n", cmsenv_error(env));
    cmsenv_free(env);
    return status;
}

int main(int count, char **words) {
    FILE *active = count == 3 ? fopen("active", "r+b") : NULL;
    if (!active)
        return CMSENV_USAGE;
    int spare = fgetc(active) == '0' ? '1' : '0';
    FILE *slot = fopen(spare == '0' ? "slot0" : "slot1", "wb"), *update = fopen(words[2], "rb");
    cmsenv_status status = slot && update ? fill_slot(slot, update, words[1]) : CMSENV_SYSTEM;
    if (slot && fclose(slot))
        status = CMSENV_SYSTEM;

    /* Only now is the slot known to be whole and unchanged. */
    if (status == CMSENV_OK && (fseek(active, 0, SEEK_SET) || fputc(spare, active) == EOF))
        status = CMSENV_SYSTEM;
    return fclose(active) ? CMSENV_SYSTEM : (int)status;
}
