"""Messages and passwords as people save them."""

import os

import pytest
from forms import SAVED, pem, saved
from harness import (DENIED, MALFORMED, PASS, PLAINTEXT, QUICK, UNSUPPORTED, USAGE, decrypt,
                     encrypt, openssl, refusal, run)


@pytest.mark.parametrize("form", SAVED)
def test_every_form_opens_and_rewraps(form):
    # Three sizes give each of base64's endings, and the last crosses read buffers.
    for content in (PLAINTEXT, PLAINTEXT + b"1", PLAINTEXT * 15000 + b"12"):
        data = saved(form, encrypt(*QUICK, plaintext=content))
        assert decrypt(data, *PASS) == content
    rewrapped = run("rewrap", *PASS, "--add-pass", "pass:new", "--iterations", "1", "--edit-text",
                    stdin=data)
    assert decrypt(rewrapped.stdout, "--pass", "pass:new") == content


def test_a_second_envelope_is_mentioned(sealed):
    assert "another envelope" in run("decrypt", *PASS, stdin=pem(sealed).encode() * 2).error
    assert "another envelope" in run("decrypt", *PASS, stdin=sealed * 2).error
    assert "more data follows" in refusal(MALFORMED, sealed + b"\x30\x00", *PASS)


def test_damaged_text(sealed):
    text = pem(sealed).encode()
    assert "0x2a is not base64" in refusal(MALFORMED, text[:99] + b"*" + text[99:], *PASS)
    assert "END line" in refusal(MALFORMED, text[:text.index(b"-----END")], *PASS)


def test_other_things_are_named(keys):
    key, cert = keys["rsa"].key, keys["rsa"].cert
    sign = ["cms", "-sign", "-signer", cert, "-inkey", key, "-outform"]
    enc = ["enc", "-aes-256-cbc", "-pbkdf2", "-k", "x"]
    for form in ("der", "pem", "smime"):
        assert "SignedData" in refusal(UNSUPPORTED, openssl(*sign, form), *PASS)
    others = [
        (cert.read_bytes(), "a certificate"),
        (openssl("x509", "-in", cert, "-outform", "der"), "a certificate"),
        (key.read_bytes(), "a private key"),
        (openssl("pkcs12", "-export", "-in", cert, "-inkey", key, "-passout", "pass:"), "PKCS#12"),
        (openssl(*enc), "openssl enc"),
        (openssl(*enc, "-a"), "openssl enc"),
        (b"-----BEGIN PGP MESSAGE-----\n\njA0E\n-----END PGP MESSAGE-----\n", "OpenPGP"),
        (b"\x8c\x0d\x04\x09\x03\x02" + bytes(20), "OpenPGP"),
        (b"%PDF-1.7\n", "PDF"),
        (b"Dear all,\n", "no CMS envelope"),
        (b"", "empty"),
    ]
    for data, name in others:
        assert name in refusal(MALFORMED, data, *PASS)


@pytest.mark.parametrize("data", [
    "sé ".encode(), "sé \n".encode(), "sé \r\nsecond line\n".encode(), "sé \r".encode(),
    "sé \r\n".encode("utf-8-sig"), "sé \r\nmore".encode("utf-16"),
    "\ufeffsé \n".encode("utf-16-be"),
])
def test_password_files(data, tmp_path):
    (tmp_path / "password").write_bytes(data)
    message = encrypt("--pass", "pass:sé ", "--iterations", "1")
    assert decrypt(message, "--pass", f"file:{tmp_path}/password") == PLAINTEXT


def test_password_sources(sealed, tmp_path):
    path = tmp_path / "in"
    path.write_bytes(sealed)
    reader, writer = os.pipe()
    os.write(writer, b"secret\n")
    for source in ("env:WORD", "hex:736563726574", "stdin", f"fd:{reader}"):
        result = run("decrypt", path, f"--pass={source}", stdin=b"secret\n", pass_fds=[reader],
                     env={**os.environ, "WORD": "secret"})
        assert result.stdout == PLAINTEXT
    os.close(reader)
    os.close(writer)


def test_latin_1_is_tried_and_mentioned():
    message = encrypt("--pass", "hex:" + "Grüße".encode("latin-1").hex(), "--iterations", "1")
    result = run("decrypt", "--pass", "pass:Grüße", stdin=message)
    assert result.stdout == PLAINTEXT and "Latin-1" in result.error
    assert "Latin-1" not in refusal(DENIED, message, "--pass", "pass:Grüß€")
    usual = encrypt("--pass", "pass:Grüße", "--iterations", "1")
    assert run("decrypt", "--pass", "pass:Grüße", stdin=usual).error == ""


def test_an_empty_password_is_not_written():
    assert "empty" in run("encrypt", "--pass", "pass:", status=USAGE).error


@pytest.mark.parametrize("data, hint", [(b"secret \n", "white space"), (b"", "empty"),
                                        (b"s\xe9cret\n", "not UTF-8"),
                                        ("se\u0301cret\n".encode(), "normal forms")])
def test_an_odd_password_that_fails_gets_a_hint(sealed, tmp_path, data, hint):
    (tmp_path / "password").write_bytes(data)
    assert hint in refusal(DENIED, sealed, "--pass", f"file:{tmp_path}/password")


@pytest.mark.parametrize("which", ["1", "all"])
def test_rewrap_names_a_layer_that_it_cannot_write(sealed, which):
    result = run("rewrap", *PASS, "--add-kek", "hex:" + "07" * 32, "--envelope", which,
                 stdin=sealed.hex().encode(), status=UNSUPPORTED)
    assert "inside hex" in result.error and not result.stdout
