"""What may be replaced, and what a copy of a tree has. The command and Python share the rules."""

import email
import fcntl
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from harness import (COMMAND, DENIED, MALFORMED, OK, PASS, PLAINTEXT, QUICK, SYSTEM, USAGE, as_root,
                     decrypt, encrypt, run, tool, unsanitized)
from wrappings import entity, mail, mbox, multipart, pem, signed, tar

KEK = bytes(32)
CHANGE = [*PASS, "--add-kek", "hex:" + KEK.hex()]


@pytest.fixture(params=["--in-place", "-o", pytest.param("python", marks=unsanitized)])
def rewrap_onto(request):
    """Rewraps a file onto itself, and returns the status."""
    def by_python(path):
        package = request.getfixturevalue("cmsenv")
        try:
            with path.open("rb") as source:
                package.rewrap(source, path, password="secret", add_kek=KEK)
        except package.Error as error:
            return error.status
        return OK

    def by_command(path):
        place = ["-o", path] if request.param == "-o" else ["--in-place"]
        return run("rewrap", path, *place, *CHANGE, status=None).returncode

    return by_python if request.param == "python" else by_command


@pytest.fixture
def maildir(tmp_path):
    for name in ("cur", "new", "tmp"):
        (tmp_path / "Maildir" / name).mkdir(parents=True, mode=0o700)
    return tmp_path / "Maildir"


def test_what_belongs_to_others_is_not_replaced(rewrap_onto, sealed, file, maildir):
    linked = file(sealed, "linked")
    os.link(linked, linked.with_name("other name"))
    for path in (file(mbox(mail(sealed))), file(mail(sealed), "Maildir/cur/1:2,S"),
                 file(mail(sealed), "Maildir/new/2"), linked):
        before = path.read_bytes()
        assert rewrap_onto(path) == USAGE and path.read_bytes() == before
    run("rewrap", maildir, "--in-place", *CHANGE, status=USAGE)
    run("rewrap", "-o", file(mbox(mail(sealed))), *CHANGE, stdin=mbox(mail(sealed)), status=USAGE)


@pytest.mark.parametrize("lock", [fcntl.flock, fcntl.lockf])
def test_a_locked_file_is_not_replaced(rewrap_onto, sealed, file, lock):
    path = file(sealed)
    with path.open("rb") as held:
        lock(held, fcntl.LOCK_SH)
        assert rewrap_onto(path) == SYSTEM
    assert path.read_bytes() == sealed and rewrap_onto(path) == OK


@pytest.mark.parametrize("meanwhile", ["append", "rename", "delete", "rewrap"])
def test_a_file_that_changes_meanwhile_is_not_replaced(sealed, file, tmp_path, meanwhile):
    path, fifo = file(pem(sealed)), tmp_path / "fifo"
    os.mkfifo(fifo)
    with subprocess.Popen([COMMAND, "rewrap", path, "-o", path, "--pass", f"file:{fifo}",
                           *CHANGE[2:]], stderr=subprocess.PIPE) as process:
        with fifo.open("w") as password:  # by now it has opened its input and its output
            {"append": lambda: path.open("ab").write(b"\n"),
             "rename": lambda: path.rename(tmp_path / "moved"), "delete": path.unlink,
             "rewrap": lambda: run("rewrap", path, "--in-place", *CHANGE)}[meanwhile]()
            due = {each: each.read_bytes() for each in tmp_path.iterdir() if each.is_file()}
            password.write("secret\n")
        assert process.wait() == SYSTEM
    assert {each: each.read_bytes() for each in tmp_path.iterdir() if each.is_file()} == due


def test_rsync_carries_a_change_of_the_same_size(sealed, file, tmp_path):
    path, backup = file(sealed), tmp_path / "backup"
    tool("rsync", "-a", path, backup)
    run("rewrap", path, "--in-place", *PASS, "--replace", "--add-pass", "pass:new", "--iterations",
        1000)
    tool("rsync", "-a", path, backup)
    assert len(sealed) == backup.stat().st_size
    assert decrypt(backup.read_bytes(), "--pass", "pass:new") == PLAINTEXT


