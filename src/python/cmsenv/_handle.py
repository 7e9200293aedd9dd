"""A handle of the C library for the length of one operation."""
from __future__ import annotations

import contextlib
import ctypes
import io
import os
import warnings
from dataclasses import dataclass
from typing import Any, Callable, Iterator, Mapping, NoReturn, Sequence, Union

from ._caller import Caller, Result
from ._files import Bytes, File, Input, Loaded, Owner, Token, Writable, whole_file, write_all
from ._library import (UNKNOWN, Begin, Buffer, End, NamedFile, Output, Outputs, Read, Reader, Step,
                       Write, Writer, functions, library)
from .errors import BY_STATUS, Error, Notice, ResourceError, UsageError

Password = Union[str, Bytes]
Passwords = Union[Password, Sequence[Password], None]
Files = Union[File, Token, Sequence[Union[File, Token]], None]
Kek = Union[Bytes, Token, None]


LISTS = {"header", "attr", "auth_attr", "case", "skip", "spec"}


# Work within these bounds takes a few milliseconds, so it needs no thread to be interrupted.
SMALL_MESSAGE, SMALL_CONTENT, FEW_ITERATIONS = 1 << 16, 1 << 20, 20000
OPENING_LIMITS = [(b"max-inflation", b"1M")]
DERIVING_LIMITS = [(b"max-iterations", b"%d" % FEW_ITERATIONS), (b"max-scrypt-memory", b"1M")]
UNLOCKED = (Loaded, type(None))
SLOW_OPTIONS = {"trace", "kdf", "max_iterations", "max_scrypt_memory", "max_inflation"}


def each_of(given: object) -> Sequence[Any]:
    if given is None:
        return []
    return given if isinstance(given, (list, tuple)) else [given]


def span(data: Password | None) -> tuple[bytes | None, int]:
    """The two arguments by which C takes bytes."""
    if isinstance(data, str):
        # The exception of a failed encode() would carry the secret.
        if not data.isascii() and any("\ud800" <= character <= "\udfff" for character in data):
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


def refuse_alone(name: str, partner_name: str) -> NoReturn:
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
    def __init__(self, caller: Caller | None) -> None:
        """Without a caller, it can take no callbacks."""
        self.notices: list[str] = []
        self._caller = caller
        self._callbacks: list[object] = []
        self._failure: BaseException | None = None
        self._env = 0

    def run(self, work: Callable[[Handle], Result], options: Mapping[str, object],
            recipients: Keys | None, credentials: Keys | None, changes: Changes | None,
            limits: Sequence[tuple[bytes, bytes]] = ()) -> Result:
        try:
            self._env = env = library.cmsenv_new()
            if not env:
                raise ResourceError("out of memory")
            # These cannot fail.
            for name, value in [(b"option-names", b"keywords"), *limits]:
                library.cmsenv_set(env, name, value)
            if self._caller:
                self.call("set_progress", self._keep(Step(lambda *_: self.has_left())), None)
            if options:
                self.set_options(options)
            self.give_all(recipients, credentials, changes)
            return work(self)
        finally:
            library.cmsenv_free(self._env)
            self._callbacks.clear()

    def hand_over(self) -> Owner:
        owner, self._env = Owner(self._env), 0
        return owner

    def call(self, name: str, *arguments: object) -> None:
        status = functions[name](self._env, *arguments)
        if self._failure:
            raise self._failure
        if notice := library.cmsenv_notice(self._env):
            self.notices += notice.decode(errors="replace").splitlines()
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
            if buffer.size < 2 ** 31:
                return ctypes.string_at(buffer.data, buffer.size)
            return bytes((ctypes.c_char * buffer.size).from_address(buffer.data or 0))
        finally:
            library.cmsenv_buffer_free(buffer)

    # ---- Callbacks

    def on_caller(self, task: Callable[[], Result]) -> Result:
        assert self._caller
        return self._caller.do(task)

    def has_left(self) -> bool:
        return bool(self._caller and self._caller.has_left)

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
            data = self.on_caller(lambda: source.read(size))
            ctypes.memmove(address, data, len(data))
            return len(data)

        return self._keep(Reader(Read(self._catching(read))))

    def writer(self, file: Writable) -> Writer:
        def write(address: int, size: int) -> None:
            data = ctypes.string_at(address, size)
            self.on_caller(lambda: write_all(file, data))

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
            if not self.has_left():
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
            self.on_caller(lambda: show(line))

        self.call("set_trace", self._keep(Writer(Write(self._catching(write)))))

    def set_options(self, options: Mapping[str, object]) -> None:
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

    def file_span(self, file: File) -> tuple[bytes | None, int]:
        if not isinstance(file, Loaded):
            return span(whole_file(file))

        def export(handle: Handle) -> bytes:
            handle.call("share_keys", owner.env)
            return handle.result_of("export_keys")

        owner = file.owner()
        return span(Handle(None).run(export, {}, None, None, None))

    def _give_files(self, verb: str, keys: Keys) -> None:
        files = each_of(keys.files)
        if keys.certificate is not None and len(files) != 1:
            refuse_alone("certificate", "one key")
        for file in files:
            if isinstance(file, Loaded) and file.verb == verb and keys.certificate is None:
                self.call("share_keys", self._keep(file.owner()).env)
            elif isinstance(file, Token):
                self._give_token(verb + "_pkcs11_key", file, keys.key_password)
            elif verb == "add":
                self.call("add_certificate", *self.file_span(file))
            else:
                self.call("use_key", *self.file_span(file), *span(None))
        if keys.certificate is not None:
            self.call("use_certificate", *self.file_span(keys.certificate))

    def give_keys(self, verb: str, keys: Keys) -> None:
        """The verb is "add" for recipients, and "use" for credentials."""
        if keys.kek_id is not None and (keys.kek is None or isinstance(keys.kek, Token)):
            refuse_alone("kek_id", "kek")
        if keys.password is not None:
            for password in each_of(keys.password):
                self.call(verb + "_password", *span(password))
        if keys.files is not None or keys.certificate is not None:
            self._give_files(verb, keys)
        if keys.originator is not None:
            for file in each_of(keys.originator):
                self.call("add_originator", *self.file_span(file))
        if isinstance(keys.kek, Token):
            self._give_token(verb + "_pkcs11_kek", keys.kek, keys.key_password)
        elif keys.kek is not None:
            self.call(verb + "_kek", *key_span(keys.kek), *key_span(keys.kek_id))
        if keys.cek is not None:
            self.call("set_cek" if verb == "add" else "use_cek", *key_span(keys.cek))

    def give_changes(self, changes: Changes) -> None:
        for file in each_of(changes.kept):
            self.call("keep_certificates", NamedFile(None, *self.file_span(file)), 1)
        for file in each_of(changes.removed):
            self.call("remove_certificate", *self.file_span(file))
        for password in each_of(changes.passwords):
            self.call("remove_password", *span(password))
        for number in each_of(changes.numbers):
            self.call("remove_recipient", max(0, min(number, 2 ** 32 - 1)))

    def _give_passphrase(self, secret: Password, groups: list[Keys | Changes | None]) -> None:
        """One key_password serves every file and token."""
        given = [file for each in groups if each for file in each.all_files() if file is not None]
        given += [each.kek for each in groups if isinstance(each, Keys)
                  and isinstance(each.kek, Token)]
        if not given:
            refuse_alone("key_password", "a file of keys or a token")
        if not all(isinstance(each, Token) for each in given):
            self.call("set_passphrase", *span(secret))

    def give_all(self, recipients: Keys | None, credentials: Keys | None,
                 changes: Changes | None) -> None:
        keys = recipients or credentials
        secret = keys.key_password if keys else None
        if secret is not None:
            self._give_passphrase(secret, [recipients, credentials, changes])
        if recipients:
            self.give_keys("add", recipients)
        if credentials:
            self.give_keys("use", credentials)
        if changes:
            self.give_changes(changes)
        if secret is not None:
            self.call("set_passphrase", *span(None))


