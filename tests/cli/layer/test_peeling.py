"""decrypt --peel goes on through the layers of CMS and S/MIME in the plaintext."""

import email
import email.policy
import gzip
import random

import pytest
from harness import (DENIED, LIMIT, MALFORMED, PASS, QUICK, UNSUPPORTED, decrypt, encrypt, needs,
                     openssl, refusal, run)
from wrappings import compressed, entity, mail, multipart, pem, signed

PEEL = [*PASS, "--peel"]
LETTER = b"Content-Type: text/plain; charset=utf-8\r\n\r\nForty crates.\r\n--b is no boundary\r\n"


def sealed_mail(content, *options):
    return mail(encrypt(*QUICK, *options, plaintext=content))


@pytest.fixture
def sign(keys):
    return lambda data, options: openssl("cms", "-sign", "-binary", "-signer", keys["rsa"].cert,
                                         "-inkey", keys["rsa"].key, *options.split(), stdin=data)


@pytest.mark.parametrize(
    "options",
    ["", "-crlfeol", "-nodetach", "-nodetach -stream -outform der", "-nodetach -outform pem"])
def test_a_signed_mail_becomes_one_that_a_mail_program_shows(sign, options):
    inner = sign(LETTER, options)
    for data in (sealed_mail(inner),
                 sign(sealed_mail(inner), "-nodetach -subject pears -from sam@example.org")):
        result = run("decrypt", *PEEL, stdin=data)
        shown = email.message_from_bytes(result.stdout, policy=email.policy.default)
        assert result.stdout.endswith(LETTER) and "not verified" in result.error
        assert (shown["subject"], shown["from"], shown.get_all("content-type")) == (
            "pears", "sam@example.org", ['text/plain; charset="utf-8"'])
        plain = run("decrypt", *PASS, stdin=data)
        assert plain.stdout == inner and "--peel" in plain.error


def test_an_inner_field_takes_the_place_of_the_outer():
    result = decrypt(sealed_mail(b"subject: real\n" + LETTER), *PEEL)
    assert result == b"From: sam@example.org\nsubject: real\n" + LETTER


def test_many_layers_stream(sign):
    needs("zlib")
    content = random.Random(1).randbytes(5 << 20)
    data = encrypt(*QUICK, "--profile", "compat", "--format", "smime",
                   plaintext=compressed(content))
    assert decrypt(encrypt(*QUICK, plaintext=sign(data, "")), *PEEL) == content


@pytest.mark.parametrize("content", [
    b"", b"text", LETTER,
    gzip.compress(signed(b"a")), b"see:\n" + pem(signed(b"a")),
    multipart(entity(signed(b"a")))
])
def test_other_content_is_left_as_it_is(content):
    for options in ([], ["--format", "smime"]):
        result = run("decrypt", *PEEL, stdin=encrypt(*QUICK, *options, plaintext=content))
        assert (result.stdout, result.error) == (content, "")
    assert run("decrypt", *PASS, stdin=encrypt(*QUICK, plaintext=content)).error == ""


def test_an_attachment_gets_no_header():
    data = multipart(b"\nSee this.", entity(encrypt(*QUICK, plaintext=b"%PDF-1.7")),
                     header=b"Subject: a\n")
    assert decrypt(data, *PEEL) == b"%PDF-1.7"
    shown = email.message_from_bytes(decrypt(sealed_mail(b"plain text\n"), *PEEL))
    assert (shown["subject"], shown.get_payload()) == ("pears", "plain text\n")


def test_nothing_is_dropped_in_silence():
    for content in (signed(b"a") + b"more", pem(signed(b"a")) + b"more", signed(b"a") * 2,
                    encrypt(*QUICK) * 2):
        assert "--peel" in refusal(UNSUPPORTED, encrypt(*QUICK, plaintext=content), *PEEL)


@pytest.mark.parametrize("release", [[], ["--unverified"]])
def test_the_outer_tag_is_reported_before_what_is_inside(file, release):
    for inner in (signed(bytes(600_000)).replace(b"\x31\x00", b"\x31\x7f", 1),
                  encrypt("--kek", "hex:" + "00" * 32, plaintext=bytes(600_000))):
        message = run("encrypt", file(inner), *QUICK).stdout
        assert "within the plaintext" in run("decrypt", *PEEL, *release, stdin=message,
                                             status=None).error
        error = refusal(DENIED, message[:-1] + bytes([message[-1] ^ 1]), *PEEL, *release)
        assert "tag is wrong" in error and error.count("\n") == 1


def test_nothing_is_released_before_the_inner_tag(file):
    inner = run("encrypt", file(bytes(900_000)), *QUICK).stdout
    message = encrypt(*QUICK, "--profile", "compat", plaintext=inner[:-1] + bytes([inner[-1] ^ 1]))
    assert run("decrypt", *PEEL, stdin=message, status=DENIED).stdout == b""


def test_the_limits_hold_inside():
    data = b"text"
    for _ in range(10):
        data = encrypt(*QUICK, plaintext=data)
    assert "--max-layers" in refusal(LIMIT, data, *PEEL)
    assert decrypt(data, *PEEL, "--max-layers", 9) == b"text"
    assert "cut short" in refusal(MALFORMED, encrypt(*QUICK, plaintext=signed(bytes(99))[:-9]),
                                  *PEEL)
    needs("zlib")
    bomb = encrypt(*QUICK, plaintext=compressed(bytes(3 << 20)))
    assert "--max-inflation" in refusal(LIMIT, bomb, *PEEL, "--max-inflation", "1M")
