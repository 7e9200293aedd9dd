"""Reads and writes CMS envelopes.

    message = cmsenv.encrypt(b"text", password="x")
    cmsenv.decrypt(message, password="x")

A message, certificate or key is bytes, PEM text or a path. A message may also be a binary file, or
an iterable of bytes. `password`, `to` and `key` take one value or a list, and `key_password` opens
an encrypted key. Other keywords are the command's options with underscores, as in
`iterations=900000` or `require_auth=True`.
"""
from __future__ import annotations

import contextlib
import ctypes
import io
import json
import os
from pathlib import Path
from typing import Any, Iterable, Sequence

from ._files import (Bytes, Destination, File, Source, Token, bytes_or_path, is_same_file, joined,
                     reading, whole_file, writing)
from ._handle import (Files, Handle, Kek, Keys, Option, Password, Passwords, each_of, key_span,
                      operate, span)
from ._library import EARLY, UNKNOWN, VERIFIED, library
from ._workbench import conform, mutants, vectors
from .errors import (DeniedError, Error, LimitError, MalformedError, Notice, ResourceError,
                     UnsupportedError, UsageError)

__all__ = [
    "encrypt", "encrypt_stream", "decrypt", "decrypt_stream", "decrypt_all", "decrypt_many",
    "peel", "rewrap", "reencrypt", "wrap", "unwrap", "inspect", "lint", "dump", "build", "mutate",
    "mutants", "vectors", "conform", "Token",
    "Error", "DeniedError", "UsageError", "MalformedError", "UnsupportedError", "LimitError",
    "ResourceError", "Notice"
]
__version__: str = library.cmsenv_version().decode()


def encrypt(content: Source, *, password: Passwords = None, to: Files = None,
            key_password: Password | None = None, kek: Kek = None,
            kek_id: Bytes | None = None, cek: Bytes | None = None, **options: Option) -> bytes:
    """Returns a message for passwords, certificates (`to`) and a key-encryption key. Without
    `cek`, the content's key is a new one."""
    if isinstance(content, str):
        raise TypeError("a str could be text or a path; give bytes or a pathlib.Path")
    data = _whole(content)
    return operate(lambda handle: handle.result_of("seal_buffer", *span(data)), options,
                   Keys(password, to, key_password, kek, kek_id, cek=cek))


def encrypt_stream(source: Source, destination: Destination, *, size: int | None = None,
                   password: Passwords = None, to: Files = None,
                   key_password: Password | None = None, kek: Kek = None,
                   kek_id: Bytes | None = None, cek: Bytes | None = None,
                   **options: Option) -> None:
    """Encrypts in constant memory. With the content's size the message is DER; without, it has
    indefinite lengths."""
    if size is not None and not 0 <= size < UNKNOWN:
        raise UsageError("size is out of range")
    if size is None and isinstance(path := bytes_or_path(source), Path) and path.is_file():
        size = os.path.getsize(path) or None
    stated = UNKNOWN if size is None else size
    with reading(source) as read, writing(destination, False) as out:
        if bytes_or_path(source) is None and _is_file(destination):
            first = read(1)
            read = joined(first, read)
            if not first and _holds_envelope(destination):
                raise UsageError("the source is empty, and the destination holds an envelope, "
                                 "which is not replaced by one of nothing; reencrypt() encrypts "
                                 "it anew")
        operate(lambda handle: handle.call("seal", handle.writer(out), handle.reader(read), stated),
                options, Keys(password, to, key_password, kek, kek_id, cek=cek))


def decrypt(message: Source, *, password: Passwords = None, key: Files = None,
            key_password: Password | None = None, certificate: File | None = None,
            kek: Kek = None, kek_id: Bytes | None = None, cek: Bytes | None = None,
            content: Source | None = None, **options: Option) -> bytes:
    """Returns the plaintext. `content` is the ciphertext, if it is detached."""
    out = io.BytesIO()
    _transform("open", message, out, EARLY, content, options, None,
               Keys(password, key, key_password, kek, kek_id, certificate, cek))
    return out.getvalue()


def decrypt_stream(source: Source, destination: Destination, *, unverified: bool = False,
                   password: Passwords = None, key: Files = None,
                   key_password: Password | None = None, certificate: File | None = None,
                   kek: Kek = None, kek_id: Bytes | None = None, cek: Bytes | None = None,
                   content: Source | None = None, **options: Option) -> None:
    """Decrypts in constant memory. Authenticated content is written only after its tag is checked.
    With `unverified` it is written at once; discard it on an error."""
    if is_same_file(source, destination):
        options["require_alone"] = True
    _transform("open", source, destination, _release(unverified), content, options, None,
               Keys(password, key, key_password, kek, kek_id, certificate, cek))


