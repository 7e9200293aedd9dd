"""rewrap changes recipients and nothing else."""

import email

import pytest
from der import Envelope, parse
from harness import DENIED, PASS, PLAINTEXT, QUICK, USAGE, decrypt, encrypt, inspect, refusal, run
from probes import ALG, ENVELOPED, oid, sequence
from reference_writer import content_info, password_recipient, start_cbc

OLD = ["--pass", "pass:correct horse"]
ADD = ["--add-pass", "pass:new", "--iterations", "1000"]
NEW = ["--pass", "pass:new"]


@pytest.fixture(params=["pipe", "file"])
def rewrap(request, tmp_path):
    """A file is written as the input is read, and a pipe only once the CEK is proved."""
    def call(message, *arguments, **options):
        if request.param == "pipe":
            return run("rewrap", *arguments, stdin=message, **options).stdout
        out = tmp_path / "out"
        run("rewrap", *arguments, "-o", out, stdin=message, **options)
        return out.read_bytes() if out.exists() else b""

    return call


def fields(message):
    """The bytes of every field but the version and the recipients, and those of each recipient."""
    rest = parse(message)[1][0].value[1:]
    recipients = next(node for node in rest if node.tag == 0x31)
    return [node.raw for node in rest if node is not recipients], {n.raw for n in recipients.value}


def test_all_else_keeps_its_bytes(suite, rewrap):
    names = [name for name, case in suite.cases.items()
             if name.startswith(("enveloped", "auth-enveloped", "gcm")) and "content" not in case]
    for name in names:
        before = suite.message(name)
        after = rewrap(before, *OLD, *ADD)
        (old_rest, old_recipients), (rest, recipients) = fields(before), fields(after)
        assert rest == old_rest and len(recipients - old_recipients) == 1, name
        assert old_recipients < recipients, name
        assert decrypt(after, *NEW).hex() == suite.cases[name]["plaintext"], name
        run("lint", stdin=after)
    assert len(names) > 30


def test_replace_drops_the_one_that_opened(rewrap):
    message = encrypt("--pass", "pass:a", "--pass", "pass:b", "--iterations", "1")
    after = rewrap(message, "--pass", "pass:a", "--replace", *ADD)
    assert decrypt(after, *NEW) == decrypt(after, "--pass", "pass:b") == PLAINTEXT
    refusal(DENIED, after, "--pass", "pass:a")


def test_remove_goes_by_the_numbers_of_inspect(keys, rewrap):
    kek = ["--kek", "hex:" + "00" * 16, "--kek-id", "01"]
    message = encrypt(*QUICK, "--to", keys["rsa"].cert, *kek)
    numbers = {each["type"]: each["number"] for each in inspect(message)["recipients"]}
    after = rewrap(message, *PASS, "--remove", numbers["kek"], "--remove", numbers["password"])
    assert [each["type"] for each in inspect(after)["recipients"]] == ["key-transport"]


@pytest.mark.parametrize("name, version", [
    ("enveloped-ber-chunks", 0), ("enveloped-ber-indefinite", 0), ("enveloped-attributes", 2),
    ("enveloped-ber-indefinite-attributes", 2), ("enveloped-originator-info", 2),
])
def test_the_version_follows_the_recipients(suite, keys, rewrap, name, version):
    after = rewrap(suite.message(name), *OLD, "--replace", "--add-to", keys["rsa"].cert)
    assert inspect(after)["version"] == version
    assert inspect(rewrap(after, "--key", keys["rsa"].key, *ADD))["version"] == 3


@pytest.mark.parametrize("change", [["--replace"], ["--remove", "1"], ["--remove", "2", *ADD], []])
def test_refusals(sealed, rewrap, change):
    assert rewrap(sealed, *PASS, *change, status=USAGE) == b""


@pytest.mark.parametrize("profile", ["modern", "compat"])
def test_the_cek_is_proved_against_the_content(plain, rewrap, profile):
    envelope = Envelope(run("encrypt", plain, *QUICK, "--profile", profile).stdout)
    content = envelope.content_info[2]
    content.value = content.value[:-17] + bytes([content.value[-17] ^ 0x40]) + content.value[-16:]
    assert rewrap(bytes(envelope), *PASS, *ADD, "--replace", status=DENIED) == b""


def test_detached_content_is_needed_and_stays_detached(suite, rewrap):
    content = ["--content", suite.folder / "auth-enveloped-detached.bin"]
    rewrap(suite.message("auth-enveloped-detached"), *OLD, *ADD, status=USAGE)
    after = rewrap(suite.message("auth-enveloped-detached"), *OLD, *ADD, *content)
    expected = suite.cases["auth-enveloped-detached"]["plaintext"]
    assert decrypt(after, *NEW, *content).hex() == expected


def test_the_text_around_a_message_stays(rewrap):
    pem = b"above\n" + encrypt(*QUICK, "--format", "pem") + b"below\n"
    after = rewrap(pem.replace(b"\n", b"\r\n"), *PASS, *ADD, "--edit-text")
    assert after.startswith(b"above\r\n-----BEGIN CMS-----\r\nM")
    assert after.endswith(b"\r\n-----END CMS-----\r\nbelow\r\n")
    assert after.count(b"\n") == after.count(b"\r\n")
    mail = b"Subject: kept\n" + encrypt(*QUICK, "--format", "smime")
    parsed = email.message_from_bytes(rewrap(mail, *PASS, *ADD))
    assert parsed["subject"] == "kept"
    assert decrypt(parsed.get_payload(decode=True), *NEW) == PLAINTEXT


def test_the_triple_des_wrap_does_not_change_a_cek_that_is_derived_from():
    cipher = sequence(oid(ALG + ".31"), start_cbc("des3", bytes(24))[0])
    recipient = password_recipient(bytes(range(24)), "secret")
    message = bytes(content_info(ENVELOPED, 3, recipient, cipher, bytes(8)))
    result = run("rewrap", "--pass", "pass:secret", "--add-kek", "hex:" + bytes(range(24)).hex(),
                 "--kek-id", "01", "--wrap", "des3", stdin=message, status=USAGE)
    assert "parity bits" in result.error
