"""Keys in forms that are refused by name. The conversion that each error gives is run."""

import json
import os
import shutil

import pytest
from harness import (CORPUS, DENIED, PLAINTEXT, UNSUPPORTED, decrypt, encrypt, openssl, refusal,
                     run, tool)

MADE = CORPUS / "reported/made-here"
pytestmark = pytest.mark.skipif(not MADE.exists(), reason="the corpus is not there")


def converted(error, source, folder):
    """Runs the command at the end of an error, and returns the file that it makes."""
    command = error.strip().rpartition(" with: ")[2]
    for name in ("FILE", "COPY"):
        shutil.copyfile(source, folder / name)
        os.chmod(folder / name, 0o600)
    answers = {
        "keytool": " -srcstorepass storepw -deststorepass storepw", "ssh-keygen -p": " -N ''"
    }
    command += "".join(more for start, more in answers.items() if command.startswith(start))
    tool("bash", "-ec", command, cwd=folder,
         env={**os.environ, "PATH": "/usr/bin:" + os.environ["PATH"]})
    return folder / ("COPY" if "COPY" in command else "NEW")


@pytest.mark.parametrize("name, word, message", [
    ("ada.jks", "JKS", "plain.der"), ("ada.jceks", "JCEKS", "plain.der"),
    ("ada.jwk", "JWK", "plain.der"), ("ada.pvk", "PVK", "plain.der"),
    ("id_rsa", "OpenSSH", "plain.der"), ("pss.key", "rsa-pss", "to-pss-key.der")])
def test_a_private_key(tmp_path, name, word, message):
    expected = run("decrypt", MADE / "plain.der", "--key", MADE / "keys/ada.key").stdout
    error = run("decrypt", MADE / message, "--key", MADE / "keys" / name, status=UNSUPPORTED).error
    assert word in error
    key = converted(error, MADE / "keys" / name, tmp_path)
    assert run("decrypt", MADE / message, "--key", key, "--key-pass",
               "pass:storepw").stdout == expected


def test_public_keys(file, tmp_path):
    ssh = CORPUS / "reported/recipients/id_rsa.pub"
    jwk = json.loads((MADE / "keys/ada.jwk").read_bytes())
    for data in (ssh.read_bytes(), tool("ssh-keygen", "-e", "-f", ssh),
                 json.dumps({name: jwk[name] for name in ("kty", "n", "e")}, indent=2).encode()):
        error = run("encrypt", "--to", file(data), status=UNSUPPORTED).error
        message = encrypt("--to", converted(error, file(data), tmp_path))
        assert decrypt(message, "--key", MADE / "keys/ada.key") == PLAINTEXT


@pytest.mark.parametrize("data", [b"-----BEGIN PGP PUBLIC KEY BLOCK-----\n\nmQENBF\n",
                                  b"\x99\x01\x0d\x04" + bytes(40), b"\xc5\x58\x04" + bytes(40)])
def test_openpgp(file, data):
    assert "OpenPGP" in run("encrypt", "--to", file(data), status=UNSUPPORTED).error


def test_pem_with_escaped_line_ends(keys, file):
    message = encrypt("--to", keys["rsa"].cert)
    legacy = openssl("rsa", "-in", keys["rsa"].key, "-traditional", "-aes128", "-passout", "pass:x")
    for pem in (keys["rsa"].key.read_text(), legacy.decode().replace("\n", "\r\n")):
        key = file(json.dumps({"private_key": pem}).replace("/", "\\/").encode())
        assert decrypt(message, "--key", key, "--key-pass", "pass:x") == PLAINTEXT


def test_a_pkcs12_file_with_two_passwords():
    words = ["decrypt", MADE / "plain.der", "--key", MADE / "keys/two-passwords.p12", "--key-pass"]
    assert "MAC was not checked" in run(*words, "pass:keypw").error
    for wrong in ("storepw", "neither"):
        assert "wrong password" in run(*words, "pass:" + wrong, status=DENIED).error


def test_a_key_with_no_encryption_of_its_own_needs_the_mac(keys, file):
    bundle = openssl("pkcs12", "-export", "-in", keys["rsa"].cert, "-inkey", keys["rsa"].key,
                     "-keypbe", "NONE", "-certpbe", "NONE", "-passout", "pass:right")
    error = refusal(DENIED, encrypt("--to", keys["rsa"].cert), "--key", file(bundle), "--key-pass",
                    "pass:wrong")
    assert "wrong password" in error