def decrypt_all(source: Source, *, password: Passwords = None, key: Files = None,
                key_password: Password | None = None, certificate: File | None = None,
                kek: Kek = None, kek_id: Bytes | None = None,
                **options: Option) -> list[bytes | Error]:
    """Returns the plaintext of each envelope in an input, or the error that it failed with. A fault
    of the input as a whole is raised."""
    results: list[bytes | Error] = []

    def work(handle: Handle) -> None:
        try:
            handle.call("open_each", handle.outputs(results), handle.reader(read), EARLY)
        except Error as error:
            if error.reason != "envelopes-failed":
                raise

    with reading(source) as read:
        operate(work, options, None, Keys(password, key, key_password, kek, kek_id, certificate))
    return results


def decrypt_many(sources: Iterable[Source], *, password: Passwords = None, key: Files = None,
                 key_password: Password | None = None, certificate: File | None = None,
                 kek: Kek = None, kek_id: Bytes | None = None,
                 **options: Option) -> list[bytes | Error]:
    """Returns the plaintext of each input, or the error that it failed with. The keys are loaded
    once."""
    pending = iter(sources)

    def work(handle: Handle) -> list[bytes | Error]:
        results: list[bytes | Error] = []
        while (message := handle.on_caller(lambda: next(map(_whole, pending), None))) is not None:
            try:
                results.append(handle.result_of("open_buffer", *span(message)))
            except Error as error:
                results.append(error)
        return results

    return operate(work, options, None, Keys(password, key, key_password, kek, kek_id, certificate))


def peel(message: Source, destination: Destination | None = None, *, password: Passwords = None,
         key: Files = None, key_password: Password | None = None, certificate: File | None = None,
         kek: Kek = None, kek_id: Bytes | None = None, **options: Option) -> bytes | None:
    """Takes every layer off a signed, compressed or encrypted message, and returns what it holds,
    or writes that to `destination`. No signature is verified. Only an envelope needs a secret."""
    out = io.BytesIO()
    options.update(peel=True, require_envelope=False)
    if destination is not None and is_same_file(message, destination):
        options["require_alone"] = True
    _transform("open", message, out if destination is None else destination,
               EARLY if destination is None else VERIFIED, None, options, None,
               Keys(password, key, key_password, kek, kek_id, certificate))
    return out.getvalue() if destination is None else None


def rewrap(message: Source, destination: Destination | None = None, *,
           add_password: Passwords = None, add_to: Files = None, add_kek: Kek = None,
           add_kek_id: Bytes | None = None, remove: int | Sequence[int] | None = None,
           remove_to: Files = None,
           password: Passwords = None, key: Files = None, key_password: Password | None = None,
           certificate: File | None = None, kek: Kek = None, kek_id: Bytes | None = None,
           cek: Bytes | None = None, content: Source | None = None, **options: Option) -> bytes:
    """Adds and removes recipients. Returns the result, or writes it to a destination in constant
    memory and returns no bytes. `replace=True` removes the recipient that the credential opens."""
    out = io.BytesIO()
    _transform("rewrap", message, out if destination is None else destination,
               EARLY if destination is None else VERIFIED, content, options,
               Keys(add_password, add_to, None, add_kek, add_kek_id),
               Keys(password, key, key_password, kek, kek_id, certificate, cek), each_of(remove),
               remove_to)
    return out.getvalue()


def reencrypt(message: Source, destination: Destination | None = None, *,
              add_password: Passwords = None, add_to: Files = None, add_kek: Kek = None,
              add_kek_id: Bytes | None = None, password: Passwords = None, key: Files = None,
              key_password: Password | None = None, certificate: File | None = None,
              kek: Kek = None, kek_id: Bytes | None = None, cek: Bytes | None = None,
              content: Source | None = None, **options: Option) -> bytes:
    """Encrypts a message's content anew, under a fresh key, for the added recipients alone. Returns
    the result, or writes it to a destination in constant memory and returns no bytes."""
    out = io.BytesIO()
    _transform("reencrypt", message, out if destination is None else destination,
               EARLY if destination is None else VERIFIED, content, options,
               Keys(add_password, add_to, None, add_kek, add_kek_id),
               Keys(password, key, key_password, kek, kek_id, certificate, cek))
    return out.getvalue()


def wrap(cek: Bytes, *, password: Password | None = None, to: File | Token | None = None,
         key_password: Password | None = None, kek: Kek = None,
         kek_id: Bytes | None = None, **options: Option) -> bytes:
    """Returns a DER RecipientInfo that holds a content-encryption key for one recipient."""
    def work(handle: Handle) -> bytes:
        handle.call("set_cek", *key_span(cek))
        return handle.result_of("wrap")

    return operate(work, options, Keys(password, to, key_password, kek, kek_id))


