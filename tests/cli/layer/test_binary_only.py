"""--layers none, which is also all that a build without the finder has."""

import base64
import email
import hashlib
import json
import re

import pytest
from harness import (DENIED, MALFORMED, OK, PASS, PLAINTEXT, QUICK, UNSUPPORTED, USAGE, corpus_rows,
                     decrypt, encrypt, openssl, refusal, row_credentials, run,
                     skip_if_a_library_is_missing)
from wrappings import WRAPPINGS

NONE = ["--layers", "none"]


def as_binary(data):
    """Takes off the PEM or the mail in which the corpus keeps some messages."""
    if data[0] == 0x30:
        return data
    block = re.search(rb"-----BEGIN (?:CMS|PKCS7)-----(.*?)-----END", data, re.S)
    if block:
        return base64.b64decode(block[1])
    return email.message_from_bytes(data).get_payload(decode=True)


@pytest.mark.parametrize("row", [*corpus_rows(lambda row: row["expect"] == "open"),
                                 *corpus_rows(folder="next")])
def test_the_corpus_opens(row):
    message = as_binary((row["folder"] / row["path"]).read_bytes())
    result = run("decrypt", *NONE, *row_credentials(row), stdin=message, status=None)
    skip_if_a_library_is_missing(result)
    assert result.returncode == OK, result.error
    assert hashlib.sha256(result.stdout).hexdigest() == row["sha256"]


@pytest.mark.parametrize("name", WRAPPINGS)
def test_a_wrapping_is_refused(sealed, name):
    is_other_asn1 = name in ("an implicit tag", "after a version")
    for command in (["decrypt", *PASS], ["inspect"], ["lint"]):
        run(*command, *NONE, stdin=WRAPPINGS[name](sealed),
            status=MALFORMED if is_other_asn1 else UNSUPPORTED)


def test_damage_is_still_damage(sealed):
    for data in (b"", sealed[:9], sealed[:-1], b"\x31" + sealed[1:], sealed + b"more"):
        refusal(MALFORMED, data, *PASS, *NONE)


def test_the_one_envelope_has_a_number(sealed, file, tmp_path):
    assert "the input has 1" in refusal(USAGE, sealed, *PASS, *NONE, "--envelope", 2)
    report = run("inspect", "--json", *NONE, "--envelope", "all", stdin=sealed[:-1],
                 status=MALFORMED).stdout
    assert json.loads(report)["envelope"] == 1
    each = ["decrypt", file(sealed), *NONE, "--envelope", "all", "--output-dir", tmp_path / "out"]
    assert "1 of 1" in run(*each, "--pass", "pass:wrong", status=DENIED).error
    run(*each, *PASS)
    assert [path.read_bytes() for path in (tmp_path / "out").iterdir()] == [PLAINTEXT]


def test_rewrap_writes_nothing_before_the_tag(file):
    message = run("encrypt", file(bytes(900_000)), *QUICK).stdout
    change = ["rewrap", *NONE, *PASS, "--add-kek", "hex:" + "07" * 32]
    assert decrypt(run(*change, stdin=message).stdout, "--kek", change[-1]) == bytes(900_000)
    damaged = message[:-1] + bytes([message[-1] ^ 1])
    assert run(*change, stdin=damaged, status=DENIED).stdout == b""


def test_key_files_are_read_but_not_a_mail(keys, file):
    pair = keys["rsa"]
    assert decrypt(encrypt("--to", pair.cert, *NONE), "--key", pair.key, *NONE) == PLAINTEXT
    quoting = openssl("cms", "-sign", "-signer", pair.cert, "-inkey", pair.key,
                      stdin=keys["other"].cert.read_bytes())
    assert "a mail" in run("encrypt", "--to", file(quoting), *NONE, status=UNSUPPORTED).error
