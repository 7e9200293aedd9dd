"""Content with a tag cannot be passed off as content with none."""

import hashlib
import hmac
import json

import pytest
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from der import Envelope, Node, octets
from harness import (DENIED, MALFORMED, OK, PASS, PLAINTEXT, QUICK, UNSUPPORTED, USAGE, decrypt,
                     encrypt, findings, inspect, needs, run, unsanitized)
from relabelling import UNTAGGED, WITH_LONG_KEY, relabelled

LABEL = b"cmsenv-aead"
KEK = ["--kek", "hex:" + "07" * 32]
TAGGED = ["aes-128-gcm", "aes-192-gcm", "aes-256-gcm", "chacha20-poly1305"]
PASSWORD_FORMS = [QUICK, [*QUICK, "--pwri", "aes-wrap"],
                  [*QUICK, "--pwri", "draft", "--allow-legacy"],
                  [*PASS, "--kdf", "scrypt", "--scrypt-cost", "16"]]


def salt_of(message):
    return bytes.fromhex(inspect(message)["recipients"][0]["salt"])


def cek_of(message, credential):
    return bytes.fromhex(run("unwrap", *credential, stdin=message).stdout.decode())


def is_marked(cek):
    return cek[24:] == hmac.digest(cek[:24], LABEL, "sha256")[:8]


def rules(message):
    return {each["rule"] for each in findings(message)}


@pytest.mark.parametrize("recipient", [QUICK, KEK, [*KEK, "--kek-id", "01"]])
def test_the_amount_cannot_be_changed(recipient):
    message = encrypt(*recipient, plaintext=b"pay 100 to Ada, with thanks.")
    cek, shown = cek_of(message, recipient[:2]), inspect(message)
    counter = bytes.fromhex(shown["nonce"]) + b"\0\0\0\2"
    ciphertext = bytearray(Envelope(message).content_info[2].octets()[:16])
    ciphertext[4] ^= ord("1") ^ ord("9")
    assert Cipher(algorithms.AES(cek), modes.OFB(counter)).decryptor().update(
        bytes(ciphertext)) == b"pay 900 to Ada, "
    forged = relabelled(message, "aes-256-ofb", counter, bytes(ciphertext))
    for options in ([], ["--allow-legacy"]):
        for command in (["decrypt"], ["peel"], ["rewrap", "--add-pass", "pass:new"],
                        ["reencrypt", "--add-pass", "pass:new"]):
            assert not run(*command, *recipient[:2], *options, stdin=forged, status=DENIED).stdout
    run("unwrap", *recipient[:2], stdin=forged, status=DENIED)


@pytest.mark.parametrize("form", PASSWORD_FORMS)
def test_every_form_of_password_has_the_label(form):
    message = encrypt(*form, "--salt-size", 9)
    assert salt_of(message)[9:] == LABEL
    assert len(salt_of(encrypt(*form, "--cipher", "aes-256-cbc"))) == 16
    forged = relabelled(message, "aes-256-cbc")
    assert "aead-label" in rules(forged) and "aead-label" not in rules(message)
    assert "salt" not in run("unwrap", *PASS, "--trace", stdin=forged, status=DENIED).error.split()


def test_the_label_counts_however_the_salt_is_encoded_and_whatever_it_costs(sealed):
    forged = Envelope(relabelled(sealed, "aes-256-ofb"))
    parameters = forged.recipients[0][1][1]
    parameters[0] = Node(0x24, [octets(parameters[0].value[:20]), octets(LABEL[4:])])
    run("decrypt", *PASS, "--allow-legacy", stdin=bytes(forged), status=DENIED)
    run("decrypt", *PASS, "--max-iterations", 1, stdin=bytes(forged), status=DENIED)


def test_the_label_does_not_make_a_salt_long():
    assert "short-salt" not in rules(encrypt(*QUICK, "--salt-size", 8))
    short = Envelope(encrypt(*QUICK))
    short.recipients[0][1][1][0] = octets(b"1234567" + LABEL)
    assert "short-salt" in rules(bytes(short))


