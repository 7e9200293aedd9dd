"""The fields that encrypt and reencrypt write on request, as asn1crypto and OpenSSL read them."""

import base64
import itertools
import os
import resource
import subprocess

import pytest
import wrappings
from asn1crypto import cms, pem
from harness import (COMMAND, DENIED, MALFORMED, OK, PASS, PLAINTEXT, QUICK, SYSTEM, UNSUPPORTED,
                     USAGE, decrypt, encrypt, findings, openssl, run, unsanitized)

CEK = bytes(range(32)).hex()
WITH_CEK = ["--cek", "hex:" + CEK]
CBC = ["--cipher", "aes-256-cbc"]
FIRMWARE = "1.2.840.113549.1.9.16.1.16"
BY_UUID = "2.25.329800735698586629295641978511506172918"  # RFC 4122's example
ATTRIBUTES = [f"{BY_UUID}=0c026869", "2.999.1=020102", "2.999.1=020101"]


def each(option, values):
    return [word for value in values for word in (option, value)]


def values_of(attributes):
    return {item["type"].dotted: [value.dump().hex() for value in item["values"]]
            for item in attributes}


def errors_of(message):
    return {item["rule"] for item in findings(message) if item["severity"] == "error"}


@pytest.fixture(params=["encrypt", "reencrypt"])
def write(request, sealed):
    """Writes a message for the password, from a pipe."""
    def by_reencrypt(*options, **keywords):
        options = ["--new-cek" if word == "--cek" else word for word in options]
        return run("reencrypt", *PASS, "--add-pass", *QUICK[1:], *options, stdin=sealed, **keywords)

    return by_reencrypt if request.param == "reencrypt" else (
        lambda *options, **keywords: run("encrypt", *QUICK, *options, stdin=PLAINTEXT, **keywords))


@pytest.mark.parametrize("has_tag", [True, False])
def test_every_combination(write, keys, tmp_path, has_tag):
    certificate = pem.unarmor(keys["rsa"].cert.read_bytes())[2]
    choices = {"type": ["--content-type", FIRMWARE], "attr": each("--attr", ATTRIBUTES),
               "originator": ["--originator", keys["rsa"].cert], "bare": ["--bare"],
               "detach": ["--detach", tmp_path / "detached"],
               **({"auth": each("--auth-attr", ATTRIBUTES)} if has_tag else {})}
    given = {BY_UUID: ["0c026869"], "2.999.1": ["020101", "020102"]}
    stated_type = {"1.2.840.113549.1.9.3": [cms.ContentType(FIRMWARE).dump().hex()]}
    for names in (set(each) for count in range(len(choices) + 1)
                  for each in itertools.combinations(choices, count)):
        message = write(*CBC * (not has_tag), *(word for name in names
                                                for word in choices[name])).stdout
        assert errors_of(message) == ({"content-info-missing"} if "bare" in names else set())
        content = ["--content", tmp_path / "detached"] * ("detach" in names)
        assert decrypt(message, *PASS, *content) == PLAINTEXT
        kind = cms.AuthEnvelopedData if has_tag else cms.EnvelopedData
        body = kind.load(message) if "bare" in names else cms.ContentInfo.load(message)["content"]
        inner = body["auth_encrypted_content_info" if has_tag else "encrypted_content_info"]
        assert (inner["content_type"].dotted == FIRMWARE) == ("type" in names)
        assert (inner["encrypted_content"].native is None) == ("detach" in names)
        assert values_of(body["unauth_attrs" if has_tag else "unprotected_attrs"]) == (
            given if "attr" in names else {})
        if has_tag:
            assert values_of(body["auth_attrs"]) == {**(given if "auth" in names else {}),
                                                     **(stated_type if "type" in names else {})}
        if "originator" in names:
            assert [item.dump() for item in body["originator_info"]["certs"]] == [certificate]
        if not has_tag and "bare" not in names:
            detached = ["-content", tmp_path / "detached"] * ("detach" in names)
            assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-pwri_password",
                           "secret", *detached, stdin=message) == PLAINTEXT


def test_the_tag_covers_an_auth_attr(write):
    message = write("--auth-attr", "2.999.1=0c05626f756e64").stdout
    run("decrypt", *PASS, stdin=message.replace(b"bound", b"found"), status=DENIED)


@pytest.mark.parametrize("options, version", [([], 0), (["--attr", "2.999=0500"], 2),
                                              (["--originator", "CERT"], 2)])
def test_the_version_follows(keys, options, version):
    options = [keys["other"].cert if word == "CERT" else word for word in options]
    message = encrypt("--to", keys["rsa"].cert, *CBC, *options)
    assert cms.ContentInfo.load(message)["content"]["version"].native == f"v{version}"


def test_a_content_type_by_its_name(write):
    inner = cms.ContentInfo.load(write("--content-type", "signed-data", *CBC).stdout)["content"]
    assert inner["encrypted_content_info"]["content_type"].dotted == "1.2.840.113549.1.7.2"