def unwrap(message: Source, *, password: Passwords = None, key: Files = None,
           key_password: Password | None = None, certificate: File | None = None,
           kek: Kek = None, kek_id: Bytes | None = None, **options: Option) -> bytes:
    """Returns the content-encryption key of a RecipientInfo or of a whole message."""
    with reading(message) as read:
        return operate(lambda handle: handle.result_of("unwrap", handle.reader(read)), options,
                       None, Keys(password, key, key_password, kek, kek_id, certificate))


def inspect(message: Source, *, cert: Files = None, **options: Option) -> Any:
    """Describes a message's cipher and recipients in a dict, as `cmsenv inspect --json` does. With
    `envelope="all"`, this and the next two return a list of them. The certificates in `cert` give
    recipients their "subject"."""
    return _report("inspect", message, options, Keys(), cert)


def lint(message: Source, *, password: Passwords = None, key: Files = None,
         key_password: Password | None = None, certificate: File | None = None, kek: Kek = None,
         kek_id: Bytes | None = None, **options: Option) -> Any:
    """Returns what does not conform, under "findings". A finding raises no exception."""
    return _report("lint", message, options,
                   Keys(password, key, key_password, kek, kek_id, certificate))


def dump(message: Source, *, password: Passwords = None, key: Files = None,
         key_password: Password | None = None, certificate: File | None = None, kek: Kek = None,
         kek_id: Bytes | None = None, **options: Option) -> Any:
    """Returns every field as a tree. That of a broken message also has a "problem"."""
    return _report("dump", message, options,
                   Keys(password, key, key_password, kek, kek_id, certificate))


def build(tree: dict[str, Any], **options: Option) -> bytes:
    """Turns the result of dump() back into bytes, and mends the lengths after an edit."""
    text = json.dumps(tree)
    return operate(lambda handle: handle.result_of("build_buffer", *span(text)), options)


def mutate(message: File, seed: int, **credentials: Any) -> bytes:
    """Returns a binary message with one field changed, in the same way for the same seed. With a
    credential, the change may be to what is encrypted, as in mutants()."""
    if credentials:
        return bytes(mutants(message, 1, seed, **credentials)[0]["message"])
    data = whole_file(message)
    room = ctypes.create_string_buffer(data, 64 * len(data) + 2 ** 17)
    size = library.cmsenv_mutate(room, len(data), len(room), seed)
    if not size:
        raise MalformedError("the message is not BER")
    return ctypes.string_at(room, size)


def _release(unverified: object) -> int:
    """Takes what the library's switches do, and nothing else that Python would call true."""
    if unverified not in (True, False, "yes", "no", None):
        raise TypeError("unverified takes True or False")
    return EARLY if unverified in (True, "yes") else VERIFIED


def _is_file(destination: Destination) -> bool:
    return isinstance(destination, (str, os.PathLike)) and os.path.isfile(destination)


def _holds_envelope(path: Any) -> bool:
    try:
        inspect(Path(path))
    except Error as error:
        return error.reason not in ("no-envelope", "not-encrypted", "other-cms")
    return True


def _whole(source: Source) -> bytes:
    if isinstance(source, bytes):
        return source
    with reading(source) as read:
        return b"".join(iter(lambda: read(1 << 20), b""))


def _transform(name: str, source: Source, destination: Destination, release: int,
               content: Source | None, options: dict[str, Option], recipients: Keys | None,
               credentials: Keys, removals: Sequence[int] = (), leavers: Files = None) -> None:
    def work(handle: Handle) -> None:
        for file in each_of(leavers):
            handle.call("remove_certificate", *span(whole_file(file)))
        for number in removals:
            handle.call("remove_recipient", max(0, min(number, 2 ** 32 - 1)))
        if read_content:
            handle.call("set_content", handle.reader(read_content))
        handle.call(name, handle.writer(out), handle.reader(read), release)

    with contextlib.ExitStack() as files:
        read = files.enter_context(reading(source))
        read_content = None if content is None else files.enter_context(reading(content))
        out = files.enter_context(writing(destination, name == "open"))
        operate(work, options, recipients, credentials, depth=2)


def _report(name: str, message: Source, options: dict[str, Option], keys: Keys,
            known: Files = None) -> Any:
    def work(handle: Handle) -> None:
        for file in each_of(known):
            handle.call("know_certificate", *span(whole_file(file)))
        handle.call(name, handle.writer(text), handle.reader(read))

    text = io.BytesIO()
    is_many = options.get("envelope") == "all"
    with reading(message) as read:
        try:
            operate(work, {**options, "json": True, "unwrap": keys.has_secret()}, None, keys,
                    depth=2)
        except Error as error:
            is_told = (error.reason == "envelopes-failed"
                       or isinstance(error, MalformedError) and name != "inspect"
                       and text.tell() > 0)
            if not is_told:
                raise
    return list(map(json.loads,
                    text.getvalue().splitlines())) if is_many else json.loads(text.getvalue())
