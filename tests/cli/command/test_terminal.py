"""The password prompt, progress, and what may reach a terminal."""

import fcntl
import os
import select
import signal
import subprocess
import termios

import pytest
from harness import (COMMAND, DENIED, OK, PASS, PLAINTEXT, QUICK, SYSTEM, USAGE, decrypt, encrypt,
                     openssl, run)
from tokens import Token, uri


class Terminal:
    """Runs cmsenv with a terminal of its own."""

    def __init__(self, *arguments, stdin=None, program=COMMAND):
        def take_terminal():
            fcntl.ioctl(1, termios.TIOCSCTTY, 0)
            signal.signal(signal.SIGINT, signal.SIG_DFL)

        self.master, self.slave = os.openpty()
        self.screen = b""
        self.process = subprocess.Popen(
            [program, *map(str, arguments)], stdin=stdin or self.slave, stdout=self.slave,
            stderr=self.slave, start_new_session=True, preexec_fn=take_terminal)

    def read(self, seconds):
        ready = select.select([self.master], [], [], seconds)[0]
        self.screen += os.read(self.master, 1 << 16) if ready else b""
        return ready

    def answer(self, question, text):
        while question not in self.screen:
            assert self.read(60), self.screen
        os.write(self.master, text)

    def finish(self):
        status = self.process.wait(60)
        while self.read(0.05):
            pass
        assert termios.tcgetattr(self.slave)[3] & termios.ECHO
        os.close(self.master)
        os.close(self.slave)
        return status


def test_a_password_is_changed_without_appearing_anywhere(sealed, file):
    path = file(sealed)
    for old, question in ((["--pass", "ask", "--replace"], b"Password: "),
                          (["--pass", "pass:secret", "--remove-pass", "ask"], b"to remove: ")):
        path.write_bytes(sealed)
        terminal = Terminal("rewrap", path, "--in-place", *old, "--add-pass", "ask", "--iterations",
                            1000)
        terminal.answer(question, b"secret\n")
        terminal.answer(b"New password: ", b"sesame\n")
        terminal.answer(b"Repeat", b"sesame\n")
        assert terminal.finish() == OK and b"sesame" not in terminal.screen
        assert decrypt(path.read_bytes(), "--pass", "pass:sesame") == PLAINTEXT
        run("decrypt", path, *PASS, status=DENIED)


def test_a_typed_password_is_replaced_wherever_it_is(file):
    path = file(encrypt(*PASS, *QUICK))
    terminal = Terminal("rewrap", path, "--in-place", "--replace", "--add-kek", "hex:" + "00" * 32)
    terminal.answer(b"Password: ", b"secret\n")
    assert terminal.finish() == OK
    run("decrypt", path, *PASS, status=DENIED)


def test_what_is_typed_replaces_no_file(file):
    path = file(b"%PDF-1.7")
    assert Terminal("encrypt", "-o", path, *QUICK).finish() == USAGE
    assert path.read_bytes() == b"%PDF-1.7"


@pytest.mark.parametrize("repeated, status", [("pässword", OK), ("other", USAGE)])
def test_encrypt_asks_twice_without_echo(plain, tmp_path, repeated, status):
    out = tmp_path / "out"
    terminal = Terminal("encrypt", plain, "-o", out, "--iterations", "5")
    terminal.answer(b"Password: ", "pässword\n".encode())
    terminal.answer(b"Repeat", f"{repeated}\n".encode())
    assert terminal.finish() == status and "päss".encode() not in terminal.screen
    assert out.exists() == (status == OK)
    assert status != OK or decrypt(out.read_bytes(), "--pass", "pass:pässword") == PLAINTEXT


def test_decrypt_asks_while_the_message_is_on_standard_input(tmp_path):
    terminal = Terminal("decrypt", stdin=subprocess.PIPE)
    terminal.process.stdin.write(encrypt(*QUICK, plaintext=b"the content"))
    terminal.process.stdin.close()
    terminal.answer(b"Password: ", b"secret\n")
    assert terminal.finish() == OK and terminal.screen == b"Password: \r\nthe content"


def test_an_encrypted_key_is_asked_about(keys, tmp_path):
    key, message = tmp_path / "key", tmp_path / "message"
    openssl("pkey", "-in", keys["p256"].key, "-aes128", "-passout", "pass:phrase", "-out", key)
    message.write_bytes(encrypt("--to", keys["p256"].cert, plaintext=b"the content"))
    terminal = Terminal("decrypt", message, "--key", key)
    terminal.answer(b"Passphrase", b"phrase\n")
    assert terminal.finish() == OK and b"the content" in terminal.screen


def test_an_interrupt_at_the_prompt_restores_echo(plain, tmp_path):
    terminal = Terminal("encrypt", plain, "-o", tmp_path / "out")
    terminal.answer(b"Password: ", b"\x03")
    assert terminal.finish() == -signal.SIGINT


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGUSR1, signal.SIGALRM])
def test_any_signal_at_the_prompt_restores_echo(plain, tmp_path, number):
    terminal = Terminal("encrypt", plain, "-o", tmp_path / "out")
    terminal.answer(b"Password: ", b"")
    terminal.process.send_signal(number)
    assert terminal.finish() == -number


