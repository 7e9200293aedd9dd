"""Keeps the C library apart from the thread that calls it.

An exception cannot pass through C, and a signal handler or another thread can raise one at any
point of a callback, even before its `try`. ctypes would drop it and return garbage. So the library
runs on a thread of its own, at which nobody aims an exception. The caller's thread only waits, and
does all reading and writing.
"""
from __future__ import annotations

import _thread
import queue
from typing import Any, Callable, Iterator, TypeVar

Result = TypeVar("Result")
STOP = object()


class Stopped(Exception):
    """The caller has left, because of an exception of its own."""


class Caller:
    def __init__(self) -> None:
        self.has_left = False
        self._is_apart = False
        self._at_work = _thread.allocate_lock()
        self._requests: queue.SimpleQueue[tuple[bool, Callable[[], Any]]] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def do(self, task: Callable[[], Result]) -> Result:
        """Runs a task on the caller's thread, and waits for it."""
        if not self._is_apart:
            return task()
        self._requests.put((False, task))
        reply: Result = STOP if self.has_left else self._replies.get()
        if reply is STOP:
            raise Stopped
        return reply

    def run_apart(self, work: Callable[[], Result]) -> Result:
        """Runs work on a new thread or, where there are none, on this one. That thread has left
        the library by the time this ends, unless a second exception cuts the wait short."""
        self._is_apart = True
        reporting = self._report(work)
        next(reporting)
        try:
            try:
                # Thread.start() waits on a lock, which such an exception can leave broken.
                _thread.start_new_thread(next, (reporting, None))
            except RuntimeError:
                self._is_apart = False
            return self._serve() if self._is_apart else work()  # type: ignore[no-any-return]
        finally:
            self.has_left = True
            self._replies.put(STOP)
            with self._at_work:
                pass

    def _report(self, work: Callable[[], object]) -> Iterator[None]:
        """CPython can give a new thread an exception that was aimed at the one that started it.
        So the new thread begins at the `yield`, which is inside the `try` already."""
        try:
            yield
            with self._at_work:
                result = None if self.has_left else work()
            self._requests.put((True, lambda: result))
        except BaseException as error:
            failure = error

            def fail() -> None:
                raise failure

            self._requests.put((True, fail))

    def _serve(self) -> Any:
        while True:
            try:
                # An exception from another thread does not end a wait.
                is_last, task = self._requests.get(timeout=0.05)
            except queue.Empty:
                continue
            if is_last:
                return task()
            self._replies.put(task())