def warn(notices: list[str], depth: int) -> None:
    for line in notices:
        warnings.warn(line, Notice, stacklevel=depth + 3)


def operate(work: Callable[[Handle], Result], options: Mapping[str, object],
            recipients: Keys | None = None, credentials: Keys | None = None,
            changes: Changes | None = None, depth: int = 1) -> Result:
    """Runs work with a handle that is set up. depth counts the package's own functions that called
    this one."""
    caller = Caller()
    handle = Handle(caller)
    try:
        return caller.run_apart(lambda: handle.run(work, options, recipients, credentials, changes))
    finally:
        warn(handle.notices, depth)


def _is_quick(keys: Keys, options: Mapping[str, object], writes: bool) -> bool:
    if options and not SLOW_OPTIONS.isdisjoint(options):
        return False
    count = options.get("iterations", FEW_ITERATIONS + 1 if writes else 0)
    if keys.password is not None and not (isinstance(count, int) and count <= FEW_ITERATIONS):
        return False
    if isinstance(keys.kek, Token) or keys.key_password is not None:
        return False
    return not isinstance(keys.files, (Token, list, tuple))


def _try_quickly(work: Callable[[Handle], Result], options: Mapping[str, object],
                 credentials: Keys) -> Result | None:
    """Only a message shows what reading it costs, so that is tried under low limits. If the library
    has anything to say then, there is no result, and the work is to be done under the true ones."""
    # A path may be that of a pipe, which cannot be read twice.
    if not all(isinstance(each, (bytes, *UNLOCKED)) for each in credentials.all_files()):
        return None
    may_derive = credentials.password is not None or not isinstance(credentials.files, UNLOCKED)
    handle = Handle(None)
    try:
        result = handle.run(work, options, None, credentials, None,
                            OPENING_LIMITS + DERIVING_LIMITS if may_derive else OPENING_LIMITS)
    except Error:
        return None
    return None if handle.notices else result


def quick_report(name: str, message: object, options: Mapping[str, object]) -> bytes | None:
    """Gives the report on a small message that has no fault, without a thread."""
    if not isinstance(message, bytes) or len(message) > SMALL_MESSAGE or \
            not SLOW_OPTIONS.isdisjoint(options):
        return None
    data = span(message)
    return _try_quickly(lambda handle: handle.result_of(name + "_buffer", *data), options, Keys())


def operate_on_bytes(name: str, data: bytes, options: Mapping[str, object], keys: Keys) -> bytes:
    """Runs a function of the library that makes bytes of bytes. Small work runs on the caller's
    thread."""
    def work(handle: Handle) -> bytes:
        if name == "wrap":
            return handle.result_of(name)
        return handle.result_of(name, data, len(data))

    writes = name in ("seal_buffer", "wrap")
    is_small = len(data) <= (SMALL_CONTENT if writes else SMALL_MESSAGE)
    is_quick = is_small and _is_quick(keys, options, writes)
    if not writes:
        result = _try_quickly(work, options, keys) if is_quick else None
        return operate(work, options, None, keys, depth=2) if result is None else result
    if not is_quick:
        return operate(work, options, keys, depth=2)
    handle = Handle(None)
    try:
        return handle.run(work, options, keys, None, None)
    finally:
        warn(handle.notices, 1)
