"""encrypt --mail gives a mail that mail programs read."""

import email

import pytest
from harness import MALFORMED, QUICK, USAGE, decrypt, encrypt, inspect, openssl, run, tool

OUTER = b"From: sam@example.org\nTo: ada@example.org,\n bo@example.org\nBcc: \n"
OUTER += b"Subject: pears\nMIME-Version: 1.0\n"
INNER = b"Content-Type: text/plain;\n charset=utf-8\n\n" + "Grüße.\n\n".encode() * 20_000


def crlf(text):
    return text.replace(b"\n", b"\r\n")


@pytest.fixture(params=[bytes, crlf])
def sent(request, keys):
    result = run("encrypt", "--mail", "--to", keys["rsa"].cert, stdin=request.param(OUTER + INNER))
    assert result.error == ""
    return result.stdout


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


def inside(mail, *options):
    return decrypt(encrypt("--mail", *QUICK, *options, plaintext=mail), *QUICK[:2])


def test_mails_as_they_are_saved():
    for start in (b"", b"From a Mon Jan  5 10:00:00 2026\n", b"\xef\xbb\xbf"):
        assert inside(start + b"To: a@b\n\nno end") == b"Content-Type: text/plain\r\n\r\nno end"
    run("encrypt", "--mail", *QUICK, "--format", "der", stdin=OUTER + INNER, status=USAGE)


@pytest.mark.parametrize("draft", [
    b"", b"Dear Ada,\n", b"To: a@b\r\rtext\r", b"To: a@b\nno field\n\n", bytes(3 << 20),
    b"To: a@b\n" * 300_000, b"To: a@b\nPIN: 1234\n", b"To: a@b\n \nPIN: 1234\n\nbye\n",
    b"To: a@b\r\n\t\r\n secret\r\n\r\n", b"From a Mon Jan  5 10:00:00 2026\nTo: a@b\n\nhi\n\n" * 2])
def test_what_is_not_one_mail_is_refused(draft):
    assert run("encrypt", "--mail", *QUICK, stdin=draft, status=MALFORMED).stdout == b""


@pytest.mark.parametrize("ends", [bytes, crlf])
@pytest.mark.parametrize("encoding", [b" binary", b"\n binary", b" BINARY (raw)", b"(x)binary"])
def test_only_a_binary_part_keeps_its_line_ends(ends, encoding):
    data = b"\0\n\r\n\n\r"
    binary = b"Content-Type: a/b\nContent-Transfer-Encoding:" + encoding + b"\n\n"
    assert inside(ends(binary) + data) == crlf(binary) + data
    before = (b"Content-Type: multipart/mixed; boundary=b\nContent-Transfer-Encoding: binary\n\n"
              b"preamble\n--b\n\nContent-Transfer-Encoding: binary\nis quoted\n"
              b"--b\nContent-Type: message/rfc822\n\nSubject: inner\n" + binary)
    after = b"\n--b\n\nmore\ntext\n--b--\nepilogue\n"
    assert inside(ends(before) + data + ends(after)) == crlf(before) + data + crlf(after)
    assert inside(crlf(before) + data + b"\r" + after) == crlf(before) + data + crlf(after)


def test_a_header_replaces_the_field_and_hides_it(keys):
    sent = encrypt("--mail", "--to", keys["rsa"].cert, "--header", "subject: ...",
                   plaintext=OUTER + INNER)
    assert b"pears" not in sent and email.message_from_bytes(sent).get_all("Subject") == ["..."]
    peeled = decrypt(sent, "--key", keys["rsa"].key, "--peel")
    assert email.message_from_bytes(peeled).get_all("Subject") == ["pears"]
    assert b"cy@" not in inside(b"To: a@b\nBcc: cy@b\n\n", "--header", "Bcc: dy@b")


def test_a_blind_copy_is_not_revealed(keys):
    to = ["encrypt", "--mail", "--to", keys["rsa"].cert]
    for field in (b"Bcc: cy@b", b"BCC:\n cy@b", b"Resent-Bcc: cy@b"):
        draft = b"To: a@b\n" + field + b"\n\nhi\n"
        assert "Bcc" in run(*to, stdin=draft, status=USAGE).error
        assert field in encrypt("--mail", *QUICK, plaintext=draft)
    run(*to, "--header", "Bcc: cy@b", stdin=b"To: a@b\n\nhi\n", status=USAGE)
