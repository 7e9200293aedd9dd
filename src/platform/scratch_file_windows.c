/* Scratch files on Windows. */
#include "platform/platform.h"

#include <errno.h>
#include <windows.h>

const char *scratch_folder(void) {
    return "the folder that TMP names";
}

static int last_errno(void) {
    DWORD code = GetLastError();
    if (code == ERROR_DISK_FULL)
        return ENOSPC;
    return code == ERROR_ACCESS_DENIED ? EACCES : EIO;
}

int scratch_create(ScratchFile *file) {
    WCHAR folder[MAX_PATH + 1], path[MAX_PATH + 1];
    if (!GetTempPathW(MAX_PATH, folder) || !GetTempFileNameW(folder, L"cms", 0, path))
        return last_errno();
    file->handle = CreateFileW(path, GENERIC_READ | GENERIC_WRITE, 0, NULL, OPEN_EXISTING,
                               FILE_FLAG_DELETE_ON_CLOSE, NULL);
    int failure = file->handle == INVALID_HANDLE_VALUE ? last_errno() : 0;
    if (failure)
        DeleteFileW(path);
    return failure;
}

static OVERLAPPED position_of(uint64_t offset) {
    return (OVERLAPPED){.Offset = (DWORD)offset, .OffsetHigh = (DWORD)(offset >> 32)};
}

int scratch_write(ScratchFile file, uint64_t offset, const uint8_t *data, size_t size) {
    OVERLAPPED position = position_of(offset);
    DWORD count;
    return WriteFile(file.handle, data, (DWORD)size, &count, &position) && count == size
               ? 0
               : last_errno();
}

int scratch_read(ScratchFile file, uint64_t offset, uint8_t *data, size_t size) {
    OVERLAPPED position = position_of(offset);
    DWORD count;
    return ReadFile(file.handle, data, (DWORD)size, &count, &position) && count == size
               ? 0
               : last_errno();
}

void scratch_close(ScratchFile file) {
    CloseHandle(file.handle);
}
