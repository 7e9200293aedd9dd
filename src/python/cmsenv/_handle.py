"""A handle of the C library for the length of one operation."""
from __future__ import annotations

import contextlib
import ctypes
import io
import os
import warnings
from dataclasses import dataclass
from typing import Any, Callable, Iterator, Mapping, Sequence, Union

from ._caller import Caller, Result
from ._files import Bytes, File, Input, Token, Writable, whole_file, write_all
from ._library import (UNKNOWN, Begin, Buffer, End, NamedFile, Output, Outputs, Read, Reader, Step,
                       Write, Writer, library)
from .errors import BY_STATUS, Error, Notice, ResourceError, UsageError

Password = Union[str, Bytes]
Passwords = Union[Password, Sequence[Password], None]
Files = Union[File, Token, Sequence[Union[File, Token]], None]
Kek = Union[Bytes, Token, None]
Option = Union[str, int, bool, bytes, Sequence[str], Callable[[str], object]]


LISTS = {"header", "attr", "auth_attr", "case", "skip", "spec"}


def each_of(given: object) -> Sequence[Any]:
    if given is None:
        return []
    return given if isinstance(given, (list, tuple)) else [given]


def span(data: Password | None) -> tuple[bytes | None, int]:
    """The two arguments by which C takes bytes."""
    if isinstance(data, str):
        # The exception of a failed encode() would carry the secret.
        if any("\ud800" <= character <= "\udfff" for character in data):
            raise UsageError("a password is not valid Unicode; give it as bytes")
        data = data.encode()
    elif data is not None and not isinstance(data, bytes):
        data = memoryview(data).tobytes()
    return data, len(data or b"")


def key_span(key: Bytes | None) -> tuple[bytes | None, int]:
    if isinstance(key, str):
        raise TypeError("a KEK, a CEK or an identifier is bytes, not str; a KEK in a token is "
                        "cmsenv.Token(uri)")
    return span(key)


def names_token(value: object) -> bool:
    return isinstance(value, Token)


def require_partner(name: str, value: object, partner_name: str, has_partner: bool) -> None:
    if value is not None and not has_partner:
        raise UsageError(f"{name} has no effect without {partner_name}")


@dataclass
class Keys:
    """The recipients of an operation, or its credentials."""

    password: Passwords = None
    files: Files = None
    key_password: Password | None = None
    kek: Kek = None
    kek_id: Bytes | None = None
    certificate: File | None = None
    cek: Bytes | None = None
    originator: Files = None

    def all_files(self) -> list[object]:
        return [*each_of(self.files), self.certificate, *each_of(self.originator)]

    def has_secret(self) -> bool:
        return any(each is not None for each in (self.password, self.files, self.kek))


@dataclass
class Changes:
    """What rewrap and reencrypt are told beside their recipients and credentials."""

    numbers: int | Sequence[int] | None = None
    removed: Files = None
    passwords: Passwords = None
    kept: Files = None

    def all_files(self) -> list[object]:
        return [*each_of(self.removed), *each_of(self.kept)]