@as_root
def test_the_owner_and_mode_stay(rewrap_onto, sealed, file):
    path = file(sealed)
    os.chown(path, 61001, 61002)
    path.chmod(0o666)
    assert rewrap_onto(path) == OK and path.read_bytes() != sealed
    status = path.stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (61001, 61002, 0o666)


def test_a_bare_cek_replaces_only_content_with_a_tag(file):
    for profile, status in (("compat", USAGE), ("modern", OK)):
        message = encrypt(*QUICK, "--profile", profile)
        cek = ["--cek", "hex:" + run("unwrap", *PASS, stdin=message).stdout.decode().strip()]
        for command in (["decrypt"], ["rewrap", *CHANGE[2:]],
                        ["reencrypt", *CHANGE[2:], "--drop-others"]):
            path = file(message)
            run(*command, path, "-o", path, *cek, status=status)
            assert (path.read_bytes() == message) == (status == USAGE)
            run(*command, *cek, stdin=message)


def test_a_mail_keeps_its_header(file):
    sent = encrypt("--mail", *QUICK, plaintext=b"From: a@b\nSubject: pears\n\nHello.\n")
    path = file(sent)
    assert "--peel" in run("decrypt", path, "-o", path, *PASS, status=USAGE).error
    run("decrypt", path, "-o", path, *PASS, "--peel")
    assert email.message_from_bytes(path.read_bytes())["Subject"] == "pears"


def test_a_name_declares_a_message(sealed, file, tmp_path):
    for data in (b"", bytes(5000), tar(sealed), b"old: " + pem(sealed)[20:-18], b"text\n"):
        path = file(data, "backup.P7M")
        for command in (["inspect", tmp_path], ["decrypt", path, *PASS],
                        ["rewrap", tmp_path, "--in-place", *CHANGE],
                        ["decrypt", tmp_path, "--dry-run", *PASS]):
            run(*command, status=MALFORMED)
    for data in (sealed, pem(sealed), mail(sealed), signed(sealed)):
        assert run("decrypt", file(data, "backup.P7M"), *PASS).stdout == PLAINTEXT


def test_a_folder_s_every_envelope_is_read(sealed, file, tmp_path):
    (tmp_path / "in").mkdir()
    file(sealed, "in/one.p7m")
    file(mbox(mail(sealed), mail(encrypt(*QUICK, "--profile", "rfc3211"))), "in/two")
    assert b"small-block" in run("lint", tmp_path / "in", "--audit").stdout
    assert len(run("inspect", tmp_path / "in", "--json").stdout.splitlines()) == 3
    run("decrypt", tmp_path / "in", *PASS, "--output-dir", tmp_path / "out")
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == dict.fromkeys(
        ["one", "two.1", "two.2"], PLAINTEXT)


def test_a_dry_run_verifies_with_no_scratch_file(file, tmp_path):
    good = encrypt(*QUICK, plaintext=bytes(5 << 20))
    paths = file(good, "good"), file(good[:-9] + bytes([good[-9] ^ 1]) + good[-8:], "bad")
    options = {"env": {"TMPDIR": "/no/such/folder"}}
    assert run("decrypt", paths[0], "--dry-run", *PASS, **options).stdout == b""
    result = run("decrypt", *paths, "--dry-run", "--output-dir", tmp_path / "out", *PASS,
                 status=DENIED, **options)
    assert "1 done" in result.error and set(tmp_path.iterdir()) == set(paths)


def name_with_sizes(number, data):
    sent = data.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n")
    return f"{number}.M1P2.host,S={len(data)},W={len(sent)}:2,RSa"


@pytest.mark.parametrize("command", [["rewrap", *CHANGE], ["reencrypt", *CHANGE],
                                     ["decrypt", "--peel", *PASS]])
