"""An output file appears whole or not at all."""

import itertools
import os
import resource
import signal
import stat
import subprocess
import tempfile
from pathlib import Path

import pytest
from harness import (BUILD, COMMAND, DENIED, MALFORMED, OK, PASS, PLAINTEXT, QUICK, SYSTEM, decrypt,
                     encrypt, run, unsanitized)

LARGE = os.urandom(1 << 20) * 3


def listing(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


class Interference:
    """An environment in which system calls fail as planned, and a record of those that did."""

    def __init__(self, plan, folder):
        self.log = Path(tempfile.mkdtemp(dir=folder))
        self.env = {**os.environ, "LD_PRELOAD": str(BUILD / "tests/libinterfere.so"),
                    "INTERFERE": plan, "INTERFERED": str(self.log)}

    def struck(self, call):
        return (self.log / call).exists()


@pytest.fixture
def out(tmp_path):
    """An old file, alone in its folder."""
    path = tmp_path / "folder/out"
    path.parent.mkdir()
    path.write_bytes(b"old")
    path.chmod(0o664)
    return path


def test_modes(out, sealed):
    run("encrypt", *QUICK, "-o", out, umask=0o022, stdin=b"new")
    run("encrypt", *QUICK, "-o", out.with_name("new"), umask=0o027)
    assert (mode(out), mode(out.with_name("new"))) == (0o664, 0o640)
    run("decrypt", *PASS, "-o", out, stdin=sealed, umask=0)
    assert mode(out) == 0o600 and out.read_bytes() == PLAINTEXT


def test_out_may_be_in(out):
    out.write_bytes(LARGE)
    run("encrypt", out, "-o", out, *QUICK)
    run("rewrap", out, "-o", out, *PASS, "--add-pass", "pass:new", "--iterations", "1", "--replace")
    run("decrypt", out, "-o", out, "--pass", "pass:new")
    assert listing(out.parent) == {"out": LARGE}


def test_a_failure_leaves_the_old_file(out):
    message = encrypt(*QUICK, plaintext=LARGE)
    changed = message[:-7] + bytes([message[-7] ^ 1]) + message[-6:]
    cases = [(message[:-1], MALFORMED), (message + b"x", MALFORMED), (changed, DENIED)]
    for command in (["decrypt"], ["rewrap", "--add-kek", "hex:" + "00" * 16]):
        for bad, status in cases:
            run(*command, *PASS, "-o", out, stdin=bad, status=status)
            assert listing(out.parent) == {"out": b"old"}


def test_a_symbolic_link_stays_one(out, sealed):
    for target in ("out", "not yet there"):
        link = out.with_name("link to " + target)
        link.symlink_to(target)
        run("decrypt", *PASS, "-o", link, stdin=sealed)
        assert link.is_symlink() and out.with_name(target).read_bytes() == PLAINTEXT


def test_a_fifo_is_written_to(tmp_path, sealed):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    with open(os.open(fifo, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        run("decrypt", *PASS, "-o", fifo, stdin=sealed)
        assert reader.read() == PLAINTEXT and fifo.is_fifo()


def test_a_descriptor_is_written_to(out, sealed):
    with out.open("ab") as file:
        run("decrypt", *PASS, "-o", f"/dev/fd/{file.fileno()}", stdin=sealed,
            pass_fds=[file.fileno()])
    assert out.read_bytes() == b"old" + PLAINTEXT


def test_paths_that_cannot_be_used(tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    for arguments in (["missing"], ["."], ["-o", "missing/out"], ["-o", "."], ["-o", "loop"]):
        assert "cannot" in run("encrypt", *QUICK, *arguments, status=SYSTEM, cwd=tmp_path).error


def test_a_full_disk(out):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))

    run("encrypt", *QUICK, "-o", out, stdin=LARGE, status=SYSTEM, preexec_fn=small_files)
    assert listing(out.parent) == {"out": b"old"}
    with open("/dev/full", "wb") as full:
        result = subprocess.run([COMMAND, "encrypt", *QUICK], input=b"", stdout=full,
                                stderr=subprocess.PIPE)
    assert result.returncode == SYSTEM and b"No space" in result.stderr


def test_a_closed_pipe(out):
    out.write_bytes(LARGE)
    with subprocess.Popen([COMMAND, "encrypt", out, *QUICK], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert b"Broken pipe" in process.stderr.read()
    assert process.returncode == SYSTEM


def test_closed_standard_output_is_an_error(sealed):
    run("decrypt", *PASS, stdin=sealed, status=SYSTEM, preexec_fn=lambda: os.close(1))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("plan", ["", pytest.param("no-tmpfile", marks=unsanitized)])
def test_a_signal_part_way(out, tmp_path, number, plan):
    interference = Interference(plan, tmp_path)
    message = encrypt(*QUICK, plaintext=LARGE)
    with subprocess.Popen([COMMAND, "decrypt", *PASS, "-o", out], stdin=subprocess.PIPE,
                          env=interference.env if plan else None,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        # A pipe holds 1 MiB at most, so by the end of this write plaintext has been made.
        child.stdin.write(message[:-100])
        child.stdin.flush()
        assert listing(out.parent) == {"out": b"old"}
        child.send_signal(number)
        assert child.wait() == -number
    assert not plan or interference.struck(plan)
    assert listing(out.parent) == {"out": b"old"}


@pytest.mark.parametrize("size", [5 << 20, 30 << 20])
def test_an_input_that_changes_size(out, size):
    os.truncate(out, 20 << 20)
    with subprocess.Popen([COMMAND, "encrypt", out, *QUICK], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        process.stdout.read(10)
        os.truncate(out, size)
        assert b"changed size" in process.communicate()[1]
    assert process.returncode == SYSTEM


@unsanitized
@pytest.mark.parametrize("plan", ["no-tmpfile", "no-link"])
def test_without_unnamed_files(out, tmp_path, plan):
    message = encrypt(*QUICK, plaintext=LARGE)
    interference = Interference(plan, tmp_path)
    run("decrypt", *PASS, "-o", out, stdin=message, env=interference.env)
    assert listing(out.parent) == {"out": LARGE} and mode(out) == 0o600
    assert interference.struck(plan)
    assert run("decrypt", *PASS, stdin=message, env=interference.env).stdout == LARGE


@unsanitized
@pytest.mark.parametrize("fallback", ["", "no-link "])
@pytest.mark.parametrize("call", ["read", "write", "fsync", "rename"])
def test_each_system_call_failing_in_turn(out, tmp_path, call, fallback):
    source = tmp_path / "in"
    source.write_bytes(encrypt(*QUICK, plaintext=LARGE[:900_000]))
    for command in (["encrypt", *QUICK], ["decrypt", *PASS],
                    ["rewrap", *PASS, "--add-kek", "hex:" + "00" * 32]):
        out.write_bytes(b"old")
        for turn in itertools.count(1):
            interference = Interference(f"{fallback}{call}:{turn}", tmp_path)
            result = run(*command, source, "-o", out, status=None, env=interference.env)
            if not interference.struck(call):
                break
            assert result.returncode == SYSTEM and listing(out.parent) == {"out": b"old"}
        assert result.returncode == OK, result.error
        assert turn > 1 and list(listing(out.parent)) == ["out"]
    assert decrypt(out.read_bytes(), *PASS) == LARGE[:900_000]
