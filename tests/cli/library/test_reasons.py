"""Each failure has a stable reason, and the one-call unwrap is safe with a stranger's bytes."""

import ctypes
import gzip
import re

import pytest
from compound_file import compound_file
from harness import (BUILD, LIMIT, OK, PLAINTEXT, QUICK, ROOT, encrypt, needs, openssl, run,
                     unsanitized)
from wrappings import pem, signed

pytestmark = unsanitized


class Buffer(ctypes.Structure):
    _fields_ = [("data", ctypes.c_void_p), ("size", ctypes.c_size_t)]


@pytest.fixture(scope="module")
def library():
    loaded = ctypes.CDLL(str(BUILD / "libcmsenv.so"))
    loaded.cmsenv_new.restype = ctypes.c_void_p
    loaded.cmsenv_error_reason.restype = ctypes.c_char_p
    return loaded


def span(data):
    return data, ctypes.c_size_t(len(data))


@pytest.fixture
def reason_after(library):
    """Makes each call on a new handle, and returns the reason of the last."""
    def make_calls(*calls):
        env = ctypes.c_void_p(library.cmsenv_new())
        for name, *arguments in calls:
            getattr(library, "cmsenv_" + name)(env, *arguments)
        reason = library.cmsenv_error_reason(env).decode()
        library.cmsenv_free(env)
        return reason

    return make_calls


def test_the_reasons(reason_after, keys, sealed):
    def opening(message, password=b"secret"):
        return ("use_password", *span(password)), ("open_buffer", ctypes.byref(Buffer()),
                                                   *span(message))

    locked = openssl("pkcs8", "-topk8", "-in", keys["p256"].key, "-passout", "pass:phrase")
    bare = run("wrap", "--cek", "hex:" + "07" * 16, *QUICK).stdout
    for reason, calls in {
        "": opening(sealed),
        "usage": [("set", b"nothing", b"yes")],
        "malformed": opening(sealed[:-1]),
        "limit": [("set", b"max-depth", b"2"), *opening(sealed)],
        "wrong-credential": opening(pem(sealed), b"wrong"),
        "content-changed": opening(sealed[:-1] + bytes([sealed[-1] ^ 1])),
        "credential-needed": opening(sealed)[1:],
        "passphrase-needed": [("use_key", *span(locked), None, ctypes.c_size_t(0))],
        "passphrase-wrong": [("use_key", *span(locked), *span(b"wrong"))],
        "no-envelope": opening(PLAINTEXT),
        "not-encrypted": opening(signed(b"text")),
        "other-cms": opening(signed(b"text").replace(b"\1\7\2", b"\1\7\1")),
        "bare-recipient": opening(bare),
        "layers-needed": [("set", b"layers", b"none"), *opening(pem(sealed))],
        "would-lose-data": [("set", b"require-alone", b"yes"), *opening(pem(sealed) + b"more")],
    }.items():
        assert reason_after(*calls) == reason


def test_the_manual_lists_every_reason():
    names = re.findall(r'REASON_\w+ "([a-z-]+)"', (ROOT / "src/include/cmsenv.h").read_text())
    manual = (ROOT / "docs/library.md").read_text()
    assert len(names) > 20 and not [name for name in names if f"`{name}`" not in manual]


def test_the_one_call_unwrap_has_a_bound_and_no_scratch_file(library, monkeypatch):
    def unwrap(data):
        cek = Buffer()
        status = library.cmsenv_password_unwrap(ctypes.byref(cek), *span(data), *span(b"secret"))
        library.cmsenv_buffer_free(ctypes.byref(cek))
        return status

    needs("zlib")
    message, filler = encrypt(*QUICK), bytes(6 << 20)
    monkeypatch.setenv("TMPDIR", "/no/such/folder")
    for data in (pem(message), gzip.compress(filler * 2 + message),
                 gzip.compress(compound_file([filler, message]))):
        assert unwrap(data) == OK
    for data in (filler * 3 + message, compound_file([filler * 2, message])):
        assert unwrap(gzip.compress(data)) == LIMIT
