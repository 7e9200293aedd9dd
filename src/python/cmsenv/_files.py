"""Turns what callers give as messages, keys and destinations into bytes and streams."""
from __future__ import annotations

import contextlib
import io
import os
import re
import weakref
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable, Iterator, Protocol, TypeVar, Union, cast

from ._library import library
from .errors import UsageError


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> int | None: ...


Self = TypeVar("Self", bound="Loaded")


class Owner:
    """A handle that holds keys for others. It is wiped when the last of them lets go of it."""

    def __init__(self, env: int) -> None:
        self.env = env
        # A thread that never ends may be using it at exit.
        weakref.finalize(self, library.cmsenv_free, env).atexit = False


class Loaded:
    """What Key and Certificate have in common."""

    verb = "use"
    _owner: Owner | None = None

    def owner(self) -> Owner:
        owner = self._owner
        if not owner:
            raise UsageError("the key or certificate is closed")
        return owner

    def close(self) -> None:
        """Wipes it, as soon as the calls that are using it have ended."""
        self._owner = None

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


Bytes = Union[bytes, bytearray, memoryview]
File = Union[Bytes, str, "os.PathLike[str]", Loaded]
Source = Union[File, Readable, Iterable[bytes]]
Destination = Union[Writable, str, "os.PathLike[str]"]
ReadSome = Callable[[int], bytes]

# What is taken for a path by mistake, and must not be repeated in an exception.
SECRET_LIKE = re.compile(r'pin-value=|"kty"|[A-Za-z0-9+]{40}|^MI[A-Za-z0-9+/=]{40}')


class Token:
    """A key in a smart card or the like, by its PKCS #11 URI. A URI can load any module, so take
    none from a stranger."""

    def __init__(self, uri: str) -> None:
        if not isinstance(uri, str):
            raise TypeError(f"a URI is a str, not {type(uri).__name__}")
        if "\0" in uri:
            raise UsageError("the URI has a zero byte")
        self.uri = uri


def bytes_or_path(source: object) -> bytes | Path | None:
    """A str is text if it has PEM or several lines, and else a path. None stands for a stream."""
    if isinstance(source, (bytes, bytearray, memoryview)):
        return source if isinstance(source, bytes) else bytes(source)
    if isinstance(source, str) and ("-----BEGIN" in source or "\n" in source):
        return source.encode(errors="replace")
    if isinstance(source, str) and not os.path.exists(source) and SECRET_LIKE.search(source):
        raise UsageError("a str must be PEM or a path, and this is neither; give it as bytes")
    return Path(source) if isinstance(source, (str, os.PathLike)) else None


def whole_file(file: File) -> bytes:
    if isinstance(file, str) and file.lower().startswith("pkcs11:"):
        raise TypeError("a PKCS #11 URI can load any module, so give it as cmsenv.Token(uri)")
    found = bytes_or_path(file)
    if found is None:
        raise TypeError(f"bytes, PEM or a path is needed, not {type(file).__name__}")
    return found if isinstance(found, bytes) else found.read_bytes()


def _read_file(file: Readable) -> ReadSome:
    def read(size: int) -> bytes:
        data = file.read(size)
        if isinstance(data, str):
            raise TypeError("the file must be open in binary mode")
        if data is None or len(data) > size:
            raise OSError("the file must block, and give no more than is asked for")
        return bytes(data)

    return read


def _read_pieces(pieces: Iterator[bytes]) -> ReadSome:
    rest = io.BytesIO()

    def read(size: int) -> bytes:
        nonlocal rest
        data = rest.read(size)
        for piece in () if data else pieces:
            rest = io.BytesIO(memoryview(piece))
            if data := rest.read(size):
                break
        return data

    return read


@dataclass
class Input:
    read: ReadSome
    descriptor: int = -1
    name: bytes | None = None


def _input_of(file: Readable) -> Input:
    try:
        descriptor = cast(io.IOBase, file).fileno()
    except (AttributeError, OSError, ValueError):
        descriptor = -1
    name = getattr(file, "name", None)
    return Input(_read_file(file), descriptor,
                 os.fsencode(name) if isinstance(name, (str, bytes, os.PathLike)) else None)


@contextlib.contextmanager
def reading(source: Source) -> Iterator[Input]:
    found = bytes_or_path(source)
    if isinstance(found, bytes):
        yield Input(io.BytesIO(found).read)
    elif found is not None:
        with found.open("rb") as file:
            yield _input_of(file)
    elif hasattr(source, "read"):
        yield _input_of(cast(Readable, source))
    elif isinstance(source, Iterable):
        yield Input(_read_pieces(iter(cast(Iterable[bytes], source))))
    else:
        raise TypeError(f"bytes, a path or a binary stream is needed, not {type(source).__name__}")


def write_all(file: Writable, data: bytes) -> None:
    while data:
        taken = file.write(data)
        if taken == 0 or (taken is None and isinstance(file, io.RawIOBase)):
            raise OSError("the file must block")
        data = b"" if taken is None else data[taken:]


def writing_apart(destination: Destination | None, others: Iterable[object]
                  ) -> contextlib.AbstractContextManager[Writable | bytes | None]:
    """As writing(), for a second output. It may be none of the other files, even a new one."""
    paths = [Path(each).resolve() for each in others if isinstance(each, (str, os.PathLike))
             and "\n" not in os.fspath(each)]
    if isinstance(destination, (str, os.PathLike)):
        paths.append(Path(destination).resolve())
        if len(set(paths)) < len(paths):
            raise UsageError("with detach, the input, the message and the ciphertext must be three "
                             "files")
    return contextlib.nullcontext() if destination is None else writing(destination, ())


@contextlib.contextmanager
def writing(destination: Destination, keys: Iterable[object]) -> Iterator[Writable | bytes]:
    """Gives a stream or, for a regular file, the path for the library to write. That may not be
    one of the files of keys."""
    if not isinstance(destination, (str, os.PathLike)):
        yield destination
    elif os.path.exists(destination) and not os.path.isfile(destination):
        with open(destination, "wb") as device:
            yield device
    else:
        paths = [path for path in map(bytes_or_path, keys) if isinstance(path, Path)]
        if os.path.exists(destination) and any(path.samefile(destination) for path in paths):
            raise UsageError("the destination is a file of keys that the call reads, and would "
                             "destroy it", reason="would-lose-data")
        yield os.fsencode(destination)
