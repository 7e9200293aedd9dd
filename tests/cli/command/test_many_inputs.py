"""decrypt --output-dir."""

import os
import resource
import signal
import stat
import subprocess
import time

import pytest
from harness import (BUILD, COMMAND, DENIED, MALFORMED, PASS, QUICK, SYSTEM, USAGE, encrypt, run,
                     unsanitized)
from wrappings import mail, mbox


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_each_input_gets_a_private_file(keys, file, tmp_path):
    paths = [
        file(encrypt("--to", keys["rsa"].cert, plaintext=b"%d" % number), f"{number}.txt.p7m")
        for number in range(20)
    ]
    run("decrypt", *paths, "--key", "/dev/stdin", "--output-dir", tmp_path / "a/b",
        stdin=keys["rsa"].key.read_bytes())
    assert contents(tmp_path / "a/b") == {f"{number}.txt": b"%d" % number for number in range(20)}
    assert stat.S_IMODE((tmp_path / "a/b/0.txt").stat().st_mode) == 0o600


def test_the_status_is_that_of_the_first_failure(file, tmp_path):
    good, other = encrypt(*QUICK, plaintext=b"good"), encrypt("--kek", "hex:" + "00" * 32)
    paths = [
        file(good, "a"),
        file(other, "b"),
        file(good[:-9], "c"), tmp_path / "missing",
        file(good, "e")
    ]
    orders = (paths, DENIED), (paths[2:], MALFORMED), (paths[::-1], SYSTEM)
    for number, (order, status) in enumerate(orders):
        error = run("decrypt", *order, *PASS, "--output-dir", tmp_path / str(number),
                    status=status).error
        assert set(contents(tmp_path / str(number))) == {"a", "e"} & {path.name for path in order}
        assert f"{paths[2]}: " in error and "missing" in error


def test_nothing_is_overwritten_or_shared(file, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "out").mkdir()
    paths = [
        file(encrypt(*QUICK, plaintext=name.encode()), name)
        for name in ("a.p7m", "other/a.p7m", "a.der", "b", "c")
    ]
    file(b"mine", "out/b")
    (tmp_path / "out/c").symlink_to(tmp_path / "planted")
    error = run("decrypt", *paths, *PASS, "--output-dir", tmp_path / "out", status=USAGE).error
    (tmp_path / "out/c").unlink()
    assert contents(tmp_path /
                    "out") == {"a": b"a.p7m", "a~2": b"other/a.p7m", "a~3": b"a.der", "b": b"mine"}
    assert "not overwritten" in error and not (tmp_path / "planted").exists()


def test_every_envelope_of_a_mailbox(file, tmp_path):
    messages = [encrypt(*QUICK, plaintext=b"%d" % number) for number in (1, 2, 3, 4)]
    messages[1] = encrypt("--kek", "hex:" + "00" * 32)
    inbox = file(mbox(*map(mail, messages)), "inbox")
    arguments = ["decrypt", inbox, *PASS, "--envelope", "all", "--output-dir", tmp_path / "out"]
    assert "envelope 2" in run(*arguments, status=DENIED).error
    expected = {"inbox.1": b"1", "inbox.3": b"3", "inbox.4": b"4"}
    assert contents(tmp_path / "out") == expected
    (tmp_path / "out/inbox.3").unlink()
    assert "inbox.1 is there already" in run(*arguments, status=USAGE).error
    assert contents(tmp_path / "out") == expected


def test_several_inputs_need_a_folder(sealed, file, tmp_path):
    assert "--output-dir" in run("decrypt", file(sealed), file(sealed), *PASS, status=USAGE).error
    run("decrypt", *PASS, "--output-dir", tmp_path, "-o", tmp_path / "x", stdin=sealed,
        status=USAGE)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_no_worker_outlives_the_command(sealed, tmp_path, number):
    """Each process waits for its input in a FIFO, so one that is left shows as a reader."""
    pipes = [tmp_path / "a", tmp_path / "b"]
    for pipe in pipes:
        os.mkfifo(pipe)
    with subprocess.Popen([COMMAND, "decrypt", *pipes, *PASS, "--threads", "2", "--output-dir",
                           tmp_path / "out"], stderr=subprocess.PIPE) as process:
        writers = [pipe.open("wb", buffering=0) for pipe in pipes]
        process.send_signal(number)
        assert process.wait() == -number
        time.sleep(0.5 * (number == signal.SIGKILL))
        for writer in writers:
            with writer, pytest.raises(BrokenPipeError):
                writer.write(sealed)
    assert contents(tmp_path / "out") == {}


def test_a_failed_write_stops_no_other_envelope(file, tmp_path):
    sizes = [9, 900_000, 10, 900_000, 11]
    inbox = file(mbox(*(mail(encrypt(*QUICK, plaintext=bytes(size))) for size in sizes)), "inbox")
    error = run("decrypt", inbox, *PASS, "--envelope", "all", "--output-dir", tmp_path / "out",
                status=SYSTEM,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))).error
    assert contents(tmp_path / "out") == {f"inbox.{n}": bytes(sizes[n - 1]) for n in (1, 3, 5)}
    assert "inbox.2" in error and "inbox.4" in error


def test_the_words_of_a_password_are_not_shown(sealed, file, tmp_path):
    password = ["--pass", "pass:correct", "horse"]
    for words in (["decrypt", file(sealed), "--output-dir", tmp_path / "out", *password, "battery"],
                  ["decrypt", *password], ["encrypt", *password]):
        error = run(*words, status=None).error
        assert "quotes" in error and "horse" not in error and "battery" not in error


def test_a_long_name_is_cut_between_characters(sealed, file, tmp_path):
    paths = [file(sealed, "a" * shift + "\U0001f511" * 60 + ".p7m") for shift in range(4)]
    run("decrypt", *paths, *PASS, "--output-dir", tmp_path / "out")
    names = [name.decode() for name in os.listdir(bytes(tmp_path / "out"))]
    assert len(names) == 4 and all(name.endswith("\U0001f511") for name in names)


@unsanitized
def test_a_failed_rename_leaves_no_file(sealed, file, tmp_path):
    environment = {**os.environ, "LD_PRELOAD": str(BUILD / "tests/libinterfere.so"),
                   "INTERFERE": "no-link rename", "INTERFERED": str(tmp_path)}
    run("decrypt", file(sealed), *PASS, "--output-dir", tmp_path / "out", env=environment,
        status=SYSTEM)
    assert (tmp_path / "rename").exists() and contents(tmp_path / "out") == {}


def test_a_name_forges_no_line_and_steers_no_terminal(tmp_path):
    name = "a\ncmsenv: 9 done\x9b\u202e\udc9b.p7m"
    (tmp_path / name).write_bytes(b"0\x82")
    for words in (["decrypt"], ["inspect", tmp_path], ["encrypt", "--to"]):
        for path in (tmp_path / name, tmp_path / f"no{name}"):
            error = run(*words, path, status=None).error
            assert "a\\u000acmsenv: 9 done\\u009b\\u202e\ufffd.p7m" in error
            assert "\ncmsenv: 9" not in error and not set(error) & set("\x9b\u202e")