def test_a_maildir_comes_out_whole(maildir, tmp_path, command):
    letter = b"From: a@b\nSubject: pears\n\nHello.\n"
    mails = [encrypt("--mail", *QUICK, plaintext=letter), letter]
    for number, data in enumerate(mails):
        path = maildir / "cur" / name_with_sizes(number, data)
        path.write_bytes(data)
        path.chmod(0o600)
        os.utime(path, (10 ** 9, 10 ** 9))
    for name in ("dovecot.index.log", "dovecot-uidlist", "dovecot-keywords", "subscriptions"):
        (maildir / name).write_bytes(b"0 $Label\n")
    out = tmp_path / "out"
    run(*command, maildir, "--output-dir", out)
    assert sorted(path.name for path in out.iterdir()) == ["cur", "dovecot-keywords", "new",
                                                           "subscriptions", "tmp"]
    made = sorted((out / "cur").iterdir())
    assert [path.read_bytes() in mails for path in made] == [False, True]
    for number, path in enumerate(made):
        assert path.name == name_with_sizes(number, path.read_bytes())
        assert (path.stat().st_mtime, path.stat().st_mode & 0o777) == (10 ** 9, 0o600)
        assert email.message_from_bytes(path.read_bytes())["Subject"] == "pears"
    assert (out / "cur").stat().st_mode & 0o777 == 0o700


def test_a_mail_is_not_replaced_by_its_attachment(maildir, sealed, tmp_path):
    (maildir / "new/1").write_bytes(multipart(b"\nA cover note.", entity(sealed)))
    run("decrypt", maildir, "--peel", *PASS, "--output-dir", tmp_path / "out", status=USAGE)


def test_a_copy_that_may_lack_a_mail_fails(maildir, sealed, tmp_path):
    (maildir / "cur/1").write_bytes(mail(sealed))
    os.utime(maildir / "new", (0, 0))
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    with subprocess.Popen([COMMAND, "rewrap", maildir, fifo, "--output-dir", tmp_path / "out",
                           *CHANGE], stderr=subprocess.PIPE) as process:
        with fifo.open("wb") as last:  # by now it has listed the mails
            (maildir / "new/2").write_bytes(b"From: a@b\n\nNew.\n")
            last.write(sealed)
        assert b"new/ changed" in process.communicate()[1] and process.returncode == SYSTEM


@unsanitized
def test_python_has_the_other_guards(cmsenv, keys, file, sealed):
    key = file(keys["rsa"].key.read_bytes(), "key")
    message = cmsenv.encrypt(PLAINTEXT, to=keys["rsa"].cert)
    with pytest.raises(cmsenv.UsageError):
        cmsenv.decrypt_stream(message, key, key=key)
    path = file(b"note: keep\n" + pem(sealed))
    with pytest.raises(cmsenv.UsageError), path.open("rb") as source:
        cmsenv.decrypt_stream(source, path, password="secret")
    with pytest.raises(cmsenv.MalformedError):
        cmsenv.decrypt(file(tar(sealed), "a.p7m"), password="secret")
    with pytest.raises(FileNotFoundError):
        cmsenv.decrypt_stream(sealed, path.parent / "no/such", password="secret")
    p12 = tool("openssl", "pkcs12", "-export", "-in", keys["p256"].cert, "-nokeys", "-passout",
               "pass:x")
    change = {"password": "secret", "add_to": p12, "key_password": "x"}
    path = file(sealed)
    assert b"gains access: CN=p256" in cmsenv.rewrap(path, path, dry_run=True, **change)
    assert path.read_bytes() == sealed
    assert cmsenv.decrypt(cmsenv.rewrap(sealed, **change), key=keys["p256"].key) == PLAINTEXT


@unsanitized
def test_python_leaves_no_plaintext_after_a_signal(cmsenv, tmp_path):
    message = encrypt(*QUICK, "--profile", "compat", plaintext=bytes(4 << 20))
    script = "import cmsenv, sys; cmsenv.decrypt_stream(sys.stdin.buffer, 'out', password='secret')"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, cwd=tmp_path,
                          env={"PYTHONPATH": Path(cmsenv.__file__).parents[1]}) as process:
        process.stdin.write(message[:-100])
        process.stdin.flush()
        process.terminate()
        assert process.wait() == -signal.SIGTERM
    assert not list(tmp_path.iterdir())
