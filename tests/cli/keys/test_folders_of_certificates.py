"""--to FOLDER leaves nobody out, and lets nobody in, unnoticed."""

import shutil

import pytest
from harness import (DENIED, MALFORMED, SYSTEM, UNSUPPORTED, USAGE, inspect, openssl, run)

SSH_KEY = b"ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIOMqqnkVzrm0SdG6UOoqKLsabgH5C9okWi0dh2l9GKJl\n"


@pytest.fixture
def team(keys, tmp_path):
    shutil.copy(keys["rsa"].cert, tmp_path / "ada.CRT")
    return tmp_path


def refuses(team, name, status):
    result = run("encrypt", "--to", team, status=status)
    assert name in result.error and not result.stdout


@pytest.mark.parametrize("name", [".leaver.crt", "leaver.crt~", "leaver.crt.revoked", "leaver~",
                                  "#leaver.crt#", "leaver.bak"])
def test_a_certificate_that_was_put_aside(team, keys, name):
    shutil.copy(keys["other"].cert, team / name)
    refuses(team, name, USAGE)


def test_a_damaged_certificate(team, keys):
    pem = keys["other"].cert.read_bytes()
    der = openssl("x509", "-outform", "der", stdin=pem)
    for data in (pem[:400], pem[400:], der[:-1], der[1:], bytes(900), b"", b"<html>404</html>"):
        (team / "boss.crt").write_bytes(data)
        refuses(team, "boss.crt", MALFORMED)


def test_a_certificate_that_cannot_be_used(team, keys):
    signing = openssl("req", "-x509", "-nodes", "-newkey", "ed25519", "-subj", "/CN=boss",
                      "-keyout", "/dev/null")
    locked = openssl("pkcs12", "-export", "-in", keys["other"].cert, "-nokeys", "-passout",
                     "pass:x")
    for name, data, status in (("boss.crt", signing, UNSUPPORTED), ("boss.p12", locked, DENIED),
                               ("boss.pub", SSH_KEY, UNSUPPORTED)):
        (team / name).write_bytes(data)
        refuses(team, name, status)
        (team / name).unlink()
    (team / "boss.crt").symlink_to("gone")
    refuses(team, "boss.crt", SYSTEM)


def test_a_foreign_key_beside_a_certificate(keys, file):
    run("encrypt", "--to", file(keys["rsa"].cert.read_bytes() + SSH_KEY), status=UNSUPPORTED)


def test_what_holds_no_certificate_is_passed_over(team, keys):
    key = keys["other"].key
    others = {"README": b"text", "notes.txt": b"", ".DS_Store": b"\0\0\0\1Bud1",
              "._ada.crt": b"\0\5\x16\7", "ada.key": key.read_bytes(), "key.pem": key.read_bytes(),
              "request.pem": openssl("req", "-new", "-key", key, "-subj", "/CN=x")}
    for name, data in others.items():
        (team / name).write_bytes(data)
    result = run("encrypt", "--to", team)
    assert len(inspect(result.stdout)["recipients"]) == 1
    assert all(name in result.error for name in others)