class Handle:
    def __init__(self, caller: Caller) -> None:
        self.notices: list[str] = []
        self._caller = caller
        self._callbacks: list[object] = []
        self._failure: BaseException | None = None
        self._env = None

    def open(self) -> None:
        self._env = library.cmsenv_new()
        if not self._env:
            raise ResourceError("out of memory")
        self.call("set", b"option-names", b"keywords")
        self.call("set_progress", self._keep(Step(lambda *_: self._caller.has_left)), None)

    def close(self) -> None:
        library.cmsenv_free(self._env)

    def call(self, name: str, *arguments: object) -> None:
        status = getattr(library, "cmsenv_" + name)(self._env, *arguments)
        if self._failure:
            raise self._failure
        self.notices += library.cmsenv_notice(self._env).decode(errors="replace").splitlines()
        if status:
            raise self._error(status, library.cmsenv_error(self._env))

    def _error(self, status: int, text: bytes) -> Error:
        reason = library.cmsenv_error_reason(self._env).decode()
        offset = library.cmsenv_error_offset(self._env)
        return BY_STATUS[status](text.decode(errors="replace"),
                                 library.cmsenv_error_field(self._env).decode() or None,
                                 None if offset == UNKNOWN else offset, reason)

    def result_of(self, name: str, *arguments: object) -> bytes:
        buffer = Buffer()
        try:
            self.call(name, buffer, *arguments)
            # ctypes.string_at() stops at 2 GiB.
            return bytes((ctypes.c_char * buffer.size).from_address(buffer.data or 0))
        finally:
            library.cmsenv_buffer_free(buffer)

    # ---- Callbacks

    def on_caller(self, task: Callable[[], Result]) -> Result:
        return self._caller.do(task)

    def _keep(self, callback: Result) -> Result:
        self._callbacks.append(callback)
        return callback

    def _catching(self, work: Callable[..., int | None],
                  on_failure: int = -1) -> Callable[..., int]:
        def callback(_context: object, *arguments: object) -> int:
            try:
                return work(*arguments) or 0
            except BaseException as failure:
                self._failure = self._failure or failure
                return on_failure

        return callback

    def callback(self, kind: Callable[..., Result], work: Callable[..., int | None],
                 on_failure: int = -1) -> Result:
        return self._keep(kind(self._catching(work, on_failure)))

    def reader(self, source: Input) -> Reader:
        def read(address: int, size: int) -> int:
            data = self._caller.do(lambda: source.read(size))
            ctypes.memmove(address, data, len(data))
            return len(data)

        return self._keep(Reader(Read(self._catching(read))))

    def writer(self, file: Writable) -> Writer:
        def write(address: int, size: int) -> None:
            data = ctypes.string_at(address, size)
            self._caller.do(lambda: write_all(file, data))

        return self._keep(Writer(Write(self._catching(write))))

    def message_reader(self, source: Input) -> Reader:
        if source.name:
            self.call("set", b"input-name", source.name)
        return self.reader(source)

    def _check_output(self, status: int, path: bytes) -> None:
        number = ctypes.get_errno()
        if status == ResourceError.status and number:
            raise OSError(number, os.strerror(number), os.fsdecode(path))
        if status:
            raise self._error(status, library.cmsenv_error(self._env))

    @contextlib.contextmanager
    def output(self, target: Writable | bytes, source: Input, is_private: bool,
               report: Writable | None = None) -> Iterator[Writer]:
        """A path appears whole or not at all. In a dry run, only the report is written to."""
        if not isinstance(target, bytes):
            yield self.writer(report or target)
            return
        if b"\0" in target:
            raise UsageError("the destination has a zero byte")
        output = ctypes.POINTER(Output)()
        try:
            self._check_output(library.cmsenv_output_open(self._env, output, target,
                                                          source.descriptor, is_private), target)
            descriptor = output[0].descriptor
            yield self.writer(io.FileIO(descriptor, "w", closefd=False) if descriptor >= 0
                              else report or io.BytesIO())
            if not self._caller.has_left:
                self._check_output(library.cmsenv_output_commit(output, None), target)
        finally:
            library.cmsenv_output_free(output)

    @contextlib.contextmanager
    def second_output(self, name: str, target: Writable | bytes | None) -> Iterator[None]:
        """Its file gets its name last, after that of the main output."""
        if target is None:
            yield
            return
        with self.output(target, Input(bytes), False) as out:
            self.call("set_output", name.encode(), out)
            yield

    def outputs(self, results: list[bytes | Error]) -> Outputs:
        pieces: list[bytes] = []

        def end(_number: int, status: int, error: bytes) -> None:
            results.append(self._error(status, error) if status else b"".join(pieces))

        return self._keep(
            Outputs(Begin(self._catching(lambda _number: pieces.clear())),
                    Write(self._catching(lambda *place: pieces.append(ctypes.string_at(*place)))),
                    End(self._catching(end))))

    # ---- Options and keys

    def set_trace(self, trace: Any) -> None:
        if not callable(trace):
            raise TypeError("trace takes a function, such as print")
        show: Callable[[str], object] = trace

        def write(address: int, size: int) -> None:
            line = ctypes.string_at(address, size).decode().rstrip("\n")
            self._caller.do(lambda: show(line))

        self.call("set_trace", self._keep(Writer(Write(self._catching(write)))))

    def set_options(self, options: Mapping[str, Option]) -> None:
        for name, values in options.items():
            if name == "trace":
                self.set_trace(values)
                continue
            if name not in LISTS and isinstance(values, (list, tuple, set, frozenset, dict)):
                raise TypeError(f"{name} takes one value, not a {type(values).__name__}")
            for value in each_of(values):
                if isinstance(value, bool):
                    value = "yes" if value else "no"
                text = value.hex() if isinstance(value, bytes) else str(value)
                if "\0" in name + text:
                    raise UsageError(f"the option {name!r} has a zero byte")
                self.call("set", name.replace("_", "-").encode(), text.encode())

    def _give_token(self, function: str, token: Token, pin: Password | None) -> None:
        self.call(function, span(token.uri)[0], *span(pin))

    def give_keys(self, verb: str, keys: Keys) -> None:
        """The verb is "add" for recipients, and "use" for credentials."""
        files = each_of(keys.files)
        require_partner("kek_id", keys.kek_id, "kek", keys.kek is not None
                        and not names_token(keys.kek))
        require_partner("certificate", keys.certificate, "one key", len(files) == 1)
        for password in each_of(keys.password):
            self.call(verb + "_password", *span(password))
        for file in files:
            if names_token(file):
                self._give_token(verb + "_pkcs11_key", file, keys.key_password)
            elif verb == "add":
                self.call("add_certificate", *span(whole_file(file)))
            else:
                self.call("use_key", *span(whole_file(file)), *span(None))
        for file in each_of(keys.originator):
            self.call("add_originator", *span(whole_file(file)))
        if keys.certificate is not None:
            self.call("use_certificate", *span(whole_file(keys.certificate)))
        if isinstance(keys.kek, Token):
            self._give_token(verb + "_pkcs11_kek", keys.kek, keys.key_password)
        elif keys.kek is not None:
            self.call(verb + "_kek", *key_span(keys.kek), *key_span(keys.kek_id))
        if keys.cek is not None:
            self.call("set_cek" if verb == "add" else "use_cek", *key_span(keys.cek))

    def give_changes(self, changes: Changes) -> None:
        for file in each_of(changes.kept):
            self.call("keep_certificates", NamedFile(None, *span(whole_file(file))), 1)
        for file in each_of(changes.removed):
            self.call("remove_certificate", *span(whole_file(file)))
        for password in each_of(changes.passwords):
            self.call("remove_password", *span(password))
        for number in each_of(changes.numbers):
            self.call("remove_recipient", max(0, min(number, 2 ** 32 - 1)))

    def give_all(self, recipients: Keys, credentials: Keys, changes: Changes) -> None:
        """One key_password serves every file and token."""
        secret = credentials.key_password
        secret = recipients.key_password if secret is None else secret
        given = [*each_of(recipients.files), *each_of(credentials.files), *changes.all_files(),
                 *filter(names_token, (recipients.kek, credentials.kek))]
        require_partner("key_password", secret, "a file of keys or a token", bool(given))
        if not all(map(names_token, given)):
            self.call("set_passphrase", *span(secret))
        self.give_keys("add", recipients)
        self.give_keys("use", credentials)
        self.give_changes(changes)
        self.call("set_passphrase", *span(None))


def operate(work: Callable[[Handle], Result], options: Mapping[str, Option],
            recipients: Keys | None = None, credentials: Keys | None = None,
            changes: Changes | None = None, depth: int = 1) -> Result:
    """Runs work with a handle that is set up. depth counts the package's own functions that called
    this one."""
    caller = Caller()
    handle = Handle(caller)

    def run() -> Result:
        try:
            handle.open()
            handle.set_options(options)
            handle.give_all(recipients or Keys(), credentials or Keys(), changes or Changes())
            return work(handle)
        finally:
            handle.close()

    try:
        return caller.run_apart(run)
    finally:
        for line in handle.notices:
            warnings.warn(line, Notice, stacklevel=depth + 2)
