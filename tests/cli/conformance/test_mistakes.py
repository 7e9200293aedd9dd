"""unwrap --trace names the mistake of a writer's that keeps a password from opening."""

import os

import mistaken_writer
import pytest
from der import Envelope
from harness import DENIED, OK, PLAINTEXT, in_one_build, refusal, run
from hosts import in_host
from mistaken_writer import MISTAKES
from reference_writer import auth_enveloped, enveloped

PASSWORD = "pä\U0001f511"


def recipient(cek, mistake, password=PASSWORD, **options):
    return mistaken_writer.recipient(cek, mistake, password, **options)


def likely(message, *options, password=PASSWORD, status=DENIED):
    error = run("unwrap", "--pass", "pass:" + password, "--trace", *options, stdin=bytes(message),
                status=status).error
    return [line for line in error.splitlines() if line.startswith(("likely", "not tried"))]


@pytest.mark.parametrize("mistake", MISTAKES)
@pytest.mark.parametrize("write", [enveloped, auth_enveloped])
def test_each_mistake_is_named_and_never_accepted(mistake, write):
    message = write(PLAINTEXT, lambda cek: recipient(cek, mistake))
    (line, ) = likely(message)
    assert mistake in line and "RFC" in line and ("confirms" in line) == (mistake != "first block")
    refusal(DENIED, bytes(message), "--pass", "pass:" + PASSWORD)


@pytest.mark.parametrize("size", [16, 24, 32])
@pytest.mark.parametrize("mistake", [each for each in MISTAKES if each != "four bytes"])
def test_a_bare_recipient_s_too(mistake, size):
    """Without the content's cipher, a count that is four too high makes a longer key."""
    assert any(mistake in line for line in likely(recipient(os.urandom(size), mistake)))


def test_latin_1_opens_and_is_named():
    message = recipient(bytes(16), "Latin-1", "pä")
    assert ["Latin-1" in line for line in likely(message, password="pä", status=OK)] == [True]


def test_a_guess_that_the_content_refutes_is_not_told():
    envelope = Envelope(bytes(auth_enveloped(PLAINTEXT, lambda cek: recipient(cek, "none"))))
    envelope.recipients[0] = recipient(os.urandom(32), "only one pass")
    assert likely(envelope) == []


def test_the_work_counts_against_the_limit():
    message = recipient(bytes(16), "UTF-16BE", iterations=1000)
    (line, ) = likely(message, "--max-iterations", "4000")
    assert line.startswith("not tried")


@in_one_build()
def test_wrong_passwords_get_no_guess():
    in_host(f"""
        message, lines = {bytes(recipient(bytes(range(32)), "none", iterations=1))!r}, set()
        @CFUNCTYPE(c_int, c_void_p, c_void_p, size)
        def trace(context, data, count):
            lines.add(string_at(data, count).split(b":")[0])
            return 0
        for number in range(10_000):
            env, password = new(), b"wrong %d" % number
            assert lib.cmsenv_set_trace(env, (c_void_p * 2)(cast(trace, c_void_p))) == 0
            assert lib.cmsenv_use_password(env, password, size(len(password))) == 0
            assert lib.cmsenv_unwrap_buffer(env, (c_void_p * 2)(), message, size(len(message))) == 1
            lib.cmsenv_free(env)
        assert b"failed" in lines and b"likely" not in lines
        """)
