"""Peeling follows an envelope's content type, and `peel` needs no envelope."""

import base64
import subprocess

import pytest
from der import Envelope, oid, parse
from harness import (COMMAND, DENIED, MALFORMED, PASS, PLAINTEXT, QUICK, UNSUPPORTED, USAGE,
                     decrypt, encrypt, needs, openssl, refusal, run)
from wrappings import compressed, digested, entity, multipart, signed, zipped

PEEL = [*PASS, "--peel"]
LETTER = b"Content-Type: text/plain\r\n\r\nForty crates.\r\n"
FORMS = {
    "bare": lambda root: root[1][0].raw,
    "as PKCS #7": lambda root: b"".join(field.raw for field in root[1][0].value),
    "as .NET": lambda root: root[0].raw + root[1].raw,
    "whole": lambda root: root.raw,
}


def typed(inner, form):
    root = parse(inner)
    envelope = Envelope(encrypt(*QUICK, "--profile", "compat", plaintext=FORMS[form](root)))
    envelope.content_info[0] = root[0]
    return bytes(envelope)


@pytest.fixture
def sign(keys):
    return lambda data, options: openssl("cms", "-sign", "-binary", "-signer", keys["rsa"].cert,
                                         "-inkey", keys["rsa"].key, *options.split(), stdin=data)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["SignedData", "CompressedData", "DigestedData", "EnvelopedData"])
def test_the_content_type_says_what_to_take_off(sign, name, form):
    needs("zlib")
    inner = {
        "SignedData": lambda: sign(PLAINTEXT, "-nodetach -stream -outform der"),
        "CompressedData": lambda: compressed(PLAINTEXT),
        "DigestedData": lambda: openssl("cms", "-digest_create", "-binary", "-md", "sha256",
                                        "-outform", "der", stdin=PLAINTEXT),
        "EnvelopedData": lambda: encrypt(*QUICK, "--profile", "compat")}[name]()
    assert decrypt(typed(inner, form), *PEEL) == PLAINTEXT
    result = run("decrypt", *PASS, stdin=typed(inner, form))
    assert result.stdout == FORMS[form](parse(inner)) and f"plaintext is {name}" in result.error


def test_a_plaintext_that_is_not_of_its_type_goes_by_its_bytes():
    envelope = Envelope(encrypt(*QUICK, "--profile", "compat"))
    envelope.content_info[0] = oid("1.2.840.113549.1.7.2")
    assert decrypt(bytes(envelope), *PEEL) == PLAINTEXT


def test_a_digest_is_checked(tmp_path):
    good = digested(PLAINTEXT * 9000)
    for at in (100, len(good) - 1):
        message = typed(good[:at] + bytes([good[at] ^ 1]) + good[at + 1:], "bare")
        result = run("decrypt", *PEEL, "-o", tmp_path / "out", stdin=message, status=DENIED)
        assert "digest is wrong" in result.error and not (tmp_path / "out").exists()
    ripemd = digested(PLAINTEXT, "sha1", "1.3.36.3.2.1")
    assert "1.3.36.3.2.1" in refusal(UNSUPPORTED, typed(ripemd, "bare"), *PEEL)


@pytest.mark.parametrize("form", ["der", "stream", "pem", "base64", "opaque", "clear", "sealed"])
def test_peel_gives_the_document_and_a_line_that_verifies_it(sign, keys, file, form):
    options = {"stream": "-nodetach -stream -outform der", "pem": "-nodetach -outform pem",
               "opaque": "-nodetach", "clear": "-crlfeol"}
    data = sign(LETTER, options.get(form, "-nodetach -outform der"))
    if form in ("base64", "sealed"):
        data = base64.encodebytes(data) if form == "base64" else encrypt(*QUICK, plaintext=data)
    result = run("peel", *PASS * (form == "sealed"), stdin=data)
    assert result.stdout == LETTER and "not verified" in result.error
    line = result.error.split("run: ")[1].splitlines()[0]
    for word, meaning in (("FILE", file(data)), ("CREDENTIAL", " ".join(PASS)),
                          (" CA", f" {keys['rsa'].cert}"), ("cmsenv ", COMMAND + " ")):
        line = line.replace(word, str(meaning))
    assert subprocess.run(line, shell=True, capture_output=True, check=True).stdout == LETTER
    if form != "sealed":
        for options in (PASS, PEEL):
            assert "cmsenv peel" in refusal(UNSUPPORTED, data, *options)


def test_peel_finds_what_decrypt_finds(sign):
    needs("zlib")
    invoice = sign(PLAINTEXT, "-nodetach -outform der")
    attachment = entity(invoice, "application/pkcs7-mime; name=invoice.xml.p7m")
    for data in (zipped(invoice), multipart(entity(b"See here.", "text/plain"), attachment),
                 signed(compressed(digested(invoice))), parse(invoice)[1][0].raw):
        assert run("peel", stdin=data).stdout == PLAINTEXT
    assert "left out" in run("peel", stdin=zipped(b"Read me.", invoice)).error


def test_peel_keeps_the_header_of_a_signed_mail(sign):
    for options in ("", "-nodetach"):
        mail = sign(LETTER, options + " -crlfeol -from sam@example.org -subject pears")
        for data in (mail, b"From sam Mon Jan  5 10:00:00 2026\n" + mail):
            assert run("peel", stdin=data).stdout.startswith(
                b"From: sam@example.org\r\nSubject: pears\r\nMIME-Version: 1.0\r\n" + LETTER)


def test_peel_needs_a_credential_only_for_an_envelope(sign, sealed):
    for data in (sealed, signed(sealed), sign(entity(sealed), "")):
        run("peel", stdin=data, status=USAGE)
        assert run("peel", *PASS, stdin=data).stdout == PLAINTEXT


def test_peel_refuses_what_it_cannot_take_out(sign, file):
    assert "no content" in run("peel", stdin=sign(LETTER, "-outform der"), status=UNSUPPORTED).error
    run("peel", stdin=LETTER, status=MALFORMED)
    run("peel", stdin=signed(LETTER)[:-9], status=MALFORMED)
    assert "would lose" in run("peel", stdin=signed(LETTER) + b"more", status=UNSUPPORTED).error
    path = file(b"Dear Ada,\n" + sign(LETTER, "-nodetach -outform pem"))
    run("peel", path, "-o", path, status=USAGE)


def test_peel_takes_many_files(file, tmp_path):
    paths = [file(signed(b"%d" % number), f"{number}.txt.p7m") for number in range(3)]
    run("peel", *paths, "--output-dir", tmp_path / "out")
    assert {path.name: path.read_text() for path in (tmp_path / "out").iterdir()} == {
        "0.txt": "0", "1.txt": "1", "2.txt": "2"}


@pytest.mark.parametrize("layers", ["none", "all"])
def test_bare_signed_data_is_called_that(sign, layers):
    for whole in (sign(LETTER, "-nodetach -outform der"), sign(LETTER, "-outform der"),
                  signed(b"")):
        for command in ("inspect", "lint", "dump"):
            due = run(command, "--layers", layers, stdin=whole, status=None).returncode
            result = run(command, "--layers", layers, stdin=parse(whole)[1][0].raw, status=due)
            said = result.error + result.stdout.decode()
            assert "SignedData" in said and "encryptedContentInfo" not in said