def test_which_recipients_get_a_mark(keys):
    old = encrypt("--to", keys["rsa"].cert)
    key = ["--key", keys["rsa"].key]
    for command in (["rewrap", "--replace"], ["reencrypt"]):
        changed = run(*command, *key, "--add-pass", "pass:x", "--iterations", 1000, stdin=old)
        assert salt_of(changed.stdout).endswith(LABEL)
    assert is_marked(cek_of(run("reencrypt", *key, "--add-kek", KEK[1], stdin=old).stdout, KEK))
    assert is_marked(cek_of(encrypt(*QUICK, *KEK), KEK))
    assert not is_marked(cek_of(old, key))
    assert not is_marked(cek_of(encrypt(*KEK, "--cipher", "aes-256-cbc"), KEK))
    assert len(salt_of(run("wrap", "--cek", KEK[1], *QUICK).stdout)) == 16


@unsanitized
def test_no_message_is_written_that_a_mark_would_close(cmsenv):
    cek = cek_of(encrypt(*KEK), KEK)
    with pytest.raises(cmsenv.UsageError):
        cmsenv.encrypt(b"", kek=bytes(32), cek=cek, cipher="aes-256-cbc")


@unsanitized
@pytest.mark.parametrize("cipher", TAGGED)
@pytest.mark.parametrize("secret", [{"password": "x"}, {"kek": bytes(32)},
                                    {"kek": bytes(32), "kek_id": b"1"}], ids=str)
def test_every_cipher_as_every_other(cmsenv, cipher, secret):
    """Python gives the library's reason. A CEK of under 32 bytes has no room for a mark."""
    needs("Nettle", "libgcrypt", "LibTomCrypt")
    is_password = "password" in secret
    cost = {"iterations": 1000} if is_password else {}
    message = cmsenv.encrypt(PLAINTEXT, cipher=cipher, **secret, **cost)
    credential = ["--pass", "pass:x"] if is_password else ["--kek", "hex:" + "00" * 32]
    others = list(UNTAGGED) if is_password else WITH_LONG_KEY * (cipher in TAGGED[2:])
    for other in others:
        with pytest.raises(cmsenv.DeniedError) as caught:
            cmsenv.decrypt(relabelled(message, other), allow_legacy=True, **secret)
        assert caught.value.reason == "content-changed", other
    for other in UNTAGGED:
        result = run("decrypt", *credential, stdin=relabelled(message, other), status=None)
        is_unprotected = not is_password and cipher in TAGGED[:2]
        due = [DENIED] if other in others else [DENIED, MALFORMED, UNSUPPORTED]
        assert result.returncode in due + [OK] * is_unprotected, other
        assert PLAINTEXT[:8] not in result.stdout


@pytest.mark.parametrize("cipher", ["aes-256-ofb", "aes-128-cfb"])
def test_content_with_no_check_at_all_needs_asking(cipher):
    key = cek_of(encrypt(*KEK, "--cipher", cipher[:8] + "cbc"), KEK)
    mode = modes.OFB if "ofb" in cipher else modes.CFB
    content = Cipher(algorithms.AES(key), mode(bytes(16))).encryptor().update(PLAINTEXT)
    message = relabelled(run("wrap", "--cek", "hex:" + key.hex(), *QUICK).stdout, cipher, bytes(16),
                         content)
    for command in (["decrypt"], ["peel"], ["rewrap", "--add-pass", "pass:new"],
                    ["reencrypt", "--add-pass", "pass:new"]):
        assert "--allow-legacy" in run(*command, *PASS, stdin=message, status=UNSUPPORTED).error
        run(*command, *PASS, "--allow-legacy", stdin=message)
    assert decrypt(message, *PASS, "--allow-legacy") == PLAINTEXT
    for command in (["inspect"], ["lint", *PASS], ["dump", *PASS]):
        run(*command, stdin=message)


def test_the_audit_names_a_password_with_no_label(sealed):
    def audit(message):
        report = json.loads(run("lint", "--audit", "--json", stdin=message).stdout)
        return {each["rule"] for each in report["findings"]}

    old = Envelope(sealed)
    old.recipients[0][1][1][0] = octets(hashlib.md5().digest())
    assert audit(bytes(old)) - audit(sealed) == {"no-aead-label"}
    assert "no-aead-label" not in audit(encrypt(*QUICK, "--profile", "compat"))
    run("encrypt", *QUICK, "--salt-size", 0, status=USAGE)
