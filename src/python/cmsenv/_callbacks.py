"""File objects as the readers and writers of the C library."""
from __future__ import annotations

import contextlib
import ctypes
import io
import signal
import threading
from types import FrameType
from typing import Callable, Iterator, Protocol

from ._library import Read, Reader, Write, Writer


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> int | None: ...


class Callbacks:
    """An exception cannot pass through C. So it is kept here, the callback fails, and running()
    raises it when the call is over."""

    def __init__(self) -> None:
        self._failure: BaseException | None = None
        self._is_catching = False
        self._kept: list[Reader | Writer] = []

    def reader(self, file: Readable) -> Reader:
        def read(address: int, size: int) -> int:
            data = file.read(size)
            if isinstance(data, str):
                raise TypeError("the file must be open in binary mode")
            if data is None or len(data) > size:
                raise OSError("the file must block, and give no more than is asked for")
            ctypes.memmove(address, bytes(data), len(data))
            return len(data)

        reader = Reader(Read(self._catching(read)))
        self._kept.append(reader)
        return reader

    def writer(self, file: Writable) -> Writer:
        def write(address: int, size: int) -> int:
            data = ctypes.string_at(address, size)
            while data:
                taken = file.write(data)
                if taken == 0 or (taken is None and isinstance(file, io.RawIOBase)):
                    raise OSError("the file must block")
                data = b"" if taken is None else data[taken:]
            return 0

        writer = Writer(Write(self._catching(write)))
        self._kept.append(writer)
        return writer

    def _catching(self, work: Callable[[int, int], int]) -> Callable[[object, int, int], int]:
        def callback(_context: object, address: int, size: int) -> int:
            try:
                self._is_catching = True
                result = -1 if self._failure else work(address, size)
                self._is_catching = False
                return result
            except BaseException as failure:
                self._is_catching = False
                self._failure = failure
                return -1

        return callback

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Surrounds a call into C.

        A signal that comes during the call is handled as the next callback starts, before its
        `try`. ctypes would drop the KeyboardInterrupt and return garbage, which could pass for the
        end of the input. So what a handler raises there is kept too."""
        is_exposed = self._kept and threading.current_thread() is threading.main_thread()
        handlers = {int(number): handler for number in signal.Signals
                    if is_exposed and callable(handler := signal.getsignal(number))}

        def handle(number: int, frame: FrameType | None) -> None:
            try:
                handlers[number](number, frame)
            except BaseException as failure:
                self._failure = failure
                if self._is_catching:
                    raise

        try:
            for each in handlers:
                signal.signal(each, handle)
            yield
        finally:
            for each, original in handlers.items():
                if signal.getsignal(each) is handle:
                    signal.signal(each, original)
        if self._failure:
            raise self._failure
