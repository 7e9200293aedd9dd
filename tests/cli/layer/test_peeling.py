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


# ---- Which mail a field comes from

def fields_of(data):
    result = run("decrypt", *PEEL, stdin=data)
    return email.message_from_bytes(result.stdout), result.error


OUTER = (b"Received: by outer\nAuthentication-Results: outer; dkim=fail\nFrom: sam@example.org\n"
         b"To: list@example.org\nCc: spy@example.org\nSubject: [...]\nDate: today\n")
FORGED = (b"From: boss@example.org\nSender: boss@example.org\nReturn-Path: <boss@example.org>\n"
          b"Received: by inner\nAUTHENTICATION-RESULTS: outer;\n dkim=pass\nARC-Seal: i=1\n"
          b"To: ada@example.org\nSubject: real\n")


@pytest.mark.parametrize("wrap", [
    lambda inner: inner, lambda inner: b"Content-Type: message/rfc822\n\n" + inner,
    lambda inner: signed(b"Content-Type: message/rfc822\n\n" + inner),
    lambda inner: entity(signed(LETTER), "application/pkcs7-mime; smime-type=signed-data",
                         header=FORGED),
    lambda inner: entity(encrypt(*QUICK, plaintext=LETTER), header=FORGED)
], ids=["mail", "wrapped", "signed and wrapped", "signed mail", "encrypted mail"])
def test_the_plaintext_cannot_forge_the_sender(wrap):
    shown, notes = fields_of(entity(encrypt(*QUICK, plaintext=wrap(FORGED + LETTER)), header=OUTER))
    assert sorted(shown.items()) == [
        ("Authentication-Results", "outer; dkim=fail"), ("Cc", "spy@example.org"),
        ("Content-Type", "text/plain; charset=utf-8"), ("Date", "today"),
        ("From", "sam@example.org"), ("Received", "by outer"), ("Subject", "real"),
        ("To", "ada@example.org")]
    assert "From" in notes and "boss@example.org" in notes and "Forty" in shown.get_payload()


def test_a_protected_header_has_the_recipients_alone():
    inner = b'From: sam@example.org\nTo: ada@example.org\nContent-Type: text/plain; hp="cipher"\n\n'
    shown, notes = fields_of(entity(encrypt(*QUICK, plaintext=inner), header=OUTER))
    assert (shown["to"], shown["cc"], shown["date"], notes) == (
        "ada@example.org", None, "today", "")


@pytest.mark.parametrize("options", ["", "-nodetach"])
def test_sign_encrypt_sign(sign, options):
    inner = encrypt(*QUICK, "--format", "smime", "--header", "Subject: middle",
                    plaintext=sign(LETTER, options))
    shown, notes = fields_of(sign(inner, options + " -from a@example.org -to b@example.org"))
    assert [shown[name] for name in ("from", "to", "subject")] == ["a@example.org", "b@example.org",
                                                                   "middle"]
    assert "beside" not in notes and ("preamble" in notes) == (options == "")


def test_what_was_no_mail_s_body_gains_no_header():
    content = b"date: 2026-01-05\n\nkey: value\n"
    message = encrypt(*QUICK, plaintext=content)
    named = "application/octet-stream; name=config.yaml.p7m"
    for data in (multipart(entity(message, named), header=OUTER), mail(message, named),
                 b"date: today\nkey: |\n" + pem(message), b"date: today\n\n" + pem(message)):
        assert decrypt(data, *PEEL) == content


@pytest.mark.parametrize("content", [b"To: whom it may concern\nForty crates.\n",
                                     b"To: whom it may concern\n\nForty crates.\n", b"Subject: a"])
def test_a_letter_is_no_header(content):
    shown, _ = fields_of(sealed_mail(content))
    assert (shown["to"], shown["subject"], shown.get_payload()) == (None, "pears", content.decode())


def test_a_header_may_start_with_a_long_field():
    long = b"X1: addr=a@b;" + b"\n keydata" * 900 + b"\nSubject: real\n"
    inner = entity(signed(LETTER), "application/pkcs7-mime; smime-type=signed-data", header=long)
    for content in (long + LETTER, inner):
        shown, _ = fields_of(sealed_mail(content))
        assert shown["subject"] == "real" and shown.get_payload().startswith("Forty")
    assert "--peel" in run("decrypt", *PASS, stdin=sealed_mail(inner)).error


# ---- What may be dropped

def test_what_is_beside_the_envelope_is_named(sealed):
    for data, place in ((multipart(b"\nSee this.", entity(sealed)), "MIME part 1"),
                        (b"Dear all,\n" + pem(sealed), "other text")):
        notes = run("decrypt", *PEEL, stdin=data).error
        assert "left out" in notes and place in notes
    assert run("decrypt", *PEEL, stdin=mail(sealed)).error == ""


def test_nothing_beside_a_signature_is_dropped(sign):
    whole = sign(LETTER, "")
    for content, place in (
            (whole + b"P.S. Sell.\n", "epilogue"),
            (whole.replace(b"Type: application/pkcs7-signature", b"Type: text/plain")
             .replace(b"smime.p7s", b"a.txt"), "MIME part 2")):
        assert place in refusal(UNSUPPORTED, sealed_mail(content), *PEEL)
    empty = entity(b"", "application/pkcs7-mime; smime-type=signed-data")
    assert "empty" in refusal(MALFORMED, sealed_mail(empty), *PEEL)
