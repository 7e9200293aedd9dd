"""Envelopes inside other things."""

import json
import re
import textwrap

import pytest
from compound_file import compound_file
from der import Envelope, Node, attribute, integer, oid, parse, sequence
from forms import EMBEDDED, NOISE, embedded, lines, pem
from harness import (LIMIT, MALFORMED, PASS, PLAINTEXT, QUICK, UNSUPPORTED, USAGE, decrypt, encrypt,
                     openssl, refusal, run)

NEW = ["--pass", "pass:new"]


@pytest.mark.parametrize("form", EMBEDDED)
def test_every_form_opens_and_rewraps_or_says_why_not(form):
    for content in (PLAINTEXT * 8000, PLAINTEXT + b"12", PLAINTEXT + b"1", PLAINTEXT):
        data = embedded(form, encrypt(*QUICK, plaintext=content))
        result = run("decrypt", *PASS, stdin=data)
        assert result.stdout == content and "was found in" in result.error
    result = run("rewrap", *PASS, "--add-pass", "pass:new", "--iterations", "1", "--edit-text",
                 stdin=data, status=None)
    if not EMBEDDED[form][1]:
        assert (result.returncode, result.stdout) == (UNSUPPORTED,
                                                      b"") and "stay valid" in result.error
        return
    assert decrypt(result.stdout, *NEW) == PLAINTEXT
    if form == "mof":
        assert result.stdout.decode("utf-16").endswith('CMS-----\\n";')
        return
    before, after = data[:data.index(b"MI")], re.search(rb"(\]\nb: 2\n|</a>|2}|\"\]\"?|said\n)$",
                                                        data)[0]
    assert result.stdout.startswith(before) and result.stdout.endswith(after)
    assert "json" not in form or json.loads(result.stdout)


def test_rewrap_keeps_the_indentation_of_a_block():
    block = "key: |\n" + textwrap.indent(encrypt(*QUICK, "--format", "pem").decode(), "    ")
    after = run("rewrap", *PASS, "--add-kek", "hex:" + "00" * 32, "--edit-text",
                stdin=block.encode()).stdout.decode()
    assert all(re.match(r"    \S", each)
               for each in after.splitlines()[1:]) and after.endswith("CMS-----\n")


@pytest.mark.parametrize("colon", [":", "%3A", "\\u003a", "&#58;"])
def test_hex_with_colons_that_may_be_escaped(sealed, colon):
    assert decrypt(("a=" + sealed.hex(":").replace(":", colon)).encode(), *PASS) == PLAINTEXT
    assert "no CMS envelope" in refusal(MALFORMED, f"30{colon} ".encode(), *PASS)


def test_the_note_gives_the_offset(sealed):
    assert "as binary at offset 70000" in run("decrypt", *PASS,
                                              stdin=embedded("trailer", sealed)).error
    assert "as base64 at offset 20" in run("inspect", stdin=embedded("yaml", sealed)).error


def test_one_of_several_is_picked():
    first, second, third = (encrypt(*QUICK, plaintext=b"%d" % number) for number in (1, 2, 3))
    data = embedded("yaml", first) + pem(second).encode() + embedded("hex", third)
    result = run("decrypt", *PASS, stdin=data)
    assert result.stdout == b"1" and "there are 3 envelopes" in result.error
    assert [decrypt(data, *PASS, "--envelope", number) for number in (1, 2, 3)] == [b"1", b"2",
                                                                                    b"3"]
    assert "the input has 3" in refusal(USAGE, data, *PASS, "--envelope", 4)
    after = run("rewrap", *PASS, "--envelope", 2, "--add-pass", "pass:new", "--iterations", 1,
                "--edit-text", stdin=data).stdout
    assert decrypt(after, *NEW, "--envelope", 2) == b"2" and decrypt(after, *PASS, "--envelope",
                                                                     3) == b"3"


