"""Writing for real readers: mail headers, folders of certificates, and expired ones."""

import email
import email.policy
import os

import pytest
from der import Node, parse
from harness import PASS, PLAINTEXT, QUICK, USAGE, decrypt, encrypt, inspect, openssl, run


def mail(*headers):
    data = encrypt(*QUICK, "--format", "smime",
                   *(word for each in headers for word in ("--header", each)))
    assert data.isascii() and max(map(len, data.splitlines()[:-1])) <= 90
    assert decrypt(data, *PASS) == PLAINTEXT
    return email.message_from_bytes(data, policy=email.policy.default)


@pytest.mark.parametrize("subject",
                         ["Q3", "a  b\tc", "word " * 60 + "end", "Grüße, 世界 \U0001f511" * 12,
                          "=?utf-8?q?not_encoded?=", "x" * 2000])
def test_a_subject_reads_as_it_was_given(subject):
    parsed = mail(f"Subject: {subject}", "X-Other: 1")
    assert (parsed["subject"], parsed["x-other"]) == (subject, "1")
    assert parsed.get_content_type() == "application/pkcs7-mime"


def test_only_the_names_of_addresses_are_encoded():
    parsed = mail('To: "Müller, Zoë" <z@example.org>, b@example.org, '
                  'Ada L <a@example.org>, É <e@example.org>')
    assert [(each.display_name, each.addr_spec) for each in parsed["to"].addresses] == [
        ("Müller, Zoë", "z@example.org"), ("", "b@example.org"), ("Ada L", "a@example.org"),
        ("É", "e@example.org")]


@pytest.mark.parametrize("header, words", [
    ("Subject: a\nBcc: x", "CR, LF"), ("Subject: a\r", "CR, LF"), ("Subject: \udce9", "UTF-8"),
    ("Subject", "colon"), ("A b: c", "colon"),
    ("Content-Type: text/plain", "describe the envelope"),
    ("To: zoë@example.org", "ASCII"),
])
def test_headers_that_are_refused(header, words):
    assert words in run("encrypt", *QUICK, "--format", "smime", "--header", header,
                        status=USAGE).error


def test_a_header_needs_a_mail():
    assert "--format smime" in run("encrypt", *QUICK, "--header", "Subject: x", status=USAGE).error


def test_a_folder_of_certificates(keys, tmp_path):
    folder = tmp_path / "devices"
    (folder / "inner").mkdir(parents=True)
    assert "no certificate" in run("encrypt", "--to", folder, status=USAGE).error
    for name, pair in keys.items():
        (folder / name).write_bytes(pair.cert.read_bytes())
    (folder / "README").write_text("text")
    os.mkfifo(folder / "fifo")
    result = run("encrypt", "--to", folder, "--keyid", stdin=PLAINTEXT)
    assert all(decrypt(result.stdout, "--key", pair.key) == PLAINTEXT for pair in keys.values())
    assert "issuer" not in str(inspect(result.stdout))
    assert [f"{name} is not used" in result.error
            for name in ("README", "inner", "fifo", "rsa")] == [True] * 3 + [False]
    assert "destroy" in run("encrypt", "--to", folder, "-o", folder / "rsa", status=USAGE).error
    assert (folder / "rsa").read_bytes() == keys["rsa"].cert.read_bytes()


@pytest.mark.parametrize("tag, time, note", [(23, b"990203040506Z", "expired on 1999-02-03"),
                                             (24, b"20010203040506Z", "expired on 2001-02-03"),
                                             (23, b"490203040506Z", None),
                                             (24, b"99991231235959Z", None)])
def test_an_expired_certificate_gets_a_note(keys, file, tag, time, note):
    certificate = parse(openssl("x509", "-outform", "der", "-in", keys["rsa"].cert))
    certificate[0][4][1] = Node(tag, time)
    error = run("encrypt", "--to", file(bytes(certificate))).error
    assert f"CN=rsa, O=Example {note}" in error if note else error == ""


def test_a_first_field_with_a_space_before_its_colon_is_no_line_of_a_mailbox():
    sealed = run("encrypt", "--mail", *QUICK, stdin=b"From : a@example.org\nTo: b\n\nhi\n").stdout
    assert decrypt(sealed, *PASS, "--peel").startswith(b"From : a@example.org")
