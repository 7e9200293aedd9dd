"""Test vectors, mutants and grading, for the tests of another implementation."""
from __future__ import annotations

import ctypes
import io
import json
from typing import TYPE_CHECKING, Any, Callable, Optional

from ._files import Bytes, Destination, File, Source, reading, writing_apart
from ._handle import Files, Handle, Kek, Keys, Password, Passwords, operate
from ._library import Case, Decoder, Run, Save
from .errors import MalformedError, UsageError

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import ConformOptions, MutateOptions, VectorsOptions

SUCCESS, FAILURE, CRASH, _, NOT_RUN, CANNOT_RUN = range(6)
Program = Callable[..., Optional[Bytes]]


def _check_range(name: str, number: int) -> None:
    if not 0 <= number < 2 ** 64:
        raise UsageError(f"{name} is out of range")


def _saving(handle: Handle, files: dict[str, bytes]) -> object:
    def save(name: bytes, address: int, size: int) -> None:
        files[name.decode()] = ctypes.string_at(address, size)

    return handle.callback(Save, save)


def _listed(files: dict[str, bytes], key: str) -> list[dict[str, Any]]:
    """Puts the bytes in place of each file's name, and of hex."""
    rows: list[dict[str, Any]] = json.loads(files["manifest.json"])[key]
    for row in rows:
        row["message"] = files[row.pop("file")]
        for name in {"content", "key", "recipient"} & set(row):
            row[name] = files[row[name]]
        for name in {"plaintext", "cek", "derived_key", "kek", "kek_id"} & set(row):
            row[name] = bytes.fromhex(row[name])
    return rows


def vectors(seed: int = 1, **options: Unpack[VectorsOptions]) -> list[dict[str, Any]]:
    """Returns the cases of the conformance suite. Each has the keys of the manifest, with bytes in
    place of files and hex, and its `message`."""
    _check_range("seed", seed)
    files: dict[str, bytes] = {}
    operate(lambda handle: handle.call("vectors", seed, _saving(handle, files), None),
            {**options, "messages_only": False})
    return _listed(files, "cases")


def mutants(message: Source, count: int = 100, seed: int = 1, *, password: Passwords = None,
            key: Files = None, key_password: Password | None = None,
            certificate: File | None = None, kek: Kek = None, kek_id: Bytes | None = None,
            **options: Unpack[MutateOptions]) -> list[dict[str, Any]]:
    """Returns different mutants of a message, in the same form. With a credential, what is
    encrypted changes too, and each has an `expect`."""
    _check_range("count", count)
    _check_range("seed", seed)
    files: dict[str, bytes] = {}
    keys = Keys(password, key, key_password, kek, kek_id, certificate)
    with reading(message) as read:
        operate(lambda handle: handle.call("mutants", handle.reader(read), count, seed,
                                           _saving(handle, files), None),
                {**options, "unwrap": keys.has_secret(), "messages_only": False}, None, keys)
    return _listed(files, "mutants")


def _keywords_of(case: Case) -> dict[str, object]:
    def bytes_at(address: int | None, size: int) -> bytes | None:
        return None if address is None else ctypes.string_at(address, size)

    def of_hex(digits: bytes | None) -> bytes | None:
        return None if digits is None else bytes.fromhex(digits.decode())

    found = {"message": bytes_at(case.message, case.message_size),
             "content": bytes_at(case.content, case.content_size),
             "plaintext": bytes_at(case.plaintext, case.plaintext_size),
             "password": None if case.password is None else case.password.decode(),
             "kek": of_hex(case.kek), "kek_id": of_hex(case.kek_id), "cek": of_hex(case.cek),
             "key": case.key, "cert": case.certificate}
    return {name: value for name, value in found.items() if value is not None}


def _run(program: Program, keywords: dict[str, object],
         refusals: type[Exception] | tuple[type[Exception], ...]) -> tuple[int, bytes, str]:
    """Returns how it ended, its output, and its complaint."""
    import inspect  # it is slow to load, and only this needs it
    try:
        inspect.signature(program).bind(**keywords)
    except TypeError:
        return NOT_RUN, b"", ""
    try:
        output = program(**keywords)
    except Exception as error:
        return FAILURE if isinstance(error, refusals) else CRASH, b"", repr(error)
    if output is None:
        return NOT_RUN, b"", ""
    return SUCCESS, memoryview(output).tobytes(), ""


def conform(decoder: Program | None = None, *, writer: Program | None = None,
            refusals: type[Exception] | tuple[type[Exception], ...] = Exception,
            baseline: dict[str, Any] | None = None, junit: Destination | None = None,
            **options: Unpack[ConformOptions]) -> Any:
    """Grades a function, and returns the report of `cmsenv conform --json`.

    It is called with keywords: a decoder with `message`, and `password`, `kek` or `key`; a writer
    with `password`, and `cek` or `plaintext`. It returns bytes. It refuses by raising one of
    `refusals`, and any other exception counts as a crash. A case that does not fit its parameters,
    or for which it returns None, is skipped.

    With `recipient=True` the message is a bare RecipientInfo, and the decoder returns its CEK. With
    `rsa_kem=True` a writer gets `cert` in place of `password`."""
    program = decoder or writer
    if not callable(program) or (decoder and writer):
        raise TypeError("conform takes one function, as the decoder or as the writer")
    graded: Program = program
    earlier = None if baseline is None else json.dumps(baseline)
    text = io.BytesIO()

    def work(handle: Handle) -> None:
        def run(case: Any, out: Any) -> int:
            keywords = _keywords_of(case[0])
            ending, output, complaint = handle.on_caller(lambda: _run(graded, keywords, refusals))
            for to, data in ((out[0], output),
                             (case[0].error_output[0], complaint.encode(errors="replace"))):
                to.write(to.context, data, len(data))
            return ending

        with handle.second_output("junit", target):
            try:
                handle.call("conform", handle.writer(text),
                            Decoder(handle.callback(Run, run, CANNOT_RUN)))
            except MalformedError:
                if not text.tell():
                    raise

    with writing_apart(junit, ()) as target:
        operate(work, {**options, "writer": writer is not None, "json": True, "baseline": earlier})
    return json.loads(text.getvalue())
