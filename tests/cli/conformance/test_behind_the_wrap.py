"""mutate, conform --mutants, lint and dump, when they have a credential."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from der import Envelope
from grading import batch_of, conform, results_of
from harness import (COMMAND, DENIED, MALFORMED, OK, PASS, PLAINTEXT, QUICK, UNSUPPORTED, USAGE,
                     case_credentials, encrypt, in_one_build, needs, openssl, run)
from hosts import in_host
from mistaken_writer import MISTAKES, recipient
from reference_writer import enveloped


def mutants(message, folder, *options, count=300):
    result = run("mutate", "-o", folder, "--count", count, *options, stdin=message)
    rows = json.loads((folder / "manifest.json").read_bytes())["mutants"]
    return [{**row, "bytes": (folder / row["file"]).read_bytes()} for row in rows], result.error


def test_every_part_is_changed_and_the_seed_decides(tmp_path):
    parts = {"count", "check value", "key padding", "key block length", "CEK", "CEK size",
             "plaintext", "content cipher", "key derivation", "attributes", None}
    for cipher, more in (("aes-128-cbc", {"content padding"}), ("aes-256-gcm", set())):
        message = encrypt(*QUICK, "--cipher", cipher)
        rows, again = (mutants(message, tmp_path / name, *PASS)[0] for name in "ab")
        assert rows == again and len({row["bytes"] for row in rows}) == 300
        assert {row.get("inside") for row in rows} == parts | more
        assert {row["expect"] for row in rows} == {"open", "refuse", "either"}
        assert all(("plaintext" in row) == (row["expect"] == "open")
                   for row in rows if row["expect"] != "either")


def test_mutants_are_cheap_and_say_what_they_leave_out(tmp_path, keys):
    message = encrypt(*PASS, "--iterations", 50_000, "--to", keys["rsa"].cert,
                      plaintext=bytes(5000))
    rows, notes = mutants(message, tmp_path, *PASS, count=2000)
    assert "only the recipient" in notes and "first 4096 bytes" in notes
    report = run("lint", tmp_path, "--max-iterations", 10_000, status=None).stdout
    assert b"few-iterations" in report and b"costly" not in report
    assert max(len(row.get("plaintext", "")) for row in rows) == 2 * 4096


def test_openssl_opens_and_refuses_as_expected(tmp_path):
    message = openssl("cms", "-encrypt", "-binary", "-aes128", "-pwri_password", "secret",
                      stdin=PLAINTEXT)
    for row in mutants(message, tmp_path, *PASS, count=100)[0]:
        if row.get("inside", "CEK size") != "CEK size" and row["expect"] != "either":
            done = subprocess.run(["openssl", "cms", "-decrypt", "-binary", "-inform", "der",
                                   "-pwri_password", "secret"],
                                  input=row["bytes"], capture_output=True)
            assert (None if done.returncode else done.stdout.hex()) == row.get("plaintext"), row


@in_one_build()
def test_our_decoder_is_held_to_the_mutants_of_every_valid_case(suite):
    cases = [(str(suite.folder / case["file"]),
              list(map(str, case_credentials(suite.folder, case))))
             for case in suite.cases.values() if case["valid"] and "content" not in case]
    in_host(f"""
        import json
        files, seen = {{}}, set()
        @CFUNCTYPE(c_int, c_void_p, c_char_p, c_void_p, size)
        def save(context, name, data, count):
            files[name.decode()] = string_at(data, count)
            return 0
        @CFUNCTYPE(c_ssize_t, c_void_p, c_void_p, size)
        def read(context, data, count):
            piece = source.read(count)
            memmove(data, piece, len(piece))
            return len(piece)
        for seed, (path, (kind, secret)) in enumerate({cases!r}):
            env = with_key(open(secret, "rb").read()) if kind == "--key" else new()
            secret = bytes.fromhex(secret[4:]) if kind == "--kek" else secret[5:].encode()
            if kind == "--pass":
                assert lib.cmsenv_use_password(env, secret, size(len(secret))) == 0
            if kind == "--kek":
                assert lib.cmsenv_use_kek(env, secret, size(len(secret)), None, size(0)) == 0
            for name in (b"unwrap", b"allow-rsa-pkcs1"):
                assert lib.cmsenv_set(env, name, b"yes") == 0
            source = open(path, "rb")
            assert lib.cmsenv_mutants(env, (c_void_p * 2)(cast(read, c_void_p)), size(25),
                                      c_uint64(seed), save, None) == 0, path
            for row in json.loads(files["manifest.json"])["mutants"]:
                out, data = (size * 2)(), files[row["file"]]
                status = lib.cmsenv_open_buffer(env, out, data, size(len(data)))
                assert row["expect"] != ("open" if status else "refuse"), (path, row)
                if status == 0 and "plaintext" in row:
                    assert string_at(out[0], out[1]).hex() == row["plaintext"], (path, row)
                seen.add((row["expect"], status == 0))
                lib.cmsenv_buffer_free(out)
            lib.cmsenv_free(env)
        assert len(seen) == 4
        """)


def test_a_bare_recipient_s_mutants_have_a_cek(tmp_path):
    bare = bytes(recipient(bytes(range(16)), "none", "secret"))
    rows, _ = mutants(bare, tmp_path, *PASS, count=40)
    for row in rows:
        result = run("unwrap", *PASS, stdin=row["bytes"], status=None)
        assert row["expect"] != ("open" if result.returncode else "refuse"), row
        assert result.returncode or "cek" not in row or result.stdout.decode() == row["cek"] + "\n"


def test_what_cannot_be_mutated_is_refused(sealed, tmp_path, keys):
    out = ["mutate", "-o", tmp_path / "out"]
    run(*out, "--pass", "pass:wrong", stdin=sealed, status=DENIED)
    run(*out, "--pass", "stdin", stdin=sealed, status=USAGE)
    broken = enveloped(PLAINTEXT, lambda cek: recipient(cek, "version", "secret"))
    assert "recipient-version" in run(*out, *PASS, stdin=bytes(broken), status=MALFORMED).error
    stream = openssl("cms", "-encrypt", "-binary", "-aes-128-ofb", keys["rsa"].cert, stdin=b"a")
    run(*out, "--key", keys["rsa"].key, stdin=stream, status=UNSUPPORTED)
    assert not (tmp_path / "out").exists()


# ---- conform --mutants


@pytest.mark.parametrize("lacking, cause", [
    ("count fits the block", "count"), ("count fits the cipher", "count"),
    ("check byte 2", "check value"), ("RFC 3394 integrity", "check value"),
    ("padding count", "content padding"), ("padding bytes", "content padding"),
    ("tag", "attributes")])
def test_mutants_show_a_missing_check(lacking, cause, tmp_path):
    report, failures = conform("--mutants", 600, "--keep", tmp_path,
                               *batch_of("batch_decoder.py", lacking))
    assert report["passed"] + report["failed"] == 600
    assert ("accepted", cause) in {(each["result"], each["cause"]) for each in failures.values()}


def test_a_decoder_with_every_check_passes():
    assert conform("--mutants", 2000, *batch_of("batch_decoder.py", "nothing"),
                   status=OK)[0]["passed"] == 2000


def test_each_failure_has_a_file_that_repeats_it(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    script = """out=$("$0" decrypt "$1" --kek "hex:$2" | wc -c)
        "$0" decrypt "$1" --kek "hex:$2" || kill -SEGV $$; [ $out = 43 ] || echo more"""
    words = ["--mutants", 60, "--only", "kek", "--", "bash", "-c", script, COMMAND, "{message}",
             "{kek}"]
    _, failures = conform(*words)
    assert results_of(failures) == {"crashed", "misread"}
    name, failure = next(each for each in failures.items() if each[1]["result"] == "crashed")
    kept = Path(failure["file"])
    assert run("decrypt", kept, "--kek", "hex:" + kept.with_suffix(".txt").read_text(),
               status=None).returncode
    again = conform("--case", name, *words)[1]
    assert list(again) == [name] and Path(again[name]["file"]).read_bytes() == kept.read_bytes()
    assert len(os.listdir(tmp_path)) == 2


def test_a_decoder_that_opens_nothing_does_not_pass():
    assert "no valid message" in run("conform", "--mutants", 5, "--", "false",
                                     status=MALFORMED).error


# ---- lint and dump


def key_findings(message, status):
    report = json.loads(run("lint", "--json", *PASS, stdin=bytes(message), status=status).stdout)
    return [each for each in report["findings"] if each["rule"].startswith("key-")]


def test_dump_shows_the_block_of_rfc_3211_s_first_vector():
    vector = bytes.fromhex(
        "a353020100a01a06092a864886f70d01050c300d04081234567878563412020105"
        "3020060b2a864886f70d0109100309301106052b0e0302070408efe598ef21b33d6d"
        "0410b81b2565ee373ca6dedca26a178b0c10")
    text = run("dump", "--json", "--pass", "pass:password", stdin=vector).stdout
    assert json.loads(text)["unwrapped"] == [{
        "number": 1, "opens": True, "block": "08739d838c627c897323a2f8c436f541", "count": 8,
        "check_value": "739d83", "cek": "8c627c897323a2f8", "padding": "c436f541"}]
    assert b"opens: no" in run("dump", *PASS, stdin=vector, status=DENIED).stdout
    assert b"unwrapped" not in run("dump", stdin=vector).stdout
    needs("Jansson")
    assert run("build", stdin=text).stdout == vector


@pytest.mark.parametrize("mistake", MISTAKES)
def test_lint_names_a_mistake(mistake):
    message = enveloped(PLAINTEXT, lambda cek: recipient(cek, mistake, "secret"))
    (finding, ) = key_findings(message, MALFORMED)
    assert mistake in finding["message"] and finding["field"].endswith("[1].encryptedKey")


@pytest.mark.parametrize("name, words", [("count-too-large", "count is 224"),
                                         ("check-value-2", "not the complement")])
def test_lint_says_which_check_fails(suite, name, words):
    result = run("lint", "--pass", "pass:correct horse", status=MALFORMED,
                 stdin=suite.message("invalid-key-check-" + name))
    assert words in result.stdout.decode()


def test_lint_warns_of_padding_and_tells_a_wrong_password(sealed):
    assert key_findings(sealed, OK) == []
    fixed = run("wrap", "--cek", "hex:" + "01" * 16, *QUICK, "--padding", "0c" * 12).stdout
    assert [each["rule"] for each in key_findings(fixed, OK)] == ["key-padding"]
    assert key_findings(Envelope(encrypt("--pass", "pass:other", *QUICK[2:])), DENIED) == []


@in_one_build()
def test_a_handle_s_credentials_alone_change_nothing(sealed):
    """Programs lint and dump with the handle that they open with."""
    in_host(f"""
        env, message, out = new(), {sealed!r}, (size * 2)()
        assert lib.cmsenv_use_password(env, b"secret", size(6)) == 0
        assert lib.cmsenv_dump_buffer(env, out, message, size(len(message))) == 0
        assert b"unwrapped" not in string_at(out[0], out[1])
        """)
