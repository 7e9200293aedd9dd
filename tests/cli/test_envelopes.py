"""What encrypt writes, and which recipient decrypt picks."""

import os
import subprocess

import large_messages
import pytest
from der import Envelope, Node, integer, octets, oid, parse, sequence
from harness import (COMMAND, DENIED, LIMIT, MALFORMED, PASS, PLAINTEXT, QUICK, SYSTEM, UNSUPPORTED,
                     USAGE, decrypt, encrypt, has_nettle, inspect, refusal, run, unsanitized)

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
    assert len(recipient["salt"]) == 32 and "key_length" not in recipient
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
    ("1.3.6.1.4.1.188.7.1.1.2", "idea"), ("1.2.840.113549.3.9", "rc5"),
    ("2.16.840.1.101.2.1.1.4", "skipjack"), ("1.2.643.2.2.21", "gost"),
    ("1.2.840.113549.3.4", "rc4"), ("2.999.1", "2.999.1"),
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
    assert ("without Nettle" in inspect(bytes(envelope)).get("problem", "")) != has_nettle()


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


def capped(mebibytes, pipeline):
    """Runs a pipeline in which `cmsenv` may have only so much writable memory."""
    function = f'cmsenv() (ulimit -s 1024 -d {mebibytes << 10}; exec "{COMMAND}" "$@")'
    return subprocess.run(["bash", "-o", "pipefail", "-c", f"{function}; {pipeline}"],
                          capture_output=True, text=True)


@unsanitized
@pytest.mark.parametrize("options", ["--format der", "--format pem", "--profile compat"])
def test_memory_does_not_grow_with_the_content(options):
    result = capped(14, f"head -c 64M /dev/zero | cmsenv encrypt {' '.join(QUICK)} {options}"
                        " | cmsenv rewrap --pass pass:secret --add-pass pass:x --iterations 1"
                        " | cmsenv decrypt --pass pass:x | cmp - <(head -c 64M /dev/zero)")
    assert result.returncode == 0, result.stderr


@unsanitized
def test_just_past_a_limit_is_refused_in_little_memory(plain, tmp_path):
    base = run("encrypt", plain, *QUICK, "--profile", "compat").stdout
    opening = bytes.fromhex("3080 06092a864886f70d010703 a080 3080 020103 3180")
    scrypt = Envelope(encrypt(*PASS, "--kdf", "scrypt", "--scrypt-cost", "2"))
    scrypt.recipients[0][1][1][1] = integer(1 << 21)
    slow = Envelope(base)
    slow.recipients[0][1][1][1] = integer(20_000_001)
    cases = {
        "--max-recipients": large_messages.with_recipients(base, 100_001),
        "--max-metadata": opening + b"\x04\x84\x04\x00\x00\x01",
        "--max-depth": opening + b"\x30\x80" * 61,
        "--max-scrypt-memory": bytes(scrypt),
        "--max-iterations": bytes(slow),
    }
    for option, message in cases.items():
        (tmp_path / "in").write_bytes(message)
        result = capped(24, f"cmsenv decrypt {tmp_path}/in --pass pass:secret")
        assert result.returncode == LIMIT and option in result.stderr, result.stderr


@pytest.mark.parametrize("grow", [large_messages.with_recipients, large_messages.with_attributes,
                                  large_messages.with_chunks])
def test_a_hundred_thousand_parts(grow):
    content = os.urandom(100_000)
    message = bytes(Envelope(encrypt(*QUICK, "--profile", "compat", plaintext=content)))
    envelope = Envelope(message)
    envelope.content_info[2] = Node(0x80, envelope.content_info[2].octets())
    assert decrypt(grow(bytes(envelope), 100_000), *PASS) == content


def test_a_recipient_that_decodes_to_too_much_is_skipped(sealed):
    envelope = Envelope(sealed)
    key = sequence(Node(0xA0, [octets(b"")]), octets(b""))
    keys = sequence(large_messages.repeated(key, 12_000))
    huge = Node(0xA1, [integer(3), Node(0xA0, [Node(0x80, b"")]), sequence(oid("2.999")), keys])
    envelope.recipients.value.insert(0, huge)
    limit = ["--max-metadata", "100K"]
    assert decrypt(bytes(envelope), *PASS, *limit) == PLAINTEXT
    assert "--max-metadata" in refusal(DENIED, bytes(envelope), "--pass", "pass:x", *limit)


@pytest.mark.parametrize("name", ["gcm-tag-default", "gcm-tag-13", "gcm-nonce-8"])
def test_a_tag_that_ends_the_content_has_its_stated_length(suite, name):
    envelope = Envelope(suite.message(name))
    envelope.root[0] = oid("1.2.840.113549.1.7.3")
    envelope.content_info[2].value += envelope.body.value.pop().value
    content = decrypt(bytes(envelope), "--pass", "pass:correct horse")
    assert content.hex() == suite.cases[name]["plaintext"]


@unsanitized
def test_a_lopsided_name_takes_no_quadratic_memory(sealed, tmp_path):
    parts = [sequence(oid("2.5.4.3"), Node(12, b"a" * size)) for size in (500_000, 1)]
    name = sequence(Node(0x31, [parts[0], large_messages.repeated(parts[1], 50_000)]))
    envelope = Envelope(sealed)
    envelope.recipients.value.insert(0, sequence(integer(0), sequence(name, integer(1)),
                                                 sequence(oid("2.999")), octets(b"")))
    (tmp_path / "in").write_bytes(bytes(envelope))
    result = capped(24, f"cmsenv inspect {tmp_path}/in && "
                        f"cmsenv decrypt {tmp_path}/in --pass pass:secret -o /dev/null")
    assert result.returncode == 0 and "issuer: (a name of" in result.stdout, result.stderr
