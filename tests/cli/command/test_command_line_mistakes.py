"""Ordinary slips on a command line lose nothing."""

import os
import select
import subprocess
import time

import pytest
from harness import (COMMAND, OK, PASS, PLAINTEXT, QUICK, SYSTEM, USAGE, decrypt, encrypt, run)

REPORT = b"first line\nthe rest\n"
KEK = bytes(range(32))


def shell(line, folder, status):
    result = subprocess.run(["bash", "-c", f'cmsenv() {{ "$0" "$@"; }}; {line}', COMMAND],
                            cwd=folder, capture_output=True, text=True, start_new_session=True)
    assert result.returncode == status, result.stderr
    return result.stderr


@pytest.mark.parametrize("arguments", [
    "/dev/stdin -o m --pass fd:3", "report -o m --pass fd:3", "report -o m --pass fd:4",
    "report -o m --pass file:/dev/fd/3", "report -o m --kek file:/proc/self/fd/3",
    "report -o /dev/fd/3 --pass pass:x", "report -o link --pass pass:x",
    "/dev/stdin -o m --pass pass:x <&-",
])
def test_a_descriptor_that_is_not_open(file, tmp_path, arguments):
    report = file(REPORT, "report")
    (tmp_path / "link").symlink_to("/dev/fd/3")
    assert "cannot" in shell(f"cat report | cmsenv encrypt {arguments}", tmp_path, SYSTEM)
    assert not (tmp_path / "m").exists() and report.read_bytes() == REPORT


@pytest.mark.parametrize("feed", ["cat report | {}", "exec <report; {}"])
@pytest.mark.parametrize("command", [
    "encrypt --pass stdin", "encrypt /dev/stdin --pass stdin", "encrypt --pass fd:00",
    "encrypt --pass fd:3 3<&0", "encrypt --pass file:/dev/fd/0", "encrypt --kek hex:stdin",
    "encrypt /dev/fd/0 --pass file:/proc/self/fd/0", "encrypt --to /dev/stdin",
    "decrypt --key /dev/stdin", "decrypt --content /dev/stdin --pass pass:x",
    "decrypt /dev/null --content - --pass fd:0",
])
def test_no_secret_comes_from_the_input_s_stream(file, tmp_path, feed, command):
    file(REPORT, "report")
    assert "same stream" in shell(feed.format(f"cmsenv {command} -o m"), tmp_path, USAGE)
    assert not (tmp_path / "m").exists()


def test_a_password_file_may_encrypt_itself(file):
    path = file(REPORT)
    result = run("encrypt", path, "--pass", f"file:{path}", "--iterations", "1")
    assert "also the input" in result.error
    assert decrypt(result.stdout, "--pass", "pass:first line") == REPORT


@pytest.mark.parametrize("out", ["-o secret", "-o symbolic", "-o hard", "-o ./secret", ">> secret"])
@pytest.mark.parametrize("command", [
    "encrypt in --pass file:secret", "encrypt in --kek file:symbolic", "encrypt in --to secret",
    "encrypt in --pass fd:3 3<secret", "encrypt in --pass stdin <secret",
    "decrypt in --key secret", "decrypt in --key in --cert secret",
    "decrypt in --key in --key-pass file:secret", "wrap --cek file:secret --pass pass:x",
    "rewrap in --pass pass:x --add-to secret", "rewrap in --pass pass:x --content secret",
])
def test_the_output_may_not_destroy_a_secret(file, tmp_path, out, command):
    secret = file(KEK, "secret")
    file(REPORT, "in")
    (tmp_path / "symbolic").symlink_to("secret")
    (tmp_path / "hard").hardlink_to(secret)
    assert "would destroy" in shell(f"cmsenv {command} {out}", tmp_path, USAGE)
    assert secret.read_bytes() == KEK


def test_output_that_is_redirected_into_the_input(file, tmp_path):
    report = file(REPORT, "report")
    assert "-o FILE" in shell("cmsenv encrypt report --pass pass:x >> report", tmp_path, USAGE)
    assert report.read_bytes() == REPORT


