"""reencrypt seals a message's plaintext anew, and loses nothing in silence."""

import email
import random

import probes
import pytest
from der import Envelope, Node, attribute, oid, parse
from harness import (DENIED, PASS, PLAINTEXT, QUICK, UNSUPPORTED, USAGE, decrypt, encrypt, findings,
                     inspect, needs, openssl, refusal, run)
from wrappings import entity, http, mail, mbox, multipart, pem, signed

NEW = ["--add-pass", "pass:new", "--iterations", "1000"]
GCM = ["--cipher", "aes-256-gcm"]


def by_openssl(pair, *options, content=PLAINTEXT):
    return openssl("cms", "-encrypt", "-binary", "-des3", *options, pair.cert, stdin=content)


def opened_by_openssl(pair, message, form="der"):
    return openssl("cms", "-decrypt", "-binary", "-inform", form, "-inkey", pair.key, stdin=message)


@pytest.mark.parametrize("size", [0, 43, 1 << 20, 3 << 20])
@pytest.mark.parametrize("cipher", ["aes-256-gcm", "aes-128-cbc"])
def test_openssl_opens_what_was_moved(keys, size, cipher):
    content = random.Random(size).randbytes(size)
    old = by_openssl(keys["rsa"], "-outform", "der", content=content)
    result = run("reencrypt", "--key", keys["rsa"].key, "--add-to", keys["other"].cert, "--cipher",
                 cipher, stdin=old)
    assert opened_by_openssl(keys["other"], result.stdout) == content
    assert inspect(result.stdout)["cipher"] == cipher
    assert "not authenticated" in result.error and "dropped: the certificate" in result.error
    assert size > 1000 or "not-der" not in {each["rule"] for each in findings(result.stdout)}


def test_the_old_key_no_longer_opens_it(sealed):
    cek = "hex:" + run("unwrap", *PASS, stdin=sealed).stdout.decode().strip()
    result = run("reencrypt", *PASS, *NEW, stdin=sealed)
    assert decrypt(result.stdout, "--pass", "pass:new") == PLAINTEXT
    refusal(DENIED, result.stdout, "--cek", cek)
    assert "a password" in result.error and "authenticated" not in result.error


def test_a_cipher_that_needs_two_passes():
    needs("Nettle")
    made = probes.ccm()
    message = run("reencrypt", *PASS, *NEW, stdin=bytes(made["message"])).stdout
    assert decrypt(message, "--pass", "pass:new") == PLAINTEXT


@pytest.mark.parametrize("cipher", ["aes-256-gcm", "chacha20-poly1305", "aes-256-cbc"])
def test_the_content_type_is_kept_and_attributes_are_named(cipher):
    envelope = Envelope(encrypt(*QUICK, "--profile", "compat",
                                plaintext=parse(signed(PLAINTEXT))[1][0].raw))
    envelope.content_info[0] = oid("1.2.840.113549.1.7.2")
    envelope.body.value.append(Node(0xA1, [attribute("2.999.1", oid("2.999.2"))]))
    result = run("reencrypt", *PASS, *NEW, "--cipher", cipher, stdin=bytes(envelope))
    assert decrypt(result.stdout, "--pass", "pass:new", "--peel") == PLAINTEXT
    assert "attribute 2.999.1" in result.error
    assert not [each for each in findings(result.stdout) if each["severity"] == "error"]


@pytest.mark.parametrize("size", [100, 3 << 20])
def test_nothing_is_written_before_the_old_content_is_checked(file, size):
    good = encrypt(*QUICK, plaintext=bytes(size))
    at = len(good) - 60
    for data, password in ((good[:at] + bytes([good[at] ^ 1]) + good[at + 1:], "secret"),
                           (good, "wrong")):
        arguments = ["reencrypt", "--pass", "pass:" + password, *NEW]
        assert run(*arguments, stdin=data, status=DENIED).stdout == b""
        path = file(data)
        run(*arguments, path, "-o", path, status=DENIED)
        assert path.read_bytes() == data


def test_a_mail_s_smime_type_follows(keys):
    old = by_openssl(keys["rsa"], "-subject", "pears")
    options = ["--key", keys["rsa"].key, "--add-to", keys["rsa"].cert]
    new = run("reencrypt", *options, "--profile", "modern", stdin=old).stdout
    assert new.split(b"\n\n")[0] == old.split(b"\n\n")[0].replace(b"=enveloped", b"=authEnveloped")
    assert opened_by_openssl(keys["rsa"], new, "smime") == PLAINTEXT
    back = run("reencrypt", *options, "--cipher", "aes-256-cbc", stdin=new).stdout
    assert back.split(b"\n\n")[0] == old.split(b"\n\n")[0]


@pytest.mark.parametrize("encoding", ["base64", "binary"])
def test_only_the_smime_type_of_a_changed_envelope_follows(encoding):
    part = entity(encrypt(*QUICK, "--profile", "compat"),
                  'application/pkcs7-mime;\n smime-type="Enveloped-Data"', encoding)
    data = multipart(entity(b"smime-type=enveloped-data", "text/plain", "7bit"), part, part)
    for which, due in (("2", ["Enveloped-Data", "authEnveloped-data"]),
                       ("all", ["authEnveloped-data"] * 2)):
        new = run("reencrypt", *PASS, *NEW, *GCM, "--envelope", which, stdin=data).stdout
        parts = email.message_from_bytes(new).get_payload()
        assert [each.get_param("smime-type") for each in parts[1:]] == due
        assert decrypt(new, "--pass", "pass:new", "--envelope", "2") == PLAINTEXT
        assert b"\nsmime-type=enveloped-data" in new


def test_it_writes_back_as_rewrap_does(sealed):
    text = b"a: |\n" + pem(sealed) + b"b: c\n"
    for data in (text, mbox(mail(sealed), mail(sealed))):
        new = run("reencrypt", *PASS, *NEW, "--edit-text", stdin=data).stdout
        assert decrypt(new, "--pass", "pass:new") == PLAINTEXT and new[:20] == data[:20]
    run("reencrypt", *PASS, *NEW, stdin=signed(sealed), status=UNSUPPORTED)
    run("reencrypt", *PASS, stdin=sealed, status=USAGE)


def test_an_empty_input_replaces_nothing(sealed, file):
    for data in (sealed, b"%PDF-1.7"):
        for source in ([], [file(b"", "empty")]):
            path = file(data)
            assert "reencrypt" in run("encrypt", *source, *QUICK, "-o", path, status=USAGE).error
            assert path.read_bytes() == data
    run("encrypt", *QUICK, "-o", file(b""))


def test_the_derivation_of_rfc_9709_is_kept():
    new = run("reencrypt", *PASS, *NEW, stdin=encrypt(*QUICK, "--derive-cek")).stdout
    assert inspect(new)["cek_derivation"] == "cek-hkdf-sha256"


@pytest.mark.parametrize("before", [b"", b"HTTP/1.1 100 Continue\r\n\r\n"])
def test_the_smime_type_of_an_http_message_follows(before):
    old = before + http(encrypt(*QUICK, "--profile", "compat"), start=b"HTTP/1.1 200 OK\r\n")
    new = run("reencrypt", *PASS, *NEW, *GCM, stdin=old).stdout
    header = old[:old.index(b"\r\n\r\n", len(before))]
    assert b"=enveloped-data" in header
    assert new.startswith(header.replace(b"=enveloped-data", b"=authEnveloped-data"))
    assert decrypt(new, "--pass", "pass:new") == PLAINTEXT
