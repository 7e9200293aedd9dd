"""Keys and certificates that are loaded once, for many calls."""
from __future__ import annotations

from typing import TYPE_CHECKING

from ._files import File, Loaded
from ._handle import Keys, Password, operate

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import ParseOptions


class Key(Loaded):
    """The private keys of a file. It goes wherever that file does, and on any number of threads.
    With a certificate, it is tried only on the recipients that name that."""

    def __init__(self, file: File, *, key_password: Password | None = None,
                 certificate: File | None = None, **options: Unpack[ParseOptions]) -> None:
        keys = Keys(None, file, key_password, certificate=certificate)
        self._owner = operate(lambda handle: handle.hand_over(), options, None, keys)


class Certificate(Loaded):
    """Those of a file's certificates and public keys that `to` would take. It goes wherever that
    file does, and on any number of threads."""

    verb = "add"

    def __init__(self, file: File, *, key_password: Password | None = None,
                 **options: Unpack[ParseOptions]) -> None:
        keys = Keys(None, file, key_password)
        self._owner = operate(lambda handle: handle.hand_over(), options, keys)
