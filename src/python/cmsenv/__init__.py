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
from typing import TYPE_CHECKING, Any, Iterable, Literal, Mapping, Sequence, TypedDict, overload

from ._files import (Bytes, Destination, File, Source, Token, bytes_or_path, reading, whole_file,
                     writing, writing_apart)
from ._handle import (Changes, Files, Handle, Kek, Keys, Password, Passwords, each_of, operate,
                      operate_on_bytes, quick_report, span)
from ._keys import Certificate, Key
from ._library import EARLY, UNKNOWN, VERIFIED, library
from ._message import Message
from ._workbench import conform, mutants, vectors
from .errors import (DeniedError, Error, LimitError, MalformedError, Notice, ResourceError,
                     UnsupportedError, UsageError)

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _options as of
    from .reports import Dump, Inspection, LintReport

    class Credentials(TypedDict, total=False):
        password: Passwords
        key: Files
        key_password: Password | None
        certificate: File | None
        kek: Kek
        kek_id: Bytes | None

    class LintKeywords(Credentials, of.LintOptions):
        pass

    class DumpKeywords(Credentials, of.DumpOptions):
        pass

    class MutateKeywords(Credentials, of.MutateOptions):
        pass

__all__ = [
    "encrypt", "encrypt_stream", "decrypt", "decrypt_stream", "decrypt_all", "decrypt_many",
    "peel", "rewrap", "reencrypt", "wrap", "unwrap", "inspect", "lint", "dump", "build", "mutate",
    "mutants", "vectors", "conform", "parse", "Message", "Key", "Certificate", "Token",
    "Error", "DeniedError", "UsageError", "MalformedError", "UnsupportedError", "LimitError",
    "ResourceError", "Notice"
]
__version__: str = library.cmsenv_version().decode()


def encrypt(content: Source, *, password: Passwords = None, to: Files = None,
            key_password: Password | None = None, kek: Kek = None,
            kek_id: Bytes | None = None, cek: Bytes | None = None, originator: Files = None,
            detach: Destination | None = None, **options: Unpack[of.EncryptOptions]) -> bytes:
    """Returns a message for passwords, certificates (`to`) and a key-encryption key. Without
    `cek`, the content's key is a new one. `detach` gets the ciphertext in place of the message."""
    if isinstance(content, str):
        raise TypeError("a str could be text or a path; give bytes or a pathlib.Path")
    data = _whole(content)
    recipients = Keys(password, to, key_password, kek, kek_id, None, cek, originator)
    if detach is None:
        return operate_on_bytes("seal_buffer", data, options, recipients)

    def work(handle: Handle) -> bytes:
        with handle.second_output("detach", ciphertext):
            return handle.result_of("seal_buffer", *span(data))

    with writing_apart(detach, [content, *recipients.all_files()]) as ciphertext:
        return operate(work, options, recipients)


def encrypt_stream(source: Source, destination: Destination, *, size: int | None = None,
                   password: Passwords = None, to: Files = None,
                   key_password: Password | None = None, kek: Kek = None,
                   kek_id: Bytes | None = None, cek: Bytes | None = None, originator: Files = None,
                   detach: Destination | None = None, **options: Unpack[of.EncryptOptions]) -> None:
    """Encrypts in constant memory. With the content's size or `format="der"` the message is DER;
    otherwise it has indefinite lengths."""
    if size is not None and not 0 <= size < UNKNOWN:
        raise UsageError("size is out of range")
    if size is None and isinstance(path := bytes_or_path(source), Path) and path.is_file():
        size = os.path.getsize(path) or None
    stated = UNKNOWN if size is None else size
    recipients = Keys(password, to, key_password, kek, kek_id, None, cek, originator)
    files = recipients.all_files()

    def work(handle: Handle) -> None:
        with handle.second_output("detach", ciphertext), handle.output(target, read, False) as out:
            handle.call("seal", out, handle.reader(read), stated)

    with reading(source) as read, writing(destination, files) as target, \
            writing_apart(detach, [source, destination, *files]) as ciphertext:
        operate(work, options, recipients)


