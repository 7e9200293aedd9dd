"""Commands on folders: what is counted, mirrored and replaced, and what a kill leaves."""

import json
import os
import resource
import signal
import subprocess
import time

import pytest
from harness import (COMMAND, DENIED, MALFORMED, OK, PASS, PLAINTEXT, SYSTEM, USAGE, decrypt,
                     encrypt, findings, openssl, run)
from wrappings import signed

MAILS = ["cur/1.host:2,S", "cur/2.host:2,", ".Sent/cur/3.p7m"]


@pytest.fixture
def maildir(keys, tmp_path):
    root = tmp_path / "Maildir"
    for folder in ("cur", "new", "tmp", ".Sent/cur"):
        (root / folder).mkdir(parents=True)
    for name in MAILS:
        (root / name).write_bytes(openssl("cms", "-encrypt", "-binary", "-des3", keys["rsa"].cert,
                                          keys["p256"].cert, stdin=PLAINTEXT))
        (root / name).chmod(0o640)
        os.utime(root / name, ns=(10 ** 18, 10 ** 18 + 5))
    (root / "cur/plain").write_bytes(b"From: a@example.org\n\nHello.\n")
    (root / "cur/signed").write_bytes(signed(b"text"))
    (root / "empty").write_bytes(b"")
    (root / "link").symlink_to(root / "cur")
    return root


@pytest.fixture
def folder(maildir):
    """The same files, where no mail server looks."""
    (maildir / "new").rmdir()
    (maildir / "tmp").rmdir()
    for name in MAILS[:2]:
        (maildir / name).rename(maildir / name.partition(":")[0])
    return maildir


def contents(root):
    return {str(path.relative_to(root)): path.read_bytes()
            for path in root.rglob("*") if path.is_file() and "link" not in path.parts}


def counts(result):
    return result.error.splitlines()[-1].removeprefix("cmsenv: ")


@pytest.mark.parametrize("command", ["inspect", "lint"])
def test_each_record_is_a_line_with_its_file(maildir, command):
    result = run(command, maildir, "--json")
    assert [json.loads(line)["file"] for line in result.stdout.splitlines()] == [
        str(maildir / name) for name in sorted(MAILS)]
    assert counts(result) == "3 done, 0 unchanged, 3 without an envelope, 0 failed"
    assert "links" in result.error
    run(command, maildir / MAILS[0], maildir / "cur/plain", status=MALFORMED)


def test_a_name_stays_text(sealed, tmp_path):
    with open(bytes(tmp_path) + b'/a\n"\x1b\xff', "wb") as out:
        out.write(sealed)
    assert '"' in json.loads(run("inspect", tmp_path, "--json").stdout)["file"]
    assert b"\x1b" not in run("inspect", tmp_path).stdout


def test_the_summary_counts_by_cipher_and_recipient(maildir, keys, sealed):
    (maildir / "new/4").write_bytes(sealed)
    text = run("inspect", maildir, "--cert", keys["rsa"].cert).stdout.decode()
    lines = [" ".join(line.split()) for line in text[text.index("envelopes by"):].splitlines()]
    assert lines[:3] == ["envelopes by cipher:", "3 des-ede3-cbc", "1 aes-256-gcm"]
    assert "3 CN=rsa, O=Example" in lines and lines[-1] == "1 a password"


def test_the_output_mirrors_the_tree(maildir, keys):
    out = maildir / "opened"
    run("decrypt", maildir, "--key", keys["rsa"].key, "--output-dir", out)
    assert contents(out) == {name.removesuffix(".p7m"): PLAINTEXT for name in MAILS}
    assert (out / "tmp").is_dir() and not (out / "opened").exists()


def test_peel_and_rewrap_mirror_it_too(maildir, keys, tmp_path):
    run("peel", maildir, "--key", keys["rsa"].key, "--output-dir", tmp_path / "peeled")
    assert contents(tmp_path / "peeled")["cur/signed"] == b"text"
    run("rewrap", maildir, "--key", keys["rsa"].key, "--add-pass", "pass:secret", "--output-dir",
        tmp_path / "new", "--iterations", "1000")
    new = contents(tmp_path / "new")
    assert [decrypt(new.pop(name), *PASS) for name in MAILS] == [PLAINTEXT] * 3
    assert new == {name: data for name, data in contents(maildir).items() if name not in MAILS}
    assert (tmp_path / "new/link").readlink() == maildir / "cur"


@pytest.mark.parametrize("command", [["reencrypt"], ["reencrypt", "--profile", "pkcs7"],
                                     ["rewrap", "--replace"]])
