"""Envelopes have one numbering, in which a damaged one keeps its place."""

import base64
import json

import pytest
from der import Envelope, Node, attribute, parse
from harness import (DENIED, MALFORMED, OK, PASS, QUICK, UNSUPPORTED, USAGE, decrypt, encrypt,
                     inspect, openssl, refusal, run)
from wrappings import entity, in_json, mail, mbox, multipart, pem, quoted, signed


@pytest.fixture
def numbered(file):
    return [run("encrypt", file(b"%d" % number), *QUICK, "--profile", profile).stdout
            for number, profile in ((1, "compat"), (2, "modern"), (3, "compat"))]


def check_first_is_not_passed_over(data):
    result = run("decrypt", *PASS, stdin=data, status=None)
    assert result.returncode != OK or result.stdout == b"1", data[:300]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("wrap", [
    lambda a, b: in_json(base64.b64encode(a)) + in_json(base64.b64encode(b)),
    lambda a, b: b"a: %s\nb: %s\n" % (a.hex().encode(), b.hex().encode()),
    lambda a, b: multipart(entity(a, "a/b", "binary"), entity(b)),
    lambda a, b: b"\0\1junk" + a + b], ids=["json", "hex", "binary mail", "data"])
def test_a_flipped_bit_does_not_hide_the_first(numbered, wrap, order, file):
    first = run("encrypt", file(b"1"), *QUICK, "--profile", ["", "compat", "modern"][order]).stdout
    for at in range(26):
        for bit in range(8):
            damaged = first[:at] + bytes([first[at] ^ 1 << bit]) + first[at + 1:]
            result = run("decrypt", *PASS, stdin=wrap(damaged, numbered[1]), status=None)
            assert result.stdout != b"2", (at, bit)


@pytest.mark.parametrize("wrap", [
    lambda a, b: mbox(mail(a), mail(b)), lambda a, b: pem(a) + pem(b),
    lambda a, b: in_json(base64.b64encode(a)) + pem(b)
], ids=["mbox", "pem", "json"])
def test_a_wrong_character_does_not_hide_the_first(numbered, wrap):
    data = wrap(*numbered[:2])
    start = data.index(base64.b64encode(numbered[0])[:12])
    for at in range(start, start + 24):
        for character in b"x7*":
            check_first_is_not_passed_over(data[:at] + bytes([character]) + data[at + 1:])


def test_what_is_declared_has_a_number_whatever_it_holds(numbered):
    for first in (multipart(entity(b"")), mail(b"no message at all, but text"), mail(bytes(99)),
                  b"A: b\n\n" + pem(b"")):
        data = mbox(first, mail(numbered[1]))
        assert "2 envelopes" in refusal(MALFORMED, data, *PASS)
        assert decrypt(data, *PASS, "--envelope", 2) == b"2"


def test_a_header_with_no_body_declares_no_message(numbered):
    header = mail(b"")
    for data in (mbox(header, mail(numbered[1])),
                 multipart(entity(header, "message/rfc822", "7bit"), entity(numbered[1]))):
        result = run("decrypt", *PASS, stdin=data)
        assert result.stdout == b"2" and "2 envelopes" not in result.error
    refusal(MALFORMED, header, *PASS)


def test_a_line_that_is_cut_short_does_not_swallow_the_next(numbered):
    data = b"\n".join((base64.b64encode(numbered[0])[:200], base64.b64encode(numbered[1])))
    assert "cut short" in refusal(MALFORMED, data, *PASS)
    assert decrypt(data, *PASS, "--envelope", 2) == b"2"


def test_every_subcommand_counts_alike(numbered):
    outer = Envelope(numbered[0])
    outer.body.value.append(Node(0xA1, [attribute("2.999.1", parse(numbered[2]))]))
    messages = [bytes(outer), *numbered[1:]]
    for data in (pem(signed(b"text")) + pem(messages[0]) + pem(signed(messages[1])) +
                 pem(messages[2]), messages[0] + b"\n" + signed(messages[1]) + messages[2],
                 b"".join(messages)):
        assert "there are 3 envelopes" in run("decrypt", *PASS, stdin=data).error
        for number, message in enumerate(messages, 1):
            pick = ["--envelope", number]
            assert decrypt(data, *PASS, *pick) == b"%d" % number
            assert json.loads(run("inspect", "--json", *pick,
                                  stdin=data).stdout) == inspect(message)
            assert run("dump", *pick, stdin=data).stdout == run("dump", stdin=message).stdout
        assert "the input has 3" in refusal(USAGE, data, *PASS, "--envelope", 4)


def test_dump_shows_signed_data_that_holds_no_envelope():
    for data in (signed(b"text"), pem(signed(b"text"))):
        assert b"encapContentInfo" in run("dump", stdin=data).stdout


def test_dump_passes_over_no_signed_file_unsaid():
    two = mbox(mail(signed(b"one")), mail(signed(b"two")))
    assert "only the first" in run("dump", stdin=two).error
    assert "peel" in run("dump", "--envelope", "all", stdin=two, status=UNSUPPORTED).error
    nested = mail(signed(signed(b"one")))
    assert "only the first" not in run("dump", "--envelope", "all", stdin=nested).error


def test_a_quoted_signature_hides_nothing(keys, sealed):
    signature = openssl("cms", "-sign", "-signer", keys["rsa"].cert, "-inkey", keys["rsa"].key,
                        "-outform", "pem")
    body = signature.split(b"\n")[1:-2]
    for text in (signature, b"\n".join(body) + b"\n", b"\n".join(body[:3]) + b"\n[...]\n"):
        assert run("decrypt", *PASS, stdin=quoted(text) + base64.encodebytes(sealed)).stdout


def test_a_failure_counts_the_envelopes(numbered):
    data = mbox(mail(encrypt("--kek", "hex:" + "00" * 32)), mail(numbered[1]), mail(numbered[2]))
    error = refusal(DENIED, data, *PASS)
    assert "3 envelopes" in error and "mail 1" in error


@pytest.mark.parametrize("command", ["inspect", "lint", "dump"])
def test_reports_on_every_envelope(numbered, command):
    data = mbox(mail(numbered[0]), mail(numbered[1][:50]), mail(numbered[2]))
    result = run(command, "--json", "--envelope", "all", stdin=data, status=MALFORMED)
    records = [json.loads(line) for line in result.stdout.splitlines()]
    assert [record.pop("envelope") for record in records] == [1, 2, 3]
    where = {"place": "mail 3 > base64", "mail_subject": "pears"} if command == "inspect" else {}
    assert records[2] == json.loads(run(command, "--json", stdin=numbered[2]).stdout) | where
    assert "cut short" in json.dumps(records[1]) and "envelope 2" in result.error
    assert run(command, "--envelope", "all", stdin=data,
               status=MALFORMED).stdout.count(b"envelope: ") == 3


def test_all_is_refused_where_there_is_one_output(sealed):
    for command in ("decrypt", "unwrap"):
        assert "--envelope all" in run(command, *PASS, "--envelope", "all", stdin=sealed,
                                       status=USAGE).error
