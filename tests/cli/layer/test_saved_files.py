"""Messages and passwords as people save them."""

import base64
import os
from email.message import EmailMessage

import pytest
from harness import (DENIED, MALFORMED, PASS, PLAINTEXT, QUICK, UNSUPPORTED, USAGE, decrypt,
                     encrypt, openssl, refusal, run)


def pem(message, label="CMS"):
    body = base64.encodebytes(message).decode()
    return f"-----BEGIN {label}-----\n{body}-----END {label}-----\n"


def mail(message, content_type="application/pkcs7-mime; smime-type=enveloped-data"):
    return (f"Subject: Grüße\ncontent-TYPE:\n\t{content_type};\n name=smime.p7m\n"
            f"CONTENT-TRANSFER-ENCODING: Base64\n\n{base64.encodebytes(message).decode()}")


def multipart(message):
    whole = EmailMessage()
    whole.set_content("Many thanks.\n\nMIME is mentioned here.\n")
    whole.add_attachment(os.urandom(3000), "image", "png")
    whole.add_attachment(message, "application", "octet-stream", filename="smime.p7m")
    whole.add_attachment("after")
    return whole.as_bytes()


FORMS = {
    "pkcs7": lambda m: pem(m, "PKCS7"),
    "crlf": lambda m: pem(m).replace("\n", "\r\n"),
    "cr": lambda m: pem(m).replace("\n", "\r"),
    "no last newline": lambda m: pem(m).rstrip(),
    "indented": lambda m: "\t  " + pem(m).replace("\n", " \n\t  "),
    "one line": lambda m: pem(m).replace("\n", " "),
    "text around": lambda m: "0 is where this starts\n" + pem(m) + "Regards\n",
    "after a certificate": lambda m: pem(b"\x30\x03\x02\x01\x00", "CERTIFICATE") + pem(m),
    "utf-8 mark": lambda m: pem(m).encode("utf-8-sig"),
    "utf-16": lambda m: ("\U0001f511\n" + pem(m)).encode("utf-16"),
    "utf-16-be": lambda m: ("\ufeff" + pem(m)).encode("utf-16-be"),
    "utf-16 unmarked": lambda m: pem(m).encode("utf-16-le"),
    "base64": base64.encodebytes,
    "base64 on one line": base64.b64encode,
    "base64 unpadded, then prose": lambda m: base64.b64encode(m).rstrip(b"=") + b"\nThanks\n",
    "newline after der": lambda m: m + b"\r\n",
    "mail": mail,
    "mail with crlf": lambda m: mail(m, "Application/X-PKCS7-MIME").replace("\n", "\r\n"),
    "mail with cr": lambda m: mail(m).replace("\n", "\r"),
    "mbox": lambda m: f"From a Mon Jan  1 00:00:00 2001\n{mail(m)}\nFrom b\nSubject: next\n\nhi\n",
    "binary mail": lambda m: b"Content-Transfer-Encoding: binary\n\n" + m + b"\n",
    "multipart": multipart,
}


def saved(form, message):
    data = FORMS[form](message)
    return data.encode() if isinstance(data, str) else data


@pytest.mark.parametrize("form", FORMS)
def test_every_form_opens_and_rewraps(form):
    # Three sizes give each of base64's endings, and the last crosses read buffers.
    for content in (PLAINTEXT, PLAINTEXT + b"1", PLAINTEXT * 15000 + b"12"):
        data = saved(form, encrypt(*QUICK, plaintext=content))
        assert decrypt(data, *PASS) == content
    rewrapped = run("rewrap", *PASS, "--add-pass", "pass:new", "--iterations", "1", stdin=data)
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


def test_utf16_behind_a_utf8_mark_opens_but_is_not_rewritten():
    text = b"\xef\xbb\xbf" + encrypt(*QUICK, "--format", "pem").decode().encode("utf-16")
    assert decrypt(text, *PASS) == PLAINTEXT
    result = run("rewrap", *PASS, "--add-kek", "hex:" + "07" * 32, stdin=text, status=UNSUPPORTED)
    assert "UTF-16" in result.error and not result.stdout


@pytest.mark.parametrize("which", ["1", "all"])
def test_rewrap_names_a_layer_that_it_cannot_write(sealed, which):
    result = run("rewrap", *PASS, "--add-kek", "hex:" + "07" * 32, "--envelope", which,
                 stdin=sealed.hex().encode(), status=UNSUPPORTED)
    assert "inside hex" in result.error and not result.stdout
