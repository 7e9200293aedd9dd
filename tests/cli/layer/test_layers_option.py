"""--layers says what may be around a message, and each limit also holds for key files."""

import base64
import gzip

import pytest
from harness import (LIMIT, PASS, PLAINTEXT, QUICK, UNSUPPORTED, decrypt, encrypt, needs, openssl,
                     refusal, run)
from wrappings import (compressed, entity, http, in_json, mail, mbox, multipart, pem, signed, tar,
                       zipped)

LEVELS = ["none", "pem", "mail", "all"]
# Each form, with the first value that opens it.
FORMS = {
    "binary": (lambda m: m, "none"),
    "PEM": (lambda m: b"\n" + pem(m) + b"\n", "pem"),
    "PEM in UTF-16": (lambda m: pem(m).decode().encode("utf-16"), "pem"),
    "base64": (base64.encodebytes, "pem"),
    "a mail": (mail, "mail"),
    "a mail with a length": (lambda m: entity(m, header=b"Content-Length: 9\n"), "mail"),
    "an attachment": (lambda m: multipart(b"\nhello", entity(m, "a/b; name=a.p7m")), "mail"),
    "forwarded in base64": (lambda m: mbox(multipart(entity(mail(m), "message/rfc822"))), "mail"),
    "SignedData": (lambda m: pem(signed(m)), "mail"),
    "CompressedData": (lambda m: compressed(mail(m)), "mail"),
    "PEM after prose": (lambda m: b"See:\n" + pem(m), "all"),
    "PEM before prose": (lambda m: pem(m) + b"Thanks\n", "all"),
    "base64 of PEM": (lambda m: base64.encodebytes(pem(m)), "all"),
    "PEM in a mail's text": (lambda m: mail(pem(m), "text/plain", "7bit"), "all"),
    "a part of another type": (lambda m: mail(m, "image/png"), "all"),
    "gzip in a declared part": (lambda m: mail(gzip.compress(m)), "all"),
    "hex": (lambda m: m.hex().encode(), "all"),
    "JSON": (lambda m: in_json(base64.b64encode(m)), "all"),
    "HTTP": (http, "all"),
    "zip": (zipped, "all"),
    "tar": (tar, "all"),
}


@pytest.mark.parametrize("name", FORMS)
def test_a_form_opens_from_its_value_on(sealed, name):
    needs("zlib")
    wrap, first = FORMS[name]
    for level in LEVELS[:LEVELS.index(first)]:
        refusal(UNSUPPORTED, wrap(sealed), *PASS, "--layers", level)
    for level in LEVELS[LEVELS.index(first):]:
        assert decrypt(wrap(sealed), *PASS, "--layers", level) == PLAINTEXT


def test_it_is_about_the_input_and_not_the_plaintext():
    message = encrypt(*QUICK, plaintext=signed(b"text"))
    assert decrypt(message, *PASS, "--layers", "none", "--peel") == b"text"


def test_the_limits_hold_for_key_files(keys, file):
    pair = keys["rsa"]
    mailed = openssl("cms", "-sign", "-signer", pair.cert, "-inkey", pair.key,
                     stdin=b"A line of text.\n" * 1000)
    nested = mailed
    for number in range(40):
        nested = multipart(nested, boundary=b"b%dx" % number)
    for data, option, low, high in [(mailed, "--max-search", "10K", "100K"),
                                    (mailed, "--max-metadata", "10K", "100K"),
                                    (nested, "--max-depth", 64, 200),
                                    (pair.cert.read_bytes(), "--max-depth", 3, 9)]:
        assert option in run("encrypt", "--to", file(data), option, low, status=LIMIT).error
        assert decrypt(encrypt("--to", file(data), option, high), "--key", pair.key) == PLAINTEXT
    assert "--max-metadata" in refusal(LIMIT, b"", "--key", pair.key, "--max-metadata", 500)