def test_pipes_that_do_not_block():
    content = os.urandom(5 << 20)
    pipes = {name: os.pipe() for name in ("in", "out", "password")}
    theirs = [pipes["in"][0], pipes["out"][1], pipes["password"][0]]
    for end in theirs:
        os.set_blocking(end, False)
    with subprocess.Popen([COMMAND, "encrypt", "--pass", f"fd:{theirs[2]}", "--iterations", "1"],
                          stdin=theirs[0], stdout=theirs[1], pass_fds=theirs[2:]) as process:
        # Each pause lets the command find a pipe empty, and the last lets it find one full.
        for name, data in (("password", b"secret\n"), ("in", content[:1000])):
            time.sleep(0.2)
            os.write(pipes[name][1], data)
        with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=pipes["in"][1]) as feeder:
            os.close(pipes["in"][1])
            feeder.stdin.write(content[1000:2 << 20])
            feeder.stdin.close()
            while select.select([], theirs[1:2], [], 0)[1] and process.poll() is None:
                time.sleep(0.05)
            for end in [*theirs, pipes["password"][1]]:
                os.close(end)
            with open(pipes["out"][0], "rb") as out:
                message = out.read()
    assert process.returncode == OK and decrypt(message, *PASS) == content[:2 << 20]


def test_unwrap_feeds_wrap(sealed):
    line = run("unwrap", *PASS, stdin=sealed).stdout
    info = run("wrap", "--cek", "stdin", *QUICK, stdin=line).stdout
    assert run("unwrap", *PASS, stdin=info).stdout == line


HEX = KEK.hex()


@pytest.mark.parametrize("form, data, kek", [
    ("", f"{HEX}\n".encode(), KEK),
    ("", f"{HEX.upper()} \r\n".encode("utf-8-sig"), KEK),
    ("", f"{HEX}\r\n".encode("utf-16"), KEK),
    ("", HEX.encode(), KEK),
    ("", f"{HEX[:32]}\n".encode(), KEK[:16]),
    ("", KEK, KEK),
    ("", bytes(30) + b"ab", bytes(30) + b"ab"),
    ("hex:", HEX[:32].encode(), KEK[:16]),
    ("raw:", HEX[:32].encode(), HEX[:32].encode()),
])
def test_a_kek_file_is_hex_or_raw(file, form, data, kek):
    source = f"{form}file:{file(data)}"
    result = run("encrypt", "--kek", source, stdin=PLAINTEXT)
    assert decrypt(result.stdout, "--kek", "hex:" + kek.hex()) == PLAINTEXT
    assert decrypt(encrypt("--kek", "hex:" + kek.hex()), "--kek", source) == PLAINTEXT


@pytest.mark.parametrize("form, data, cek", [
    ("", b"0011223344\r\n", "0011223344"), ("raw:", b"0011\n", "303031310a"),
    ("", b"00112", "3030313132"), ("hex:", b"0011223344", "0011223344"),
])
def test_a_cek_stream_is_hex_or_raw(form, data, cek):
    info = run("wrap", "--cek", form + "stdin", *QUICK, stdin=data).stdout
    assert run("unwrap", *PASS, stdin=info).stdout.decode() == cek + "\n"


@pytest.mark.parametrize("form, data", [("hex:", b"00112233445\n"), ("hex:", KEK),
                                        ("hex:", b"0\x001")])
def test_broken_hex_is_refused(form, data):
    assert "hex" in run("wrap", "--cek", form + "stdin", *QUICK, stdin=data, status=USAGE).error


def test_a_number_to_remove_is_not_cut_to_32_bits(sealed):
    error = run("rewrap", *PASS, "--add-pass", "pass:x", "--remove", 2**32 + 1, stdin=sealed,
                status=USAGE).error
    assert "no recipient 4294967297" in error