def test_in_place_keeps_the_mode_and_a_rerun_finishes(folder, keys, command):
    before, names = contents(folder), [name.partition(":")[0] for name in MAILS]
    arguments = [*command, folder, folder / names[0], "--in-place", "--key", keys["rsa"].key,
                 "--add-to", keys["other"].cert, "--remove-to", keys["p256"].cert]
    result = run(*arguments)
    after = contents(folder)
    assert counts(result) == "3 done, 0 unchanged, 3 without an envelope, 0 failed"
    assert len(set(result.error.splitlines())) == len(result.error.splitlines())
    assert "note: 3 files, such as" in result.error
    assert {name for name in after if after[name] != before.get(name)} == set(names)
    for name in names:
        status = (folder / name).stat()
        assert status.st_mode & 0o777 == 0o640 and status.st_mtime > time.time() - 600
        assert decrypt(after[name], "--key", keys["other"].key) == PLAINTEXT
    inode = (folder / names[0]).stat().st_ino
    assert counts(run(*arguments[:-2], status=DENIED)).endswith("3 failed")
    result = run(*arguments[:-2], "--skip-unopened")
    assert counts(result) == "0 done, 3 unchanged, 3 without an envelope, 0 failed"
    assert "0 changed, 3 copied unopened" in result.error
    assert contents(folder) == after and (folder / names[0]).stat().st_ino == inode


def test_a_message_for_others_is_a_failure(folder, keys):
    result = run("reencrypt", folder, "--in-place", "--key", keys["p384"].key, "--add-to",
                 keys["rsa"].cert, "--add-to", keys["p256"].cert, status=DENIED)
    assert counts(result).endswith("3 failed")


def test_a_leaver_must_match_in_some_file(folder, keys):
    (folder / "4").write_bytes(encrypt("--to", keys["rsa"].cert))
    arguments = ["rewrap", folder, "--in-place", "--key", keys["rsa"].key, "--remove-to",
                 keys["p256"].cert]
    assert counts(run(*arguments)).startswith("3 done, 1 unchanged")
    assert "no recipient in any file" in run(*arguments, status=USAGE).error


def test_many_inputs_need_a_place_for_their_outputs(maildir, sealed):
    for arguments in ([maildir], [maildir, "--in-place", "--output-dir", maildir], ["--in-place"],
                      [maildir, "--in-place", "-o", "x"]):
        run("reencrypt", *PASS, "--add-pass", "pass:new", *arguments, stdin=sealed, status=USAGE)


def test_a_kill_or_a_full_disk_leaves_each_file_whole_and_a_rerun_finishes(keys, tmp_path):
    sizes = {f"{number:03}": 1000 + 3000 * number for number in range(60)}
    for name, size in sizes.items():
        (tmp_path / name).write_bytes(encrypt("--to", keys["rsa"].cert, plaintext=bytes(size)))
    old = contents(tmp_path)
    command = [COMMAND, "reencrypt", tmp_path, "--in-place", "--key", keys["rsa"].key, "--add-to",
               keys["p256"].cert, "--skip-unopened"]

    def changed():
        new = {name: data for name, data in contents(tmp_path).items()
               if name in old and data != old[name]}
        for name, data in new.items():
            assert decrypt(data, "--key", keys["p256"].key) == bytes(sizes[name])
        return len(new)

    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    assert subprocess.run(command, capture_output=True, preexec_fn=fill_disk).returncode == SYSTEM
    assert changed() == 10
    for name in ("012", "025", "040"):
        process = subprocess.Popen(command, stderr=subprocess.PIPE)
        while process.poll() is None and (tmp_path / name).read_bytes() == old[name]:
            time.sleep(0.0005)
        process.kill()
        process.communicate()
        changed()
    assert subprocess.run(command, capture_output=True).returncode == OK and changed() == 60


def test_an_audit_warns_of_what_is_legal_but_weak(file, keys, sealed, tmp_path):
    def audit(*messages):
        paths = [file(message, f"{number}.der") for number, message in enumerate(messages)]
        records = run("lint", "--audit", "--json", *paths).stdout.splitlines()
        return [{each["rule"] for each in json.loads(line)["findings"]
                 if each["severity"] == "warning"} for line in records]

    openssl("req", "-x509", "-nodes", "-newkey", "rsa:1024", "-subj", "/CN=a", "-keyout",
            tmp_path / "key", "-out", tmp_path / "short")
    old = openssl("cms", "-encrypt", "-des3", "-outform", "der", tmp_path / "short", stdin=b"a")
    sha1 = encrypt(*PASS, "--prf", "sha1", "--iterations", "100000")
    sound = encrypt("--to", keys["rsa"].cert, "--to", keys["other"].cert, "--rsa", "kem")
    assert audit(old, sha1, sound, sha1, encrypt("--to", tmp_path / "short", "--rsa", "kem")) == [
        {"small-block", "no-tag", "short-rsa", "rsa-pkcs1"}, {"sha1-prf"}, set(),
        {"sha1-prf", "value-reused"}, {"short-rsa"}]
    assert not [each for each in findings(sha1) if each["severity"] == "warning"]
    run("lint", "--strict", stdin=sha1)
    run("lint", "--strict", "--audit", stdin=sha1, status=MALFORMED)


def test_a_report_that_cannot_be_written_ends_the_run(maildir):
    with open("/dev/full", "wb") as full:
        result = subprocess.run([COMMAND, "inspect", maildir], stdout=full, stderr=subprocess.PIPE)
    assert result.returncode == SYSTEM and len(result.stderr.splitlines()) == 1
