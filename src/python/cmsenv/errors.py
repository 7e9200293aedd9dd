"""An exception for each status of the C library, and the warning that carries its notes."""
from __future__ import annotations

GENERAL_REASONS = ("", "denied", "usage", "malformed", "unsupported", "limit", "system")


class Error(Exception):
    """`field` is a path such as "recipientInfos[1].encryptedKey", and `offset` a place in the
    binary message. Each is None if it is not known. `status` is the command's exit status, and
    `reason` a stable name for the failure, such as "passphrase-needed"."""

    status: int

    def __init__(self, text: str, field: str | None = None, offset: int | None = None,
                 reason: str | None = None) -> None:
        super().__init__(text)
        self.field = field
        self.offset = offset
        self.reason = reason or GENERAL_REASONS[getattr(self, "status", 0)]


class DeniedError(Error):
    """No credential opens the message, or its tag or padding is wrong."""

    status = 1


class UsageError(Error, ValueError):
    """An argument is bad, or an option cannot take effect."""

    status = 2


class MalformedError(Error):
    """The input is broken or cut short."""

    status = 3


class UnsupportedError(Error):
    """The input needs an algorithm or a type that the text names."""

    status = 4


class LimitError(Error):
    """The input passes a limit. The text names the option that raises it."""

    status = 5


class ResourceError(Error):
    """Memory ran out, or a temporary file or a token failed."""

    status = 6


class Notice(UserWarning):
    """Something that a user should know although the call succeeded."""


BY_STATUS = {kind.status: kind for kind in Error.__subclasses__()}
