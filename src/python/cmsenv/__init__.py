"""Reads and writes CMS envelopes.

    message = cmsenv.encrypt(b"text", password="x")
    cmsenv.decrypt(message, password="x")

`password`, `to` and `key` take one value or a list. A certificate or key is the bytes of its file,
PEM text or a path; `key_password` opens an encrypted one. Other keywords are the command's options
with underscores, as in `iterations=900000` or `require_auth=True`.
"""
from __future__ import annotations

import ctypes
import io
import json
from typing import Any

from ._callbacks import Readable, Writable
from ._handle import (Bytes, Handle, KeyFile, KeyFiles, Option, Password, Passwords, Source,
                      as_file, span)
from ._library import UNKNOWN, library
from .errors import (DeniedError, Error, LimitError, MalformedError, Notice, ResourceError,
                     UnsupportedError, UsageError)

__all__ = ["encrypt", "encrypt_stream", "decrypt", "decrypt_stream", "wrap", "unwrap", "inspect",
           "lint", "dump", "build", "mutate", "Error", "DeniedError", "UsageError",
           "MalformedError", "UnsupportedError", "LimitError", "ResourceError", "Notice"]
__version__: str = library.cmsenv_version().decode()


def encrypt(content: Bytes, *, password: Passwords = None, to: KeyFiles = None,
            key_password: Password | None = None, kek: Bytes | None = None,
            kek_id: Bytes | None = None, **options: Option) -> bytes:
    """Returns a message for passwords, certificates (`to`) and a key-encryption key."""
    with Handle() as handle:
        handle.set_options(options)
        handle.add_recipients(password, to, key_password, kek, kek_id)
        return handle.result_of("seal_buffer", *span(_required(content)))


def encrypt_stream(source: Readable, destination: Writable, *, size: int | None = None,
                   password: Passwords = None, to: KeyFiles = None,
                   key_password: Password | None = None, kek: Bytes | None = None,
                   kek_id: Bytes | None = None, **options: Option) -> None:
    """Encrypts between binary files in constant memory. With the content's size the message is
    DER; without, it has indefinite lengths."""
    if size is not None and not 0 <= size < UNKNOWN:
        raise UsageError("size is out of range")
    with Handle() as handle:
        handle.set_options(options)
        handle.add_recipients(password, to, key_password, kek, kek_id)
        handle.call("seal", handle.callbacks.writer(destination),
                    handle.callbacks.reader(as_file(source)), UNKNOWN if size is None else size)


def decrypt(message: Bytes, *, password: Passwords = None, key: KeyFiles = None,
            key_password: Password | None = None, certificate: KeyFile | None = None,
            kek: Bytes | None = None, kek_id: Bytes | None = None, cek: Bytes | None = None,
            content: Source | None = None, **options: Option) -> bytes:
    """Returns the plaintext. `content` is the ciphertext, if it is detached."""
    with Handle() as handle:
        handle.set_options(options)
        handle.use_credentials(password, key, key_password, certificate, kek, kek_id)
        handle.use_content(cek, content)
        return handle.result_of("open_buffer", *span(_required(message)))


def decrypt_stream(source: Readable, destination: Writable, *, unverified: bool = False,
                   password: Passwords = None, key: KeyFiles = None,
                   key_password: Password | None = None, certificate: KeyFile | None = None,
                   kek: Bytes | None = None, kek_id: Bytes | None = None, cek: Bytes | None = None,
                   content: Source | None = None, **options: Option) -> None:
    """Decrypts between binary files in constant memory. Authenticated content is written only
    after its tag is checked. With `unverified` it is written at once; discard it on an error."""
    with Handle() as handle:
        handle.set_options(options)
        handle.use_credentials(password, key, key_password, certificate, kek, kek_id)
        handle.use_content(cek, content)
        handle.call("open", handle.callbacks.writer(destination),
                    handle.callbacks.reader(as_file(source)), bool(unverified))


def wrap(cek: Bytes, *, password: Password | None = None, to: KeyFile | None = None,
         key_password: Password | None = None, kek: Bytes | None = None,
         kek_id: Bytes | None = None, **options: Option) -> bytes:
    """Returns a DER RecipientInfo that holds a content-encryption key for one recipient."""
    with Handle() as handle:
        handle.set_options(options)
        handle.add_recipients(password, to, key_password, kek, kek_id)
        handle.call("set_cek", *span(cek))
        return handle.result_of("wrap")


def unwrap(message: Bytes, *, password: Passwords = None, key: KeyFiles = None,
           key_password: Password | None = None, certificate: KeyFile | None = None,
           kek: Bytes | None = None, kek_id: Bytes | None = None, **options: Option) -> bytes:
    """Returns the content-encryption key of a RecipientInfo or of a whole message."""
    with Handle() as handle:
        handle.set_options(options)
        handle.use_credentials(password, key, key_password, certificate, kek, kek_id)
        return handle.result_of("unwrap_buffer", *span(_required(message)))


def inspect(message: Source, **options: Option) -> dict[str, Any]:
    """Describes a message's cipher and recipients, as `cmsenv inspect --json` does."""
    with Handle() as handle:
        return _report(handle, "inspect", message, options)


def lint(message: Source, **options: Option) -> dict[str, Any]:
    """Returns what does not conform, under "findings". A finding raises no exception."""
    with Handle() as handle:
        return _report(handle, "lint", message, options)


def dump(message: Source, **options: Option) -> dict[str, Any]:
    """Returns every field as a tree. That of a broken message also has a "problem"."""
    with Handle() as handle:
        return _report(handle, "dump", message, options)


def build(tree: dict[str, Any], **options: Option) -> bytes:
    """Turns the result of dump() back into bytes, and mends the lengths after an edit."""
    with Handle() as handle:
        handle.set_options(options)
        return handle.result_of("build_buffer", *span(json.dumps(tree).encode()))


def mutate(message: Bytes, seed: int) -> bytes:
    """Returns a binary message with one field changed, in the same way for the same seed."""
    data, size = span(_required(message))
    room = ctypes.create_string_buffer(data or b"", 64 * size + 2 ** 17)
    size = library.cmsenv_mutate(room, size, len(room), seed)
    if not size:
        raise MalformedError("the message is not BER")
    return ctypes.string_at(room, size)


def _required(data: Bytes | None) -> Bytes:
    if data is None:
        raise TypeError("bytes are needed, not None")
    return data


def _report(handle: Handle, name: str, message: Source,
            options: dict[str, Option]) -> dict[str, Any]:
    text = io.BytesIO()
    handle.set_options({**options, "json": True})
    try:
        handle.call(name, handle.callbacks.writer(text), handle.callbacks.reader(as_file(message)))
    except MalformedError:
        if name == "inspect" or not text.tell():
            raise
    return dict(json.loads(text.getvalue()))
