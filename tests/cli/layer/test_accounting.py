"""The rule itself: after each operation, every piece of filler is in the output, or a note names
its place, or the operation was refused. CMSENV_STACKS raises the number of seeds."""

import base64
import os
import random

import pytest
from harness import OK, PASS, QUICK, UNSUPPORTED, USAGE, decrypt, encrypt, needs, run
from stacks import OF_ANY_KIND, OF_SMIME, Stack

SEEDS = range(int(os.environ.get("CMSENV_STACKS", 150)))
CONTENT = b"The content.\n"


@pytest.fixture(scope="module")
def message():
    needs("zlib")
    return encrypt(*QUICK, plaintext=CONTENT)


def stacks(message, layers=OF_ANY_KIND, secret=None):
    """Most have no more than one piece of filler, so that no piece covers for another."""
    for seed in SEEDS:
        stack = Stack(random.Random(seed), [0, 0.1, 0.1, 0.5][seed % 4], secret)
        yield seed, stack, stack.around(message, layers)


def test_decrypting_in_place(message, file):
    with_other_headers = {"mail", "mbox", "multipart", "multipart_signed"}
    for seed, stack, data in stacks(message, secret=message):
        path = file(data)
        has_more = stack.filler or stack.hidden or with_other_headers & set(stack.layers)
        run("decrypt", path, "-o", path, *PASS, status=USAGE if has_more else OK)
        assert path.read_bytes() == (data if has_more else CONTENT), seed


def test_peeling_beside_the_envelope(message):
    for seed, stack, data in stacks(message, secret=message):
        result = run("decrypt", *PASS, "--peel", stdin=data)
        has_more = stack.filler or stack.hidden or "multipart" in stack.layers
        assert result.stdout.endswith(CONTENT), seed
        assert ("beside the envelope was left out" in result.error) == bool(has_more), seed
        assert ("preamble" in result.error) == stack.has_preamble, seed


def test_peeling_within_the_plaintext(message):
    """Text that only has an envelope somewhere in it is content, and comes out whole."""
    for seed, stack, data in stacks(message, OF_SMIME):
        is_content = stack.layers[0] == "base64" or stack.innermost.startswith((b"date", b"Fill"))
        kept = stack.innermost if is_content else CONTENT
        due = OK if all(piece in kept for piece in stack.filler) else UNSUPPORTED
        result = run("decrypt", *PASS, "--peel", stdin=encrypt(*QUICK, plaintext=data), status=due)
        assert due != OK or result.stdout.endswith(kept), seed


def test_reading_every_envelope(message):
    hiding = 0
    for seed, stack, data in stacks(message, secret=message):
        result = run("inspect", "--json", "--envelope", "all", stdin=data)
        assert len(result.stdout.splitlines()) == 1, seed
        assert result.error.count("was not read") == stack.hidden, (seed, result.error)
        hiding += stack.hidden > 0
    assert hiding > 3


def test_rewrapping(message):
    for seed, stack, data in stacks(message, ["multipart", "multipart", "mbox", "zip"]):
        due = OK if set(stack.layers[1:]) <= {"multipart"} else UNSUPPORTED
        result = run("rewrap", *PASS, "--add-pass", "pass:new", "--iterations", 1, "--edit-text",
                     stdin=data, status=due)
        if due == OK:
            assert decrypt(result.stdout, "--pass", "pass:new") == CONTENT
            for piece in stack.filler:
                encoded = base64.b64encode(piece + b"\n")
                assert piece in result.stdout or encoded in result.stdout, seed
