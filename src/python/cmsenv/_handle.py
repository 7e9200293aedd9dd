"""A handle of the C library for the length of one operation."""
from __future__ import annotations

import ctypes
import io
import os
import warnings
from pathlib import Path
from typing import Any, Mapping, Sequence, Union

from ._callbacks import Callbacks, Readable
from ._library import UNKNOWN, Buffer, library
from .errors import BY_STATUS, Notice, ResourceError, UsageError

Bytes = Union[bytes, bytearray, memoryview]
Password = Union[str, Bytes]
KeyFile = Union[Bytes, str, "os.PathLike[str]"]
Passwords = Union[Password, Sequence[Password], None]
KeyFiles = Union[KeyFile, Sequence[KeyFile], None]
Source = Union[Bytes, Readable]
Option = Union[str, int, bool, bytes, Sequence[str]]


def each_of(given: object) -> Sequence[Any]:
    if given is None:
        return []
    return given if isinstance(given, (list, tuple)) else [given]


def span(data: Bytes | None) -> tuple[bytes | None, int]:
    """The two arguments by which C takes bytes."""
    if data is not None and not isinstance(data, bytes):
        data = memoryview(data).tobytes()
    return data, len(data or b"")


def password_span(password: Password | None) -> tuple[bytes | None, int]:
    return span(password.encode() if isinstance(password, str) else password)


def file_span(file: KeyFile) -> tuple[bytes | None, int]:
    if isinstance(file, str) and "-----BEGIN" in file:
        return span(file.encode())
    return span(Path(file).read_bytes() if isinstance(file, (str, os.PathLike)) else file)


def as_file(source: Source) -> Readable:
    if isinstance(source, (bytes, bytearray, memoryview)):
        return io.BytesIO(source)
    if not hasattr(source, "read"):
        raise TypeError(f"bytes or a binary file is needed, not {type(source).__name__}")
    return source


def require_partner(name: str, value: object, partner_name: str, partner: object) -> None:
    if value is not None and partner is None:
        raise UsageError(f"{name} has no effect without {partner_name}")


class Handle:
    def __init__(self) -> None:
        self.callbacks = Callbacks()
        self._notices: list[str] = []
        self._env = library.cmsenv_new()
        if not self._env:
            raise ResourceError("out of memory")

    def __enter__(self) -> Handle:
        return self

    def __exit__(self, *failure: object) -> None:
        library.cmsenv_free(self._env)
        for line in self._notices:
            warnings.warn(line, Notice, stacklevel=3)

    def call(self, name: str, *arguments: object) -> None:
        with self.callbacks.running():
            status = getattr(library, "cmsenv_" + name)(self._env, *arguments)
        self._notices += library.cmsenv_notice(self._env).decode(errors="replace").splitlines()
        if status:
            offset = library.cmsenv_error_offset(self._env)
            raise BY_STATUS[status](library.cmsenv_error(self._env).decode(errors="replace"),
                                    library.cmsenv_error_field(self._env).decode() or None,
                                    None if offset == UNKNOWN else offset)

    def result_of(self, name: str, *arguments: object) -> bytes:
        buffer = Buffer()
        try:
            self.call(name, buffer, *arguments)
            # ctypes.string_at() stops at 2 GiB.
            return bytes((ctypes.c_char * buffer.size).from_address(buffer.data or 0))
        finally:
            library.cmsenv_buffer_free(buffer)

    def set_options(self, options: Mapping[str, Option]) -> None:
        for name, values in options.items():
            for value in each_of(values):
                if isinstance(value, bool):
                    value = "yes" if value else "no"
                text = value.hex() if isinstance(value, bytes) else str(value)
                if "\0" in name + text:
                    raise UsageError(f"the option {name!r} has a zero byte")
                self.call("set", name.replace("_", "-").encode(), text.encode())

    def add_recipients(self, password: Passwords, to: KeyFiles, key_password: Password | None,
                       kek: Bytes | None, kek_id: Bytes | None) -> None:
        require_partner("kek_id", kek_id, "kek", kek)
        require_partner("key_password", key_password, "to", to)
        self.call("set_passphrase", *password_span(key_password))
        for each in each_of(password):
            self.call("add_password", *password_span(each))
        for each in each_of(to):
            self.call("add_certificate", *file_span(each))
        if kek is not None:
            self.call("add_kek", *span(kek), *span(kek_id))

    def use_credentials(self, password: Passwords, key: KeyFiles, key_password: Password | None,
                        certificate: KeyFile | None, kek: Bytes | None,
                        kek_id: Bytes | None) -> None:
        require_partner("kek_id", kek_id, "kek", kek)
        require_partner("key_password", key_password, "key", key)
        require_partner("certificate", certificate, "key", key)
        if certificate is not None and len(each_of(key)) > 1:
            raise UsageError("certificate goes with one key")
        self.call("set_passphrase", *password_span(key_password))
        for each in each_of(password):
            self.call("use_password", *password_span(each))
        for each in each_of(key):
            self.call("use_key", *file_span(each), *span(None))
        if certificate is not None:
            self.call("use_certificate", *file_span(certificate))
        if kek is not None:
            self.call("use_kek", *span(kek), *span(kek_id))

    def use_content(self, cek: Bytes | None, content: Source | None) -> None:
        if cek is not None:
            self.call("use_cek", *span(cek))
        if content is not None:
            self.call("set_content", self.callbacks.reader(as_file(content)))