def test_a_damaged_message_is_not_passed_over_for_one_inside_it(sealed):
    outer = Envelope(encrypt(*QUICK, "--profile", "compat", plaintext=b"outer"))
    outer.body.value.append(Node(0xA1, [attribute("2.999.1", parse(sealed))]))
    for at in range(32):
        for bits in (1, 0x40, 0xFF):
            damaged = bytearray(bytes(outer))
            damaged[at] ^= bits
            result = run("decrypt", *PASS, stdin=damaged, status=None)
            assert result.stdout in (b"", b"outer") and "found in" not in result.error, at
    assert "cut short" in refusal(MALFORMED, NOISE + bytes(outer)[:-1], *PASS, "--search", "yes")


def test_the_search_has_a_limit(sealed):
    data = embedded("trailer", sealed)
    assert decrypt(data, *PASS, "--max-search", len(NOISE)) == PLAINTEXT
    assert "--max-search" in refusal(LIMIT, data, *PASS, "--max-search", len(NOISE) - 1)


def test_a_large_outlook_file_and_a_damaged_one(sealed):
    content = NOISE * 120
    assert decrypt(compound_file([encrypt(*QUICK, plaintext=content)]), *PASS) == content
    data = compound_file([sealed])
    assert "damaged" in refusal(MALFORMED, data[:len(data) // 2], *PASS)
    directory, fat = (int.from_bytes(data[at:at + 4], "little")
                      for at in (48, 76 + data[48] // 128 * 4))
    at = 512 * (fat + 1) + directory % 128 * 4
    assert "loops" in refusal(MALFORMED, data[:at] + data[48:52] + data[at + 4:], *PASS)
    assert "none was found" in refusal(MALFORMED, compound_file([b"nothing"]), *PASS)


@pytest.fixture
def sign(keys):
    return lambda data, *options: openssl("cms", "-sign", "-binary", "-signer", keys["rsa"].cert,
                                          "-inkey",
                                          keys["rsa"].key, *options, stdin=data)


@pytest.mark.parametrize("options", ["-nodetach -outform der", "-nodetach -stream -outform pem",
                                     "-nodetach", ""])
@pytest.mark.parametrize("form", ["der", "smime"])
def test_signed_envelopes(sign, options, form):
    content = PLAINTEXT * 500
    data = sign(sign(encrypt(*QUICK, "--format", form, plaintext=content), *options.split()),
                *options.split())
    result = run("decrypt", *PASS, stdin=data)
    assert result.stdout == content and result.error.count("signature was not verified") == 1
    assert "signed" in run("rewrap", *PASS, "--remove", "1", stdin=data, status=UNSUPPORTED).error


@pytest.mark.parametrize("in_octets", [True, False])
def test_signed_data_that_states_the_envelope_s_type(sealed, in_octets):
    kind, (body,) = parse(sealed)
    inner = sequence(kind, Node(0xA0, [Node(4, bytes(body)) if in_octets else body]))
    signed = sequence(integer(3), Node(0x31, []), inner, Node(0x31, []))
    assert decrypt(bytes(sequence(oid("1.2.840.113549.1.7.2"), Node(0xA0, [signed]))),
                   *PASS) == PLAINTEXT


def test_layers_have_a_limit(sign, sealed):
    for _ in range(9):
        sealed = sign(sealed, "-nodetach", "-nocerts", "-outform", "der")
    assert "--max-layers" in refusal(LIMIT, sealed, *PASS)
    assert decrypt(sealed, *PASS, "--max-layers", 9) == PLAINTEXT


def test_signed_data_with_no_envelope_is_passed_over_and_kept(sign, sealed):
    before = sign(b"hello", "-nodetach", "-outform", "pem") + b"\n"
    after = run("rewrap", *PASS, "--add-pass", "pass:new", "--iterations", 1, stdin=before
                + lines(sealed).encode())
    assert after.stdout.startswith(before) and decrypt(after.stdout, *NEW) == PLAINTEXT
