"""Slips with a password, a CEK or a KEK, which must cost no secrecy."""

import os
import textwrap

import pytest
from harness import (DENIED, PASS, PLAINTEXT, QUICK, SYSTEM, USAGE, decrypt, encrypt, openssl,
                     refusal, run)

CEK = bytes(range(1, 33))
FEW = ["--iterations", "1000"]


def key_files(keys):
    key, cert = keys["rsa"].key, keys["rsa"].cert
    bundle = openssl("pkcs12", "-export", "-in", cert, "-inkey", key, "-passout", "pass:")
    return [key.read_bytes(), key.read_text().encode("utf-16"), bundle,
            openssl("x509", "-in", cert, "-text"), openssl("pkey", "-in", key, "-outform", "der"),
            openssl("pkcs12", "-nodes", "-passin", "pass:", stdin=bundle),
            b"x\n" + bytes(range(30)), b"x\r" + bytes(range(130, 160))]


def test_a_key_or_binary_file_is_no_new_password(keys, file, plain, sealed):
    for data in key_files(keys):
        source = f"file:{file(data)}"
        assert "--to" in run("encrypt", plain, "--pass", source, status=USAGE).error
        assert "--to" in run("encrypt", plain, "--pass", "stdin", stdin=data, status=USAGE).error
        run("wrap", "--cek", "hex:" + CEK.hex(), "--pass", source, status=USAGE)
        error = run("rewrap", *PASS, "--add-pass", source, stdin=sealed, status=USAGE).error
        assert "--add-to" in error


def test_such_a_file_still_opens_what_was_made_with_it(keys):
    message = encrypt("--pass", "pass:-----BEGIN PRIVATE KEY-----", *FEW)
    assert decrypt(message, "--pass", f"file:{keys['rsa'].key}") == PLAINTEXT


@pytest.mark.parametrize("data, password, has_note", [
    (b"one\ntwo\n", b"one", True), (b"one\r\n\r\n", b"one", False),
    (b"s\xe9cret\nsecond line\n", b"s\xe9cret", True), (b"\1\2\xff\xfe", b"\1\2\xff\xfe", False),
    ("one\ntwo".encode("utf-16"), b"one", True), ("one\r\n".encode("utf-16"), b"one", False)])
def test_further_lines_get_a_note(file, data, password, has_note):
    result = run("encrypt", "--pass", f"file:{file(data)}", *FEW, stdin=PLAINTEXT)
    assert ("only the first" in result.error) == has_note
    assert decrypt(result.stdout, "--pass", "hex:" + password.hex()) == PLAINTEXT


def test_a_password_and_a_binary_kek_share_a_stream(plain):
    message = run("encrypt", plain, "--pass", "stdin", *FEW, "--kek", "stdin",
                  stdin=b"secret\n" + CEK).stdout
    assert decrypt(message, *PASS) == decrypt(message, "--kek", "hex:" + CEK.hex()) == PLAINTEXT


HEX_FORMS = ["\n".join(textwrap.wrap(CEK.hex(), 60)) + "\n", "0x" + CEK.hex(), CEK.hex(" "),
             CEK.hex(":").upper() + "\r\n", CEK.hex(" ", 4), " " + CEK.hex() + "\n",
             ", ".join(f"0x{byte:02x}" for byte in CEK), CEK.hex("-")]


@pytest.mark.parametrize("text", HEX_FORMS)
def test_hex_as_people_write_it(file, text):
    for source in (f"file:{file(text.encode())}", f"hex:file:{file(text.encode())}", "env:KEY"):
        environment = {**os.environ, "KEY": text}
        info = run("wrap", "--cek", source, *QUICK, env=environment).stdout
        assert run("unwrap", *PASS, stdin=info).stdout.decode() == CEK.hex() + "\n"
        message = run("encrypt", "--kek", source, stdin=PLAINTEXT, env=environment).stdout
        assert decrypt(message, "--kek", "hex:" + CEK.hex()) == PLAINTEXT


@pytest.mark.parametrize("text", [b"00:11:22:33:44:55:66:77\n", b"ab" * 16, b"ab" * 15 + b"\r\n"])
def test_hex_that_has_the_size_of_a_key_is_ambiguous(file, text):
    for command in (["encrypt", "--kek"], ["decrypt", "--cek"]):
        error = run(*command, f"file:{file(text)}", status=USAGE).error
        assert "hex:" in error and "raw:" in error
    assert decrypt(encrypt("--kek", f"raw:file:{file(text)}"), "--kek", "hex:" + text.hex())


