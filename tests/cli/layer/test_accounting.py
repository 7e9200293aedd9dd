"""The rule itself: after each operation, every piece of filler is in the output, or a note names
its place, or the operation was refused. CMSENV_STACKS raises the number of seeds."""

import base64
import os
import random
from collections import Counter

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
    statuses = Counter()
    for seed, stack, data in stacks(message, secret=message):
        path = file(data)
        result = run("decrypt", path, "-o", path, *PASS, status=None)
        statuses[result.returncode] += 1
        if stack.filler or stack.hidden or b"multipart" in data:
            assert result.returncode == USAGE, seed
        assert path.read_bytes() == (data if result.returncode else CONTENT), seed
    assert set(statuses) == {OK, USAGE} and statuses[OK] > len(SEEDS) / 8


def test_peeling_beside_the_envelope(message):
    quiet = 0
    for seed, stack, data in stacks(message, secret=message):
        result = run("decrypt", *PASS, "--peel", stdin=data)
        assert result.stdout.endswith(CONTENT), seed
        assert "left out" in result.error or not (stack.filler or stack.hidden), seed
        quiet += "left out" not in result.error
    assert quiet > len(SEEDS) / 8


def test_peeling_within_the_plaintext(message):
    statuses = Counter()
    for seed, stack, data in stacks(message, OF_SMIME):
        result = run("decrypt", *PASS, "--peel", stdin=encrypt(*QUICK, plaintext=data), status=None)
        statuses[result.returncode] += 1
        assert result.returncode == OK or stack.filler, (seed, result.error)
        if result.returncode == OK:
            assert all(piece in result.stdout for piece in stack.filler), seed
    assert set(statuses) == {OK, UNSUPPORTED}


def test_reading_every_envelope(message):
    hiding = 0
    for seed, stack, data in stacks(message, secret=message):
        result = run("inspect", "--json", "--envelope", "all", stdin=data)
        assert len(result.stdout.splitlines()) == 1, seed
        assert result.error.count("was not read") == stack.hidden, (seed, result.error)
        hiding += stack.hidden > 0
    assert hiding > 3


def test_rewrapping(message):
    kept = 0
    for seed, stack, data in stacks(message, ["multipart", "multipart", "mbox", "zip"]):
        result = run("rewrap", *PASS, "--add-pass", "pass:new", "--iterations", 1, stdin=data,
                     status=None)
        assert result.returncode in (OK, UNSUPPORTED), seed
        if result.returncode == OK:
            kept += 1
            assert decrypt(result.stdout, "--pass", "pass:new") == CONTENT
            for piece in stack.filler:
                encoded = base64.b64encode(piece + b"\n")
                assert piece in result.stdout or encoded in result.stdout, seed
    assert kept > len(SEEDS) / 4