# A shell's job control, which looks at echo while the job is stopped and then turns it on.
JOB_CONTROL = """
set -m
"$@"
stty -a | grep -qw -- -echo && echo "left silent"
stty echo
echo "stopped"
fg
"""


@pytest.mark.parametrize("shell", ["bash", "dash"])
@pytest.mark.parametrize("by_keyboard", [True, False])
def test_the_prompt_stays_silent_after_a_suspension(sealed, file, shell, by_keyboard):
    message = file(sealed)
    terminal = Terminal("-c", JOB_CONTROL, shell, COMMAND, "decrypt", message, "-o", message,
                        program=shell)
    terminal.answer(b"Password: ", b"half\x1a" if by_keyboard else b"")
    if not by_keyboard:
        os.killpg(os.tcgetpgrp(terminal.master), signal.SIGSTOP)
    terminal.answer(b"stopped\r", b"")
    before, _, terminal.screen = terminal.screen.partition(b"stopped\r")
    terminal.answer(b"Password: ", b"secret\n")
    assert terminal.finish() == OK and message.read_bytes() == PLAINTEXT
    assert b"secret" not in terminal.screen and b"half" not in before
    assert not by_keyboard or b"left silent" not in before


def test_a_file_name_cannot_steer_the_terminal():
    assert "\x1b" not in run("inspect", "a\x1b[2Jb", status=SYSTEM).error


def test_no_terminal_is_a_usage_error(sealed):
    assert "--pass" in run("decrypt", stdin=sealed, status=USAGE).error


def test_binary_is_not_written_to_a_terminal(plain, sealed, tmp_path):
    (tmp_path / "in").write_bytes(sealed)
    for arguments in (["encrypt", plain], ["wrap", "--cek", "pass:12345", *QUICK],
                      ["rewrap", tmp_path / "in", *PASS, "--add-kek", "hex:" + "00" * 16]):
        terminal = Terminal(*arguments)
        assert terminal.finish() == USAGE and terminal.screen.startswith(b"cmsenv: binary")
    terminal = Terminal("encrypt", plain, *QUICK, "--format", "pem")
    assert terminal.finish() == OK and decrypt(terminal.screen, *PASS) == PLAINTEXT


def test_long_work_shows_progress(tmp_path):
    terminal = Terminal("encrypt", *QUICK, "-o", tmp_path / "out", stdin=subprocess.PIPE)
    for _ in range(600):
        os.write(terminal.process.stdin.fileno(), b"more")
        if terminal.read(0.1):
            break
    terminal.process.stdin.close()
    assert terminal.finish() == OK
    assert b" MiB" in terminal.screen and terminal.screen.endswith(b" \r")


def test_a_long_key_derivation_shows_progress(plain, tmp_path):
    terminal = Terminal("encrypt", plain, *PASS, "--iterations", 2**31 - 1, "-o", tmp_path / "out")
    terminal.answer(b"deriving", b"\x03")
    assert terminal.finish() == -signal.SIGINT


def test_prompts_name_the_file(keys, file, tmp_path):
    pair = keys["rsa"]
    p12 = file(openssl("pkcs12", "-export", "-in", pair.cert, "-inkey", pair.key, "-passout",
                       "pass:x"), "a.p12")
    message = file(run("encrypt", *QUICK, "--to", pair.cert, stdin=PLAINTEXT).stdout, "m.p7m")
    for arguments, prompt, answer in (([], b"m.p7m] Password: ", b"secret\n"),
                                      (["--key", p12, "--cert", p12], b"a.p12] Passphrase",
                                       b"x\n")):
        terminal = Terminal("decrypt", message, *arguments, "-o", tmp_path / "out")
        terminal.answer(prompt, answer)
        assert terminal.finish() == OK and (tmp_path / "out").read_bytes() == PLAINTEXT


def test_a_pin_is_asked_for_once(tmp_path, monkeypatch, plain):
    monkeypatch.setenv("SOFTHSM2_CONF", Token(tmp_path, {}).environment["SOFTHSM2_CONF"])
    for pin, status in ((b"1234\n", OK), (b"4321\n", DENIED)):
        terminal = Terminal("encrypt", plain, "--kek", uri("token=t"), "-o", tmp_path / "out")
        terminal.answer(b"[pkcs11:token=t] PIN: ", pin)
        assert terminal.finish() == status and terminal.screen.count(b"PIN: ") == 1


def test_no_password_is_asked_for_if_none_could_open_the_message(keys, file):
    terminal = Terminal("decrypt", file(encrypt("--to", keys["rsa"].cert)))
    assert terminal.finish() == USAGE
    assert b"Password:" not in terminal.screen and b"CN=rsa" in terminal.screen


def test_a_long_grading_shows_progress():
    terminal = Terminal("conform", "--only", "kek", "--", "sleep", "0.3")
    terminal.answer(b" cases", b"\x03")
    assert terminal.finish() == -signal.SIGINT and b" of " in terminal.screen
