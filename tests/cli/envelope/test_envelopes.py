"""What encrypt writes, and which recipient decrypt picks."""

import os

import pytest
from der import Envelope, Node, integer, octets, oid, parse, sequence
from harness import (DENIED, LIMIT, MALFORMED, PASS, PLAINTEXT, QUICK, SYSTEM, UNSUPPORTED, USAGE,
                     decrypt, encrypt, has, inspect, refusal, run)

KEK = "hex:" + "42" * 32


@pytest.mark.parametrize("profile, container, cipher, prf, iterations, kek_cipher", [
    ("modern", "AuthEnvelopedData", "aes-256-gcm", "hmac-sha256", 600_000, "aes-256-cbc"),
    ("compat", "EnvelopedData", "aes-256-cbc", "hmac-sha256", 100_000, "aes-256-cbc"),
    ("rfc3211", "EnvelopedData", "des-ede3-cbc", "hmac-sha1", 100_000, "des-ede3-cbc"),
])
def test_profiles(plain, profile, container, cipher, prf, iterations, kek_cipher):
    choice = [] if profile == "modern" else ["--profile", profile]
    message = run("encrypt", plain, *PASS, *choice).stdout
    facts = inspect(message)
    [recipient] = facts["recipients"]
    assert (facts["container"], facts["cipher"]) == (container, cipher)
    assert (recipient["prf"], recipient["iterations"]) == (prf, iterations)
    assert recipient["kek_cipher"] == kek_cipher
    assert bytes.fromhex(recipient["salt"])[16:] == b"cmsenv-aead" * (profile == "modern")
    assert len(recipient["salt"]) >= 32 and "key_length" not in recipient
    assert bytes(parse(message)) == message
    run("lint", "--strict", stdin=message)


def test_a_pipe_gives_indefinite_lengths():
    assert encrypt(*QUICK).startswith(b"\x30\x80")


def test_a_file_that_misstates_its_size():
    message = run("encrypt", "/proc/version", *QUICK).stdout
    with open("/proc/version", "rb") as file:
        assert decrypt(message, *PASS) == file.read()


def test_an_option_applies_to_the_recipients_just_before_it():
    message = encrypt("--iterations", "7", "--pass", "pass:a", "--pass", "pass:b", "--iterations",
                      "8", "--pass", "pass:c", "--prf", "sha1")
    chosen = sorted((each["iterations"], each["prf"]) for each in inspect(message)["recipients"])
    assert chosen == [(7, "hmac-sha1"), (8, "hmac-sha256"), (8, "hmac-sha256")]
    for password in "abc":
        assert decrypt(message, "--pass", "pass:x", "--pass", f"pass:{password}") == PLAINTEXT
    assert "wrong password" in refusal(DENIED, message, *PASS)


def test_a_credential_of_another_kind_is_told_what_fits(keys):
    assert "it is for a private key" in refusal(DENIED, encrypt("--to", keys["rsa"].cert), *PASS)


def test_kek_identifiers():
    message = encrypt("--kek", KEK, "--kek-id", "0a0b")
    assert inspect(message)["recipients"][0]["key_id"] == "0a0b"
    assert decrypt(message, "--kek", KEK) == PLAINTEXT
    assert decrypt(message, "--kek", KEK, "--kek-id", "0A0B") == PLAINTEXT
    assert "no recipient matches" in refusal(DENIED, message, "--kek", KEK, "--kek-id", "0c")


def test_wrap_and_unwrap(keys):
    cek = "0123456789abcdef" * 4
    pairs = [(QUICK, PASS), (["--kek", KEK], ["--kek", KEK])]
    pairs += [(["--to", keys[name].cert], ["--key", keys[name].key]) for name in ("rsa", "p256")]
    for recipient, credential in pairs:
        info = run("wrap", "--cek", "hex:" + cek, *recipient).stdout
        assert run("unwrap", *credential, stdin=info).stdout.decode() == cek + "\n"
        assert inspect(info)["container"] == "RecipientInfo"
        assert "unwrap" in refusal(MALFORMED, info, *credential)


def test_a_cek_of_the_wrong_size_for_the_content_is_not_taken(plain):
    envelope = Envelope(run("encrypt", plain, *QUICK, "--cipher", "aes-128-cbc").stdout)
    envelope.recipients[0] = parse(run("wrap", "--cek", "hex:" + "00" * 24, *QUICK).stdout)
    assert "wrong password" in refusal(DENIED, bytes(envelope), *PASS)


def bad_recipients(good):
    costly, broken = parse(bytes(good)), parse(bytes(good))
    costly[1][1][1] = integer(2**70)
    broken[3] = octets(b"short")
    unknown = Node(0xA4, [oid("2.999.7"), sequence()])
    return {LIMIT: costly, MALFORMED: broken, UNSUPPORTED: unknown}


def test_a_bad_recipient_never_stops_another(sealed):
    envelope = Envelope(sealed)
    envelope.recipients.value[:0] = [*bad_recipients(envelope.recipients[0]).values(),
                                     Node(0xA9, []), sequence(integer(0))]
    assert decrypt(bytes(envelope), *PASS) == PLAINTEXT
    error = refusal(DENIED, bytes(envelope), "--pass", "pass:wrong")
    assert all(f"skipped recipient {number}: " in error for number in range(1, 6))
    assert "2.999.7" in error and "--max-iterations" in error


@pytest.mark.parametrize("status", [LIMIT, MALFORMED, UNSUPPORTED])
def test_with_nothing_to_try_the_cause_sets_the_status(sealed, status):
    envelope = Envelope(sealed)
    envelope.recipients.value = [bad_recipients(envelope.recipients[0])[status]] * 40
    error = refusal(status, bytes(envelope), *PASS)
    assert "recipientInfos[1]" in error and "at offset" in error and "and 8 more" in error


