"""Turns what callers give as messages, keys and destinations into bytes and streams."""
from __future__ import annotations

import contextlib
import io
import os
import re
import secrets
import stat
from pathlib import Path
from typing import Callable, Iterable, Iterator, Protocol, Union, cast

from .errors import UsageError


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> int | None: ...


Bytes = Union[bytes, bytearray, memoryview]
File = Union[Bytes, str, "os.PathLike[str]"]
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


def joined(first: bytes, read: ReadSome) -> ReadSome:
    """Puts back the one byte, or the end, that has been read."""
    unread = [first]
    return lambda size: unread.pop() if unread else read(size)


@contextlib.contextmanager
def reading(source: Source) -> Iterator[ReadSome]:
    found = bytes_or_path(source)
    if found is not None:
        with io.BytesIO(found) if isinstance(found, bytes) else found.open("rb") as file:
            yield file.read
    elif hasattr(source, "read"):
        yield _read_file(cast(Readable, source))
    elif isinstance(source, Iterable):
        yield _read_pieces(iter(cast(Iterable[bytes], source)))
    else:
        raise TypeError(f"bytes, a path or a binary stream is needed, not {type(source).__name__}")


def write_all(file: Writable, data: bytes) -> None:
    while data:
        taken = file.write(data)
        if taken == 0 or (taken is None and isinstance(file, io.RawIOBase)):
            raise OSError("the file must block")
        data = b"" if taken is None else data[taken:]


def is_same_file(source: object, destination: object) -> bool:
    paths = [
        bytes_or_path(each) for each in (source, destination)
        if isinstance(each, (str, os.PathLike))
    ]
    existing = [path for path in paths if isinstance(path, Path) and path.exists()]
    return len(existing) == 2 and existing[0].samefile(existing[1])


@contextlib.contextmanager
def writing(destination: Destination, is_private: bool) -> Iterator[Writable]:
    """A regular file that is named by its path appears whole or not at all."""
    if not isinstance(destination, (str, os.PathLike)):
        yield destination
        return
    if os.path.exists(destination) and not os.path.isfile(destination):
        with open(destination, "wb") as device:
            yield device
        return
    target = Path(os.path.realpath(destination))
    spare = target.with_name(f".cmsenv-{secrets.token_hex(8)}")
    mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else 0o666
    try:
        with open(spare, "xb", opener=lambda path, flags: os.open(path, flags, 0o600
                                                                  if is_private else mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        spare.replace(target)
    finally:
        spare.unlink(missing_ok=True)