def decrypt(message: Source, *, password: Passwords = None, key: Files = None,
            key_password: Password | None = None, certificate: File | None = None,
            kek: Kek = None, kek_id: Bytes | None = None, cek: Bytes | None = None,
            content: Source | None = None, **options: Unpack[of.DecryptOptions]) -> bytes:
    """Returns the plaintext. `content` is the ciphertext, if it is detached."""
    credentials = Keys(password, key, key_password, kek, kek_id, certificate, cek)
    if isinstance(message, bytes) and content is None:
        return operate_on_bytes("open_buffer", message, options, credentials)
    return _transform("open", message, None, content, options, credentials)


def decrypt_stream(source: Source, destination: Destination, *, unverified: bool = False,
                   password: Passwords = None, key: Files = None,
                   key_password: Password | None = None, certificate: File | None = None,
                   kek: Kek = None, kek_id: Bytes | None = None, cek: Bytes | None = None,
                   content: Source | None = None, **options: Unpack[of.DecryptOptions]) -> None:
    """Decrypts in constant memory. Authenticated content is written only after its tag is checked.
    With `unverified` it is written at once; discard it on an error."""
    _transform("open", source, destination, content, options,
               Keys(password, key, key_password, kek, kek_id, certificate, cek),
               release=_release(unverified))


def decrypt_all(source: Source, *, password: Passwords = None, key: Files = None,
                key_password: Password | None = None, certificate: File | None = None,
                kek: Kek = None, kek_id: Bytes | None = None,
                **options: Unpack[of.DecryptOptions]) -> list[bytes | Error]:
    """Returns the plaintext of each envelope in an input, or the error that it failed with. A fault
    of the input as a whole is raised."""
    results: list[bytes | Error] = []

    def work(handle: Handle) -> None:
        try:
            handle.call("open_each", handle.outputs(results), handle.message_reader(read), EARLY)
        except Error as error:
            if error.reason != "envelopes-failed":
                raise

    with reading(source) as read:
        operate(work, options, None, Keys(password, key, key_password, kek, kek_id, certificate))
    return results


def decrypt_many(sources: Iterable[Source], *, password: Passwords = None, key: Files = None,
                 key_password: Password | None = None, certificate: File | None = None,
                 kek: Kek = None, kek_id: Bytes | None = None,
                 **options: Unpack[of.DecryptOptions]) -> list[bytes | Error]:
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
         kek: Kek = None, kek_id: Bytes | None = None,
         **options: Unpack[of.PeelOptions]) -> bytes | None:
    """Takes every layer off a signed, compressed or encrypted message, and returns what it holds,
    or writes that to `destination`. No signature is verified. Only an envelope needs a secret."""
    result = _transform("open", message, destination, None,
                        {**options, "peel": True, "require_envelope": False},
                        Keys(password, key, key_password, kek, kek_id, certificate))
    return result if destination is None else None


def rewrap(message: Source, destination: Destination | None = None, *,
           add_password: Passwords = None, add_to: Files = None, add_kek: Kek = None,
           add_kek_id: Bytes | None = None, remove: int | Sequence[int] | None = None,
           remove_to: Files = None, remove_password: Passwords = None, keep: Files = None,
           password: Passwords = None, key: Files = None, key_password: Password | None = None,
           certificate: File | None = None, kek: Kek = None, kek_id: Bytes | None = None,
           cek: Bytes | None = None, content: Source | None = None,
           **options: Unpack[of.RewrapOptions]) -> bytes:
    """Adds and removes recipients. Returns the result, or writes it to a destination in constant
    memory and returns no bytes. `replace=True` removes the recipients that the credentials open.
    `dry_run=True` writes nothing, and returns lines that say who gains and loses access."""
    return _transform("rewrap", message, destination, content, options,
                      Keys(password, key, key_password, kek, kek_id, certificate, cek),
                      Keys(add_password, add_to, key_password, add_kek, add_kek_id),
                      Changes(remove, remove_to, remove_password, keep))


