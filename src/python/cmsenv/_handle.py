"""A handle of the C library for the length of one operation."""
from __future__ import annotations

import ctypes
import io
import os
import re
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

# What is taken for a path by mistake, and must not be repeated in an exception.
SECRET_LIKE = re.compile(r'pin-value=|"kty"|\n|[A-Za-z0-9+]{40}|^MI[A-Za-z0-9+/=]{40}')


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
    if not isinstance(password, str):
        return span(password)
    # The exception of a failed encode() would carry the password.
    if any("\ud800" <= character <= "\udfff" for character in password):
        raise UsageError("a password is not valid Unicode; give it as bytes")
    return span(password.encode())


def names_token(value: object) -> bool:
    return isinstance(value, str) and value.lower().startswith("pkcs11:")


def token_arguments(uri: str, pin: Password | None) -> tuple[bytes | None, bytes | None, int]:
    if "\0" in uri:
        raise UsageError("the URI has a zero byte")
    return (password_span(uri)[0], *password_span(pin))


def file_span(file: KeyFile) -> tuple[bytes | None, int]:
    if isinstance(file, str) and "-----BEGIN" in file:
        return span(file.encode())
    if not isinstance(file, (str, os.PathLike)):
        return span(file)
    if isinstance(file, str) and not os.path.exists(file) and SECRET_LIKE.search(file):
        raise UsageError("a key or certificate is a path, PEM text or bytes, and this is no path")
    return span(Path(file).read_bytes())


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
        if not any(map(names_token, each_of(to))):
            self.call("set_passphrase", *password_span(key_password))
        for each in each_of(password):
            self.call("add_password", *password_span(each))
        for each in each_of(to):
            if names_token(each):
                self.call("add_pkcs11_key", *token_arguments(each, key_password))
            else:
                self.call("add_certificate", *file_span(each))
        self.call("set_passphrase", *span(None))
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
        if not any(map(names_token, each_of(key))):
            self.call("set_passphrase", *password_span(key_password))
        for each in each_of(password):
            self.call("use_password", *password_span(each))
        for each in each_of(key):
            if names_token(each):
                self.call("use_pkcs11_key", *token_arguments(each, key_password))
            else:
                self.call("use_key", *file_span(each), *span(None))
        if certificate is not None:
            self.call("use_certificate", *file_span(certificate))
        self.call("set_passphrase", *span(None))
        if kek is not None:
            self.call("use_kek", *span(kek), *span(kek_id))

    def use_content(self, cek: Bytes | None, content: Source | None) -> None:
        if cek is not None:
            self.call("use_cek", *span(cek))
        if content is not None:
            self.call("set_content", self.callbacks.reader(as_file(content)))
