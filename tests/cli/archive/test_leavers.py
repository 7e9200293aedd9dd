"""Recipients as people: who is removed, who is there already, and whose a message is."""

import json
import shutil

import pytest
from der import Envelope
from harness import (DENIED, PASS, PLAINTEXT, QUICK, USAGE, decrypt, encrypt, inspect, openssl,
                     refusal, run)
from wrappings import pem


def to(keys, *names, options=()):
    return openssl("cms", "-encrypt", "-binary", "-aes256", "-outform", "der", *options,
                   *(keys[name].cert for name in names), stdin=PLAINTEXT)


@pytest.mark.parametrize("options", [[], ["-keyid"], ["-stream"]])
@pytest.mark.parametrize("leaver", ["other", "p256"])
def test_a_person_is_dropped_from_each_envelope_that_has_them(keys, leaver, options):
    messages = [to(keys, *names, options=options)
                for names in (["rsa", leaver], ["p384"], [leaver, "p521", "rsa"])]
    result = run("rewrap", "--key", keys["rsa"].key, "--skip-unopened", "--remove-to",
                 keys[leaver].cert, stdin=b"".join(map(pem, messages)))
    assert f"dropped: CN={leaver}" in result.error and "reencrypt" in result.error
    assert pem(messages[1]) in result.stdout
    for number, left in (("1", 1), ("3", 2)):
        shown = run("inspect", "--json", "--envelope", number, stdin=result.stdout).stdout
        assert len(json.loads(shown)["recipients"]) == left
        assert decrypt(result.stdout, "--key", keys["rsa"].key, "--envelope", number) == PLAINTEXT
        refusal(DENIED, result.stdout, "--key", keys[leaver].key, "--envelope", number)


def test_one_key_is_dropped_from_key_agreement_with_several(keys, file):
    envelope = Envelope(to(keys, "p256"))
    stranger = Envelope(to(keys, "p384")).recipients[0][-1][0]
    before = bytes(envelope)
    envelope.recipients[0][-1].value.insert(0, stranger)
    shown = json.loads(run("inspect", "--json", "--cert", keys["p256"].cert, "--cert",
                           keys["p384"].cert, stdin=bytes(envelope)).stdout)["recipients"][0]
    assert [each["key_bits"] for each in shown["holders"]] == [384, 256]
    assert run("rewrap", "--key", keys["p256"].key, "--remove-to", keys["p384"].cert,
               stdin=bytes(envelope)).stdout == before


def test_a_removal_must_match_and_leave_someone(keys):
    options = ["rewrap", "--key", keys["rsa"].key, "--remove-to"]
    for name, words in (("other", "no recipient is"), ("rsa", "leave no recipient")):
        result = run(*options, keys[name].cert, stdin=to(keys, "rsa"), status=USAGE)
        assert words in result.error and result.stdout == b""
    run(*options, keys["other"].cert, "--remove-to", keys["p256"].cert,
        stdin=to(keys, "rsa", "other"), status=USAGE)


def test_removing_by_number_says_who_that_was(keys):
    message = encrypt(*QUICK, "--to", keys["rsa"].cert)
    error = run("rewrap", *PASS, "--remove", "1", stdin=message).error
    assert "dropped: the certificate from CN=rsa" in error and "reencrypt" in error


@pytest.mark.parametrize("options", [[], ["-stream"]])
def test_adding_twice_changes_nothing(keys, options):
    command = ["rewrap", "--key", keys["rsa"].key, "--add-to", keys["p256"].cert]
    once = run(*command, stdin=to(keys, "rsa", options=options)).stdout
    twice = run(*command, stdin=once)
    assert twice.stdout == once and "nothing was changed" in twice.error
    both = run(*command, "--add-to", keys["other"].cert, stdin=once).stdout
    assert len(inspect(both)["recipients"]) == 3


def test_a_key_may_replace_its_own_recipient(keys):
    new = run("rewrap", "--key", keys["rsa"].key, "--replace", "--add-to", keys["rsa"].cert,
              stdin=to(keys, "rsa")).stdout
    assert [each["algorithm"] for each in inspect(new)["recipients"]] == ["rsa-oaep"]


def test_inspect_names_recipients_by_their_certificates(keys, tmp_path):
    for name in ("rsa", "p521"):
        shutil.copy(keys[name].cert, tmp_path)
    (tmp_path / "notes").write_text("no certificate")
    result = run("inspect", "--json", "--cert", tmp_path, stdin=to(keys, "rsa", "other", "p521"))
    shown = {each.get("subject"): each for each in json.loads(result.stdout)["recipients"]}
    assert {name: each.get("key_bits") for name, each in shown.items()} == {
        "CN=rsa, O=Example": 2048, "CN=p521, O=Example": 521, None: None}
    end = openssl("x509", "-in", keys["rsa"].cert, "-noout", "-enddate", "-dateopt", "iso_8601")
    assert shown["CN=rsa, O=Example"]["expires"] == end.decode()[9:19] and "notes" in result.error


def test_a_mistyped_password_does_not_count_as_replaced(keys):
    message = encrypt(*QUICK, "--to", keys["rsa"].cert, "--to", keys["p256"].cert)
    change = ["--replace", "--add-to", keys["rsa"].cert]
    run("rewrap", "--pass", "pass:secrte", *change, stdin=message, status=DENIED)
    once = run("rewrap", *PASS, *change, stdin=message).stdout
    assert len(inspect(once)["recipients"]) == 2
    run("rewrap", *PASS, *change, stdin=once, status=DENIED)
    assert run("rewrap", *PASS, *change, "--skip-unopened", stdin=once).stdout == once
