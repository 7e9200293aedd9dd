"""A parsed message, whose fields a program asks for by their paths."""
from __future__ import annotations

import ctypes
import threading
import weakref
from typing import Callable

from ._library import library


class Message:
    """All of a message but its content. A path is as errors and dump() give it, such as
    "recipientInfos[1].encryptedKey". A field that is not there gives None."""

    def __init__(self, address: int | None) -> None:
        self._address = address
        self._lock = threading.Lock()
        weakref.finalize(self, library.cmsenv_message_free, address)

    def _ask(self, function: Callable[..., int], path: str, *result: object) -> int:
        with self._lock:
            return 0 if "\0" in path else function(self._address, *result, path.encode())

    def _bytes(self, function: Callable[..., int], path: str) -> bytes | None:
        size = ctypes.c_size_t()
        address = self._ask(function, path, size)
        return ctypes.string_at(address, size.value) if address else None

    def field(self, path: str) -> bytes | None:
        """Returns a field's contents."""
        return self._bytes(library.cmsenv_message_field, path)

    def encoding(self, path: str) -> bytes | None:
        """Returns a field with its tag and length."""
        return self._bytes(library.cmsenv_message_encoding, path)

    def integer(self, path: str) -> int | None:
        """Returns an INTEGER of any size, with its sign."""
        if not (self.encoding(path) or b"").startswith(b"\2"):
            return None
        return int.from_bytes(self.field(path) or b"", "big", signed=True)

    def length(self, path: str) -> int:
        """Returns how many items a list has, or 0."""
        return self._ask(library.cmsenv_message_length, path)
