"""Encrypt standard input for a password, by calling libcmsenv through ctypes.

    PASSWORD=secret python3 seal.py < report.pdf > report.p7m
"""

import os
import sys
from ctypes import CDLL, POINTER, Structure, byref, c_char_p, c_size_t, c_void_p, string_at


class Buffer(Structure):
    _fields_ = [("data", c_void_p), ("size", c_size_t)]


library = CDLL("libcmsenv.so.1")
library.cmsenv_new.restype = c_void_p
library.cmsenv_free.argtypes = [c_void_p]
library.cmsenv_error.argtypes = [c_void_p]
library.cmsenv_error.restype = c_char_p
library.cmsenv_add_password.argtypes = [c_void_p, c_char_p, c_size_t]
library.cmsenv_seal_buffer.argtypes = [c_void_p, POINTER(Buffer), c_char_p, c_size_t]


def seal(content: bytes, password: bytes) -> bytes:
    env = library.cmsenv_new()
    message = Buffer()
    try:
        status = library.cmsenv_add_password(env, password, len(password))
        status = status or library.cmsenv_seal_buffer(env, byref(message), content, len(content))
        if status:
            raise ValueError(library.cmsenv_error(env).decode())
        return string_at(message.data, message.size)
    finally:
        library.cmsenv_buffer_free(byref(message))
        library.cmsenv_free(env)


if __name__ == "__main__":
    sys.stdout.buffer.write(seal(sys.stdin.buffer.read(), os.environb[b"PASSWORD"]))