@pytest.mark.parametrize("options", [
    *(["--attr", "2.999=" + value] for value in ("", "05", "05000500", "058100", "30800000", "zz",
                                                 "2403040100", "050")),
    *(["--attr", text] for text in ("", "0500", "=0500", "3.1=0500", "1.40=0500", "1.2.=0500")),
    *(["--attr", f"1.2.840.113549.1.9.{number}=0500"] for number in (3, 4, 5, 6)),
    *(["--auth-attr", f"1.2.840.113549.1.9.{number}=0500"] for number in (3, 4, 6)),
    ["--auth-attr", "2.999=0500", *CBC], ["--content-type", "text"],
    ["--encrypted-data", *WITH_CEK], ["--cek", "hex:" + CEK[:32]], ["--bare", "--format", "smime"],
], ids=" ".join)
def test_what_cannot_be_written_is_refused(write, options):
    assert write(*options, status=USAGE).stdout == b""


def test_a_given_cek_is_used(write):
    assert run("unwrap", *PASS, stdin=write(*WITH_CEK).stdout).stdout.decode().strip() == CEK


def test_the_new_cek_is_not_the_old_one():
    run("reencrypt", *PASS, "--add-pass", *QUICK[1:], "--new-cek", "hex:" + CEK,
        stdin=encrypt(*QUICK, *WITH_CEK), status=USAGE)


@pytest.mark.parametrize("size", [16, 32])
def test_encrypted_data(sealed, size):
    key = CEK[:2 * size]
    for message in (encrypt("--encrypted-data", "--cek", "hex:" + key, "--attr", "2.999=0500"),
                    run("reencrypt", *PASS, "--encrypted-data", "--new-cek", "hex:" + key,
                        stdin=sealed).stdout):
        assert not errors_of(message)
        assert openssl("cms", "-EncryptedData_decrypt", "-inform", "der", "-secretkey", key,
                       stdin=message) == PLAINTEXT
    run("encrypt", "--encrypted-data", status=USAGE)
    run("encrypt", "--encrypted-data", *WITH_CEK, "--cipher", "aes-256-gcm", status=USAGE)


def test_encrypted_data_is_found_where_an_envelope_is(plain):
    bare = run("encrypt", plain, "--encrypted-data", *WITH_CEK, "--bare").stdout
    assert errors_of(bare) == {"content-info-missing"} and decrypt(bare, *WITH_CEK) == PLAINTEXT
    message = openssl("cms", "-EncryptedData_encrypt", "-binary", "-outform", "der", "-aes256",
                      "-secretkey", CEK, stdin=PLAINTEXT)
    for text in (b"a: 1\nkey: " + base64.b64encode(message), b"key: " + message.hex().encode(),
                 wrappings.in_json(wrappings.pem(message)), wrappings.signed(message)):
        assert decrypt(text, *WITH_CEK) == PLAINTEXT
    both = wrappings.pem(message) + wrappings.pem(encrypt(*QUICK))
    change = ["rewrap", *PASS, "--add-kek", "hex:" + CEK]
    run(*change, stdin=both, status=UNSUPPORTED)
    assert run(*change, "--skip-unopened", stdin=both).stdout.startswith(wrappings.pem(message))


def test_the_two_files_appear_together_or_not_at_all(plain, tmp_path):
    message, detached = tmp_path / "message", tmp_path / "detached"
    for output, content, status in [(message, "/dev/full", SYSTEM), ("/dev/full", detached, SYSTEM),
                                    (message, tmp_path / "none/a", SYSTEM), (message, plain, USAGE),
                                    (message, f"{tmp_path}/./message", USAGE), ("-", "-", USAGE),
                                    (plain, detached, USAGE)]:
        run("encrypt", plain, *QUICK, "-o", output, "--detach", content, status=status)
        assert list(tmp_path.iterdir()) == [plain] and plain.read_bytes() == PLAINTEXT
    run("encrypt", plain, *QUICK, "-o", message, "--detach", detached)
    assert run("decrypt", message, *PASS, "--content", detached).stdout == PLAINTEXT


def test_one_file_takes_the_content_of_one_envelope(sealed, tmp_path):
    for messages in (sealed * 2, wrappings.mail(sealed)):
        run("reencrypt", *PASS, "--add-pass", *QUICK[1:], "--detach", tmp_path / "detached",
            stdin=messages, status=USAGE)
        assert not (tmp_path / "detached").exists()


@unsanitized
@pytest.mark.parametrize("options, is_definite", [
    ([], False), (["--format", "ber"], False), (["--format", "der"], True),
    (["--profile", "pkcs7"], True)])
def test_lengths_from_a_pipe_in_constant_memory(keys, options, is_definite):
    content = os.urandom(1 << 20) * 48
    result = subprocess.run(
        [COMMAND, "encrypt", "--to", keys["rsa"].cert, "--threads", "1", *options], input=content,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (24 << 20,) * 2))
    assert result.returncode == OK and (result.stdout[1] != 0x80) == is_definite
    assert ("not-der" not in {item["rule"] for item in findings(result.stdout)}) == is_definite
    assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-inkey", keys["rsa"].key,
                   stdin=result.stdout) == content


@pytest.mark.parametrize("cipher", ["0409608648016503040102", "248004096086480165030401020000"])
def test_bare_encrypted_data_names_its_cipher_by_an_oid(cipher):
    """A string with the bytes of that OID is none, whether it is whole or in pieces."""
    start = "3080020100308006092a864886f70d0107013080"
    message = bytes.fromhex(start + cipher + "0410" + "00" * 16 + "0000" * 3)
    assert "neither a CMS envelope" in run("inspect", stdin=message, status=MALFORMED).error