def reencrypt(message: Source, destination: Destination | None = None, *,
              add_password: Passwords = None, add_to: Files = None, add_kek: Kek = None,
              add_kek_id: Bytes | None = None, remove: int | Sequence[int] | None = None,
              remove_to: Files = None, remove_password: Passwords = None, keep: Files = None,
              password: Passwords = None, key: Files = None,
              key_password: Password | None = None, certificate: File | None = None,
              kek: Kek = None, kek_id: Bytes | None = None, cek: Bytes | None = None,
              content: Source | None = None, new_cek: Bytes | None = None, originator: Files = None,
              detach: Destination | None = None, **options: Unpack[of.ReencryptOptions]) -> bytes:
    """Encrypts a message's content anew, under a fresh key, for those who are added or kept. To
    lose any other than the credential's own is an error, unless they are removed or
    `drop_others=True`. The result is as for rewrap()."""
    return _transform("reencrypt", message, destination, content, options,
                      Keys(password, key, key_password, kek, kek_id, certificate, cek),
                      Keys(add_password, add_to, key_password, add_kek, add_kek_id, None, new_cek,
                           originator),
                      Changes(remove, remove_to, remove_password, keep), detach=detach)


def wrap(cek: Bytes, *, password: Password | None = None, to: File | Token | None = None,
         key_password: Password | None = None, kek: Kek = None,
         kek_id: Bytes | None = None, **options: Unpack[of.WrapOptions]) -> bytes:
    """Returns a DER RecipientInfo that holds a content-encryption key for one recipient."""
    return operate_on_bytes("wrap", b"", options,
                            Keys(password, to, key_password, kek, kek_id, cek=cek))


def unwrap(message: Source, *, password: Passwords = None, key: Files = None,
           key_password: Password | None = None, certificate: File | None = None,
           kek: Kek = None, kek_id: Bytes | None = None,
           **options: Unpack[of.UnwrapOptions]) -> bytes:
    """Returns the content-encryption key of a RecipientInfo or of a whole message."""
    credentials = Keys(password, key, key_password, kek, kek_id, certificate)
    if isinstance(message, bytes):
        return operate_on_bytes("unwrap_buffer", message, options, credentials)
    with reading(message) as read:
        return operate(lambda handle: handle.result_of("unwrap", handle.message_reader(read)),
                       options, None, credentials)


def parse(message: Source, **options: Unpack[of.ParseOptions]) -> Message:
    """Reads a message, so that any field can be asked for. With `head_only=True` it reads no
    further than to where the content starts."""
    def work(handle: Handle) -> Message:
        address = ctypes.c_void_p()
        handle.call("parse", address, handle.message_reader(read))
        return Message(address.value)

    with reading(message) as read:
        return operate(work, options)


@overload
def inspect(message: Source, *, envelope: Literal["all"], cert: Files = None,
            **options: Unpack[of.InspectOptions]) -> list[Inspection]: ...


@overload
def inspect(message: Source, *, envelope: int | None = None, cert: Files = None,
            **options: Unpack[of.InspectOptions]) -> Inspection: ...


def inspect(message: Source, *, cert: Files = None, **options: Any) -> Any:
    """Describes a message's cipher and recipients in a dict, as `cmsenv inspect --json` does. With
    `envelope="all"`, this and the next two return a list of them. The certificates in `cert` give
    recipients their "subject"."""
    return _report("inspect", message, options, Keys(), cert)


@overload
def lint(message: Source, *, envelope: Literal["all"],
         **keywords: Unpack[LintKeywords]) -> list[LintReport]: ...


@overload
def lint(message: Source, *, envelope: int | None = None,
         **keywords: Unpack[LintKeywords]) -> LintReport: ...