def test_a_mistyped_file_is_named_unless_it_may_be_part_of_the_password(file):
    for source in (f"hex:file:{file(b'ab')}", "hex:ab"):
        assert "typo.p7m" in run("decrypt", "--pass", source, "typo.p7m", status=SYSTEM).error
    assert "lost.txt" in run("decrypt", "--pass", "hex:file:lost.txt", status=SYSTEM).error
    assert "horse" not in run("decrypt", "--pass", "pass:correct", "horse", status=SYSTEM).error


def test_the_note_on_latin_1_is_for_the_credential_that_worked(file, tmp_path):
    latin1 = encrypt("--pass", "hex:" + "Grüße".encode("latin-1").hex(), "--iterations", "1")
    both = ["--pass", "pass:Grüße", "--kek", f"file:{file(CEK.hex(':').encode(), 'kek')}"]
    assert "Latin-1" in run("decrypt", file(latin1), *both, "--output-dir", tmp_path / "a").error
    for text in (CEK.hex(":").encode(), CEK):
        other = encrypt("--kek", f"file:{file(text)}")
        assert "Latin-1" not in run("decrypt", *both, stdin=other).error


@pytest.mark.parametrize("arguments", [
    "encrypt --to pkcs11:token=x?pin-value=Sesame", "encrypt --to PKCS11:token=x;pin-value=Sesame",
    "decrypt --key /dev/null --cert pkcs11:token=x?pin-value=Sesame", "decrypt pass:Sesame",
    "decrypt --key pass:Sesame", "decrypt --pass env:Sesame", "decrypt --pass fd:Sesame",
    "encrypt --iterations --pass=pass:Sesame", "decrypt --content pkcs11:?pin-value=Sesame",
    "decrypt --key -----BEGIN\tPRIVATE~KEY-----\nSesame"])
def test_no_error_repeats_a_secret(arguments):
    result = run(*(word.replace("~", " ") for word in arguments.split(" ")), status=None)
    assert result.returncode and "Sesame" not in result.error


def test_a_missing_file_or_variable_is_still_named():
    assert "nowhere.key" in run("decrypt", "--key", "nowhere.key", status=SYSTEM).error
    assert "NOT_SET" in run("decrypt", "--pass", "env:NOT_SET", status=USAGE).error


def test_a_pkcs1_recipient_comes_before_a_given_cek(keys):
    message = openssl("cms", "-encrypt", "-binary", "-aes256", "-outform", "der", keys["rsa"].cert,
                      stdin=PLAINTEXT)
    right = run("unwrap", "--key", keys["rsa"].key, stdin=message).stdout.decode().strip()
    assert decrypt(message, "--cek", "hex:" + CEK.hex(), "--key", keys["rsa"].key) == PLAINTEXT
    assert decrypt(message, "--cek", "hex:" + right, "--key", keys["other"].key) == PLAINTEXT


def test_a_cheap_key_derivation_gets_a_note():
    assert "--iterations" in run("encrypt", *PASS, "--iterations", 1).error
    assert "--scrypt-cost" in run("encrypt", *PASS, "--kdf", "scrypt", "--scrypt-cost", 2).error
    assert run("encrypt", *PASS).error == ""


def test_a_failure_says_whom_the_message_is_for(keys, file):
    both = file(keys["other"].key.read_bytes() + keys["other"].cert.read_bytes())
    for scheme in ("oaep", "pkcs1"):
        message = encrypt("--to", keys["rsa"].cert, "--rsa", scheme,
                          *["--to", keys["p256"].cert] * 6)
        error = refusal(DENIED, message, "--key", both)
        assert all(words in error for words in ("7 recipients", "CN=rsa", "CN=other", "2 more"))
        assert "inspect" not in error
    error = refusal(USAGE, message)
    assert "CN=rsa" in error and "--key" in error and "terminal" not in error


@pytest.mark.parametrize("arguments, name", [
    ("encrypt --format pem --format der", "--format"), ("encrypt --prf sha1 --prf sha256", "--prf"),
    ("decrypt --unverified -o {out}", "--unverified"),
    ("decrypt --key {key} --key-pass pass:x", "--key-pass"),
    ("encrypt --to {cert} --key-pass pass:x", "--key-pass"),
    ("rewrap --add-to {cert} --profile compat", "--profile")])
def test_an_option_without_effect_gets_a_note(keys, sealed, tmp_path, arguments, name):
    command, *words = arguments.format(out=tmp_path / "out", **vars(keys["rsa"])).split()
    assert f"note: {name}" in run(command, *PASS, *words, stdin=sealed).error


def test_a_recipient_s_option_is_new_after_each_recipient():
    assert run("encrypt", *QUICK, *QUICK).error == ""
