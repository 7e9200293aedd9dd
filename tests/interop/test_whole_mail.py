"""encrypt --mail gives a mail that mail programs read."""

import email

import pytest
from harness import (MALFORMED, QUICK, UNSUPPORTED, USAGE, decrypt, encrypt, inspect, openssl, run,
                     tool)

OUTER = b"From: sam@example.org\nTo: ada@example.org,\n bo@example.org\nBcc: cy@example.org\n"
OUTER += b"Subject: pears\nMIME-Version: 1.0\n"
INNER = b"Content-Type: text/plain;\n charset=utf-8\n\n" + "Grüße.\n\n".encode() * 20_000


def crlf(text):
    return text.replace(b"\n", b"\r\n")


@pytest.fixture(params=[bytes, crlf])
def sent(request, keys):
    return encrypt("--mail", "--to", keys["rsa"].cert, plaintext=request.param(OUTER + INNER))


def test_the_routing_fields_stay_outside_and_openssl_opens_the_rest(sent, keys):
    assert sent.startswith(OUTER + b"Content-Type: application/pkcs7-mime; smime-type=enveloped")
    assert openssl("smime", "-decrypt", "-inkey", keys["rsa"].key, stdin=sent) == crlf(INNER)
    assert decrypt(sent, "--key", keys["rsa"].key, "--peel") == crlf(OUTER + INNER)


def test_nss_and_gpgsm_open_it(sent, keys, tmp_path):
    message = email.message_from_bytes(sent).get_payload(decode=True)
    p12 = tmp_path / "key.p12"
    p12.write_bytes(openssl("pkcs12", "-export", "-in", keys["rsa"].cert, "-inkey", keys["rsa"].key,
                            "-passout", "pass:x", "-keypbe", "PBE-SHA1-3DES", "-certpbe", "NONE"))
    tool("certutil", "-N", "-d", tmp_path, "--empty-password")
    tool("pk12util", "-i", p12, "-d", tmp_path, "-W", "x")
    assert tool("cmsutil", "-D", "-d", tmp_path, stdin=message) == crlf(INNER)
    (tmp_path / "gpg-agent.conf").write_text("s2k-count 65536\n")
    gpgsm = ["gpgsm", "--homedir", tmp_path, "--batch", "--pinentry-mode", "loopback",
             "--passphrase-fd", "0"]
    (tmp_path / "message").write_bytes(message)
    try:
        tool(*gpgsm, "--import", p12, stdin=b"x\n")
        assert tool(*gpgsm, "--decrypt", tmp_path / "message", stdin=b"x\n") == crlf(INNER)
    finally:
        tool("gpgconf", "--homedir", tmp_path, "--kill", "all")


def test_the_user_may_choose_otherwise(keys):
    for options, cipher, scheme in ((["--cipher", "aes-128-gcm"], "aes-128-gcm", "rsa-pkcs1-v1.5"),
                                    (["--rsa", "oaep"], "aes-256-cbc", "rsa-oaep"),
                                    (["--profile", "modern"], "aes-256-gcm", "rsa-oaep")):
        for order in ([*options, "--mail"], ["--mail", *options]):
            shown = inspect(encrypt(*order, "--to", keys["rsa"].cert, plaintext=OUTER + INNER))
            assert (shown["cipher"], shown["recipients"][0]["algorithm"]) == (cipher, scheme)


def test_odd_mails():
    def inside(mail):
        return decrypt(encrypt("--mail", *QUICK, plaintext=mail), *QUICK[:2])

    assert inside(b"To: a@b\n\nno end") == b"Content-Type: text/plain\r\n\r\nno end"
    assert inside(b"From a Mon Jan  5 10:00:00 2026\nTo: a@b") == inside(b"To: a@b\n\n")
    binary = b"Content-Type: a/b\nContent-Transfer-Encoding: binary\n\n"
    assert inside(binary + b"\0\n\r") == crlf(binary) + b"\0\n\r"
    mixed = b"Content-Type: multipart/mixed; boundary=b\n\n--b\n" + binary
    assert inside(crlf(mixed) + b"\0\n") == crlf(mixed) + b"\0\n"
    for data, status in ((mixed + b"\0\n", UNSUPPORTED), (b"", MALFORMED),
                         (b"Dear Ada,\n", MALFORMED), (b"To: a@b\r\rtext\r", MALFORMED),
                         (b"To: a@b\nno field\n\n", MALFORMED), (bytes(3 << 20), MALFORMED)):
        assert run("encrypt", "--mail", *QUICK, stdin=data, status=status).stdout == b""
    run("encrypt", "--mail", *QUICK, "--format", "der", stdin=OUTER + INNER, status=USAGE)