@pytest.mark.parametrize("dotted, name", [
    ("1.2.643.7.1.1.5.2.1", "kuznyechik"), ("1.2.643.2.2.21", "gost"), ("2.999.1", "2.999.1"),
])
def test_other_ciphers_are_named(dotted, name):
    envelope = Envelope(encrypt(*QUICK, "--profile", "compat"))
    envelope.content_info[1][0] = oid(dotted)
    assert name in inspect(bytes(envelope))["cipher"]
    assert name in refusal(UNSUPPORTED, bytes(envelope), *PASS)
    assert len(run("unwrap", *PASS, stdin=bytes(envelope)).stdout) == 65


def test_old_ciphers_need_nettle():
    envelope = Envelope(encrypt(*QUICK, "--profile", "rfc3211"))
    envelope.content_info[1][0] = oid("1.3.6.1.4.1.3029.1.2")
    assert ("with Nettle" in inspect(bytes(envelope)).get("problem", "")) != has("Nettle")


def test_require_auth(sealed):
    assert decrypt(sealed, *PASS, "--require-auth") == PLAINTEXT
    message = encrypt(*QUICK, "--profile", "compat")
    assert "--require-auth" in refusal(UNSUPPORTED, message, *PASS, "--require-auth")


def test_a_longer_tag_than_stated_is_checked_in_full(suite):
    message = suite.message("invalid-tag-long-16-unstated")
    changed = message[:-1] + bytes([message[-1] ^ 1])
    assert "tag" in refusal(DENIED, changed, "--pass", "pass:correct horse")


def test_detached_content(sealed, tmp_path):
    envelope = Envelope(sealed)
    content = tmp_path / "content"
    content.write_bytes(envelope.content_info.value.pop().value)
    assert inspect(bytes(envelope))["detached"]
    assert decrypt(bytes(envelope), *PASS, "--content", content) == PLAINTEXT
    assert "--content" in refusal(USAGE, bytes(envelope), *PASS)
    assert "--content" in refusal(USAGE, sealed, *PASS, "--content", content)


def test_verified_content_alone_reaches_a_pipe(tmp_path):
    content = os.urandom(5 << 20)
    message = bytearray(encrypt(*QUICK, plaintext=content))
    spooling = {"env": {**os.environ, "TMPDIR": str(tmp_path)}}
    assert run("decrypt", *PASS, stdin=message, **spooling).stdout == content
    message[-100] ^= 1
    assert run("decrypt", *PASS, stdin=message, status=DENIED, **spooling).stdout == b""
    early = run("decrypt", *PASS, "--unverified", stdin=message, status=DENIED).stdout
    assert early and content.startswith(early)
    assert not list(tmp_path.iterdir())
    nowhere = {**os.environ, "TMPDIR": str(tmp_path / "missing")}
    assert "TMPDIR" in run("decrypt", *PASS, stdin=message, status=SYSTEM, env=nowhere).error


@pytest.mark.parametrize("name", ["gcm-tag-default", "gcm-tag-13", "gcm-nonce-8"])
def test_a_tag_that_ends_the_content_has_its_stated_length(suite, name):
    envelope = Envelope(suite.message(name))
    envelope.root[0] = oid("1.2.840.113549.1.7.3")
    envelope.content_info[2].value += envelope.body.value.pop().value
    content = decrypt(bytes(envelope), "--pass", "pass:correct horse")
    assert content.hex() == suite.cases[name]["plaintext"]


@pytest.mark.parametrize("cipher, wrap", [("aes-256-gcm", "aes-256"), ("aes-192-cbc", "aes-192"),
                                          ("aes-128-gcm", "aes-128"), ("des3", "aes-192")])
@pytest.mark.parametrize("name, options",
                         [("rsa", "--rsa kem"), ("rsa", "--rsa kemri"), ("p256", "")])
def test_a_default_wrap_is_as_long_as_the_cek(keys, name, options, cipher, wrap):
    result = run("encrypt", "--to", keys[name].cert, *options.split(), "--cipher", cipher)
    assert inspect(result.stdout)["recipients"][0]["kek_cipher"] == wrap + "-wrap"
    assert result.error == ""


def test_a_short_kek_works_with_a_note(keys):
    short = ["--kek", KEK[:36]]
    for recipient, credential in [
        (["--to", keys["rsa"].cert, "--rsa", "kem", "--wrap", "aes-128"],
         ["--key", keys["rsa"].key]),
        ([*QUICK, "--kek-cipher", "des3"], PASS), (short, short),
        ([*short, "--kek-id", "01"], short),
    ]:
        result = run("encrypt", *recipient, stdin=PLAINTEXT)
        assert "weaker than the 256-bit CEK" in result.error
        assert decrypt(result.stdout, *credential) == PLAINTEXT
    assert run("encrypt", *QUICK, "--profile", "rfc3211").error == ""


@pytest.mark.parametrize("cek, noted", [("00" * 24, True), ("01" * 24, False)])
def test_changed_parity_bits_get_a_note(cek, noted):
    result = run("wrap", "--cek", "hex:" + cek, "--kek", KEK[:52], "--kek-id", "01", "--wrap",
                 "des3")
    assert ("parity" in result.error) == noted
    assert run("unwrap", "--kek", KEK[:52], stdin=result.stdout).stdout == b"01" * 24 + b"\n"


def test_only_the_1997_module_knows_another_source_of_salt(sealed):
    envelope = Envelope(sealed)
    envelope.recipients[0][1][1][0] = sequence(oid("2.999"))
    assert "otherSource" in refusal(UNSUPPORTED, bytes(envelope), *PASS, "--syntax", "1997")
    assert "salt" in refusal(MALFORMED, bytes(envelope), *PASS, "--syntax", "1988")
