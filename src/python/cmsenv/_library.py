"""The declarations of cmsenv.h that the package uses. ctypes releases the GIL during each call."""
from ctypes import (CDLL, CFUNCTYPE, POINTER, Structure, c_char_p, c_int, c_size_t, c_ssize_t,
                    c_uint64, c_void_p)
from pathlib import Path
from typing import Any

UNKNOWN = 2 ** 64 - 1
VERIFIED, EARLY = range(2)
Read = CFUNCTYPE(c_ssize_t, c_void_p, c_void_p, c_size_t)
Write = CFUNCTYPE(c_int, c_void_p, c_void_p, c_size_t)
Begin = CFUNCTYPE(c_int, c_void_p, c_uint64)
End = CFUNCTYPE(c_int, c_void_p, c_uint64, c_int, c_char_p)
Save = CFUNCTYPE(c_int, c_void_p, c_char_p, c_void_p, c_size_t)
Step = CFUNCTYPE(c_int, c_void_p, c_uint64, c_uint64)


class Buffer(Structure):
    _fields_ = [("data", c_void_p), ("size", c_size_t)]


class Reader(Structure):
    _fields_ = [("read", Read), ("context", c_void_p)]


class Writer(Structure):
    _fields_ = [("write", Write), ("context", c_void_p)]


class Outputs(Structure):
    _fields_ = [("begin", Begin), ("write", Write), ("end", End), ("context", c_void_p)]


class Output(Structure):
    _fields_ = [("descriptor", c_int), ("is_staged", c_int)]


class NamedFile(Structure):
    _fields_ = [("name", c_char_p), ("data", c_char_p), ("size", c_size_t)]


class Case(Structure):
    _fields_ = [("name", c_char_p), ("message", c_void_p), ("message_size", c_size_t),
                ("content", c_void_p), ("content_size", c_size_t), ("password", c_char_p),
                ("kek", c_char_p), ("kek_id", c_char_p), ("key", c_char_p), ("number", c_size_t),
                ("count", c_size_t), ("cek", c_char_p), ("plaintext", c_void_p),
                ("plaintext_size", c_size_t), ("line", c_char_p), ("error_output", POINTER(Writer)),
                ("repeat", c_void_p), ("file", c_void_p), ("certificate", c_char_p)]


Run = CFUNCTYPE(c_int, c_void_p, POINTER(Case), POINTER(Writer))


class Decoder(Structure):
    _fields_ = [("run", Run), ("keep", c_void_p), ("context", c_void_p)]


library = CDLL(str(Path(__file__).with_name("libcmsenv.so")), use_errno=True)


# They are by their names without the prefix.
functions: dict[str, Any] = {}


def declare(names: str, result: Any, *arguments: Any) -> None:
    for name in names.split():
        function = functions[name] = getattr(library, "cmsenv_" + name)
        function.restype, function.argtypes = result, arguments


HANDLE, BYTES, STREAMS = c_void_p, (c_char_p, c_size_t), (POINTER(Writer), POINTER(Reader))
declare("version", c_char_p)
declare("new", HANDLE)
declare("free", None, HANDLE)
declare("buffer_free", None, POINTER(Buffer))
declare("error error_field error_reason notice", c_char_p, HANDLE)
declare("error_offset", c_uint64, HANDLE)
declare("set", c_int, HANDLE, c_char_p, c_char_p)
declare("set_content", c_int, HANDLE, POINTER(Reader))
declare("set_cek set_passphrase add_password add_certificate use_password use_certificate use_cek",
        c_int, HANDLE, *BYTES)
declare("remove_certificate remove_password know_certificate add_originator", c_int, HANDLE,
        *BYTES)
declare("set_output", c_int, HANDLE, c_char_p, POINTER(Writer))
declare("share_keys", c_int, HANDLE, HANDLE)
declare("export_keys", c_int, HANDLE, POINTER(Buffer))
declare("parse", c_int, HANDLE, POINTER(c_void_p), POINTER(Reader))
declare("message_free", None, c_void_p)
declare("message_field message_encoding", c_void_p, c_void_p, POINTER(c_size_t), c_char_p)
declare("message_length", c_size_t, c_void_p, c_char_p)
declare("keep_certificates", c_int, HANDLE, POINTER(NamedFile), c_size_t)
declare("output_open", c_int, HANDLE, POINTER(POINTER(Output)), c_char_p, c_int, c_int)
declare("output_commit", c_int, POINTER(Output), c_char_p)
declare("output_free", None, POINTER(Output))
declare("add_kek use_kek use_key", c_int, HANDLE, *BYTES, *BYTES)
declare("add_pkcs11_key use_pkcs11_key add_pkcs11_kek use_pkcs11_kek", c_int, HANDLE, c_char_p,
        *BYTES)
declare("seal", c_int, HANDLE, *STREAMS, c_uint64)
declare("open rewrap reencrypt", c_int, HANDLE, *STREAMS, c_int)
declare("open_each", c_int, HANDLE, POINTER(Outputs), POINTER(Reader), c_int)
declare("unwrap", c_int, HANDLE, POINTER(Buffer), POINTER(Reader))
declare("remove_recipient", c_int, HANDLE, c_size_t)
declare("set_progress", c_int, HANDLE, Step, c_void_p)
declare("inspect lint dump", c_int, HANDLE, *STREAMS)
declare("wrap", c_int, HANDLE, POINTER(Buffer))
declare("seal_buffer open_buffer unwrap_buffer inspect_buffer lint_buffer dump_buffer build_buffer",
        c_int, HANDLE, POINTER(Buffer), *BYTES)
declare("mutate", c_size_t, *BYTES, c_size_t, c_uint64)
declare("set_trace", c_int, HANDLE, POINTER(Writer))
declare("vectors", c_int, HANDLE, c_uint64, Save, c_void_p)
declare("mutants", c_int, HANDLE, POINTER(Reader), c_size_t, c_uint64, Save, c_void_p)
declare("conform", c_int, HANDLE, POINTER(Writer), POINTER(Decoder))