def lint(message: Source, *, password: Passwords = None, key: Files = None,
         key_password: Password | None = None, certificate: File | None = None, kek: Kek = None,
         kek_id: Bytes | None = None, **options: Any) -> Any:
    """Returns what does not conform, under "findings". A finding raises no exception."""
    return _report("lint", message, options,
                   Keys(password, key, key_password, kek, kek_id, certificate))


@overload
def dump(message: Source, *, envelope: Literal["all"],
         **keywords: Unpack[DumpKeywords]) -> list[Dump]: ...


@overload
def dump(message: Source, *, envelope: int | None = None,
         **keywords: Unpack[DumpKeywords]) -> Dump: ...


def dump(message: Source, *, password: Passwords = None, key: Files = None,
         key_password: Password | None = None, certificate: File | None = None, kek: Kek = None,
         kek_id: Bytes | None = None, **options: Any) -> Any:
    """Returns every field as a tree. That of a broken message also has a "problem"."""
    return _report("dump", message, options,
                   Keys(password, key, key_password, kek, kek_id, certificate))


def build(tree: Mapping[str, Any], **options: Unpack[of.BuildOptions]) -> bytes:
    """Turns the result of dump() back into bytes, and mends the lengths after an edit."""
    text = json.dumps(tree)
    return operate(lambda handle: handle.result_of("build_buffer", *span(text)), options)


def mutate(message: File, seed: int, **credentials: Unpack[MutateKeywords]) -> bytes:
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


def _whole(source: Source) -> bytes:
    if isinstance(source, bytes):
        return source
    with reading(source) as read:
        return b"".join(iter(lambda: read.read(1 << 20), b""))


def _transform(name: str, source: Source, destination: Destination | None, content: Source | None,
               options: Mapping[str, object], credentials: Keys, recipients: Keys | None = None,
               changes: Changes | None = None, release: int = VERIFIED,
               detach: Destination | None = None) -> bytes:
    """Returns the output if there is no destination, and the report of a dry run."""
    def work(handle: Handle) -> None:
        if read_content:
            handle.call("set_content", handle.reader(read_content))
        reader = handle.message_reader(read)
        is_unseen = destination is None or isinstance(target, bytes)
        with handle.second_output("detach", ciphertext), \
                handle.output(target, read, name == "open", result if is_dry_run else None) as out:
            handle.call(name, out, reader, EARLY if is_unseen else release)

    result = io.BytesIO()
    is_dry_run = options.get("dry_run") in (True, "yes")
    keys = [file for each in (credentials, recipients, changes) if each
            for file in each.all_files()]
    with contextlib.ExitStack() as files:
        read = files.enter_context(reading(source))
        read_content = None if content is None else files.enter_context(reading(content))
        target = files.enter_context(writing(result if destination is None else destination,
                                             keys + [content] * (name != "open")))
        ciphertext = files.enter_context(writing_apart(None if is_dry_run else detach,
                                                       [source, destination, content, *keys]))
        operate(work, options, recipients, credentials, changes, depth=2)
    return result.getvalue()


def _report(name: str, message: Source, options: Mapping[str, object], keys: Keys,
            known: Files = None) -> Any:
    def work(handle: Handle) -> None:
        for file in each_of(known):
            handle.call("know_certificate", *handle.file_span(file))
        reader = handle.reader(read) if name == "dump" else handle.message_reader(read)
        handle.call(name, handle.writer(text), reader)

    def parsed(text: bytes) -> Any:
        is_many = options.get("envelope") == "all"
        return list(map(json.loads, text.splitlines())) if is_many else json.loads(text)

    options = {**options, "json": True}
    if keys == Keys() and known is None and (quick := quick_report(name, message, options)):
        return parsed(quick)
    text = io.BytesIO()
    with reading(message) as read:
        try:
            operate(work, {**options, "unwrap": keys.has_secret()}, None, keys, depth=2)
        except Error as error:
            is_told = (error.reason == "envelopes-failed"
                       or isinstance(error, MalformedError) and name != "inspect"
                       and text.tell() > 0)
            if not is_told:
                raise
    return parsed(text.getvalue())
