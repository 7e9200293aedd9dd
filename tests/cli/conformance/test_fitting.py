"""Fits the grader to what an implementer of RFC 3211 or RFC 5990 has built."""

import hashlib
import sys
from xml.etree import ElementTree

import pytest
from der import parse
from grading import conform
from harness import COMMAND, MALFORMED, OK, ROOT, USAGE, run

UNWRAP = ["--", COMMAND, "unwrap", "{recipient}"]
# It opens what RFC 3211 asks for, and nothing with a tag.
PLAIN_DECODER = ["--", "sh", "-c", f'! {COMMAND} inspect "$0" | grep -q AuthEnv && '
                 f'{COMMAND} decrypt "$0" --pass "pass:$1"', "{message}", "{password}"]


def names_of(report):
    return {each["name"] for each in report["cases"]}


@pytest.mark.parametrize("credential", [["--pass", "pass:{password}"], ["--key", "{key}"]])
def test_a_program_that_unwraps_bare_recipients(credential):
    report, _ = conform(*UNWRAP, *credential, status=OK)
    assert report["passed"] > 50


def test_a_wrong_key_is_misread():
    _, failures = conform("--case", "required-key-length", "--", "echo", "00", "{recipient}")
    assert failures["required-key-length"]["result"] == "misread"


def test_the_vectors_have_bare_recipients(suite):
    case = suite.cases["required-key-length"]
    info = parse((suite.folder / case["recipient"]).read_bytes())
    salt, count = (each.value for each in info[1][1].value[:2])
    assert info.tag == 0xA3 and bytes(info) in suite.message(case["name"])
    assert hashlib.pbkdf2_hmac("sha1", case["password"].encode(), salt,
                               int.from_bytes(count, "big"), 24).hex() == case["derived_key"]


@pytest.mark.parametrize("form", ["rfc5990", "rfc9690"])
@pytest.mark.parametrize("mistake, case, words", [
    ("none", "cek-*", None), ("zeros", "cek-leading-zero", "leading zeros"),
    ("counter", "cek-16-bytes", "starts at 0"), ("kdf2", "cek-16-bytes", "KDF2 and KDF3"),
    ("fixed", "cek-repeated", "same Z")])
def test_a_writer_of_rsa_kem(form, mistake, case, words):
    report, failures = conform("--writer", "--case", case, "--", sys.executable, "-B",
                               ROOT / "tests/support/kem_writer.py", form, mistake, "{cert}",
                               "{cek}", status=MALFORMED if words else OK)
    assert words in failures[case]["explanation"] if words else report["passed"] == 5


@pytest.mark.parametrize("scheme, status", [("kem", OK), ("kemri", OK), ("oaep", MALFORMED)])
def test_a_writer_of_whole_messages(scheme, status):
    conform("--writer", "--", COMMAND, "encrypt", "{plaintext}", "--to", "{cert}", "--rsa", scheme,
            status=status)


def test_a_plain_decoder_passes_its_own_specification():
    conform("--required", "--case", "required-*-0-bytes", *PLAIN_DECODER)
    report, _ = conform("--required", "--spec", "rfc3211", *PLAIN_DECODER, status=OK)
    assert report["passed"] > 30
    assert all("RFC 3211" in each["section"] for each in report["sections"])
    for spec in ("rfc1", "pkcs7", "rfc9999"):
        run("conform", "--spec", spec, *PLAIN_DECODER, status=USAGE)


def test_patterns_choose_and_skip():
    report, _ = conform("--case", "required-aes-128-cbc-1[56]-*", "--case", "required-key-*",
                        "--skip", "*-16-bytes", *PLAIN_DECODER, status=OK)
    assert names_of(report) == {"required-aes-128-cbc-15-bytes", "required-key-length"}


def test_junit(tmp_path):
    complaint = "printf '<a> & \"b\" ]]> \\001 \\357\\277\\277' >&2; exit 1"
    run("conform", "--junit", tmp_path / "report.xml", "--case", "required-key-length", "--case",
        "invalid-iteration-count-zero", "--", "sh", "-c", complaint, status=MALFORMED)
    root = ElementTree.parse(tmp_path / "report.xml").getroot()
    assert (root.get("tests"), root.get("failures")) == ("2", "1")
    failure, = root.iterfind("testcase[@name='required-key-length']/failure")
    assert '<a> & "b" ]]>' in failure.text


def test_a_decoder_with_no_limit_gets_advice():
    report, _ = conform("--case", "invalid-costly-*", "--timeout", "1", "--", "openssl", "cms",
                        "-decrypt", "-inform", "der", "-in", "{message}", "-pwri_password",
                        "{password}", status=OK)
    assert "no limit" in report["advice"][0]
    assert conform("--case", "invalid-costly-*", *PLAIN_DECODER, status=OK)[0]["advice"] == []


def test_the_report_counts_the_unsupported_cases():
    text = run("conform", "--required", "--case", "gcm-*", *PLAIN_DECODER).stdout.decode()
    assert "unsupported" in text and len(text.splitlines()) == 1
