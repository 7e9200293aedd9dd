"""The recipes for archives, against Dovecot, NSS and hiera-eyaml. tools/test-slow starts it."""

import email
import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest
from harness import as_root, openssl, run, tool

NOBODY = 65534


@pytest.fixture
def home():
    """Dovecot does not work as root, and pytest's own folders are private."""
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


def served(home):
    """The mails that Dovecot gives for home/Maildir, each with its flags."""
    (home / "dovecot.conf").write_text(f"mail_location = maildir:{home}/Maildir\nssl = no\n"
                                       f"log_path = /dev/stderr\nbase_dir = {home}/run\n"
                                       "stats_writer_socket_path =\n")
    os.chown(home, NOBODY, NOBODY)
    session = tool("/usr/lib/dovecot/imap", "-c", home / "dovecot.conf", user=NOBODY, group=NOBODY,
                   env={"USER": "nobody", "HOME": str(home)},
                   stdin=b"a SELECT INBOX\r\nb FETCH 1:* (FLAGS BODY.PEEK[])\r\nc LOGOUT\r\n")
    assert b"\r\nb OK" in session
    return [(b"\\Seen" in found[1], session[found.end():found.end() + int(found[2])])
            for found in re.finditer(rb"FETCH \(FLAGS \(([^)]*)\) BODY\[\] {(\d+)}\r\n", session)]


@as_root
def test_dovecot_serves_and_nss_opens_a_migrated_maildir(keys, home):
    old, new, count = keys["rsa"], keys["other"], 24
    for name in ("cur", "new", "tmp"):
        (home / "Maildir" / name).mkdir(parents=True)
    texts = [b"Content-Type: text/plain\r\n\r\n" + b"%d\r\n" % number * 99 ** (number % 4)
             for number in range(count)]
    for number, text in enumerate(texts):
        data = openssl("smime", "-encrypt", "-binary", "-des3", "-subject", number, old.cert,
                       stdin=text)
        (home / f"Maildir/cur/{1000 + number}.M1.host,S={len(data)}:2,S").write_bytes(data)
    for path in [home / "Maildir", *(home / "Maildir").rglob("*")]:
        os.chown(path, NOBODY, NOBODY)
    assert len(served(home)) == count
    run("reencrypt", home / "Maildir", "--output-dir", home / "New", "--key", old.key, "--add-to",
        new.cert)
    shutil.rmtree(home / "Maildir")
    (home / "New").rename(home / "Maildir")
    mails = served(home)
    (home / "key.p12").write_bytes(openssl("pkcs12", "-export", "-in", new.cert, "-inkey", new.key,
                                           "-passout", "pass:x"))
    tool("certutil", "-N", "-d", home, "--empty-password")
    tool("pk12util", "-i", home / "key.p12", "-d", home, "-W", "x")
    assert [(is_seen, tool("cmsutil", "-D", "-d", home,
                           stdin=email.message_from_bytes(data).get_payload(decode=True)))
            for is_seen, data in mails] == [(True, text) for text in texts]


@pytest.mark.parametrize("command", [["rewrap", "--replace"], ["reencrypt"]])
def test_eyaml_reads_a_rotated_file(tmp_path, command):
    old, new, secrets = tmp_path / "old", tmp_path / "new", tmp_path / "secrets.eyaml"
    for folder in (old, new):
        folder.mkdir()
        tool("eyaml", "createkeys", cwd=folder)
    secrets.write_bytes(b"".join(
        tool("eyaml", "encrypt", "-l", form, "-s", f"the {form}", "-o", form, cwd=old)
        for form in ("string", "block")))
    run(*command, secrets, "--in-place", "--key", old / "keys/private_key.pkcs7.pem", "--add-to",
        new / "keys/public_key.pkcs7.pem")
    shown = tool("eyaml", "decrypt", "-e", secrets, cwd=new)
    assert b"[the string]" in shown and b"[the block]" in shown
    run("decrypt", secrets, "--key", old / "keys/private_key.pkcs7.pem", status=1)
