"""--trace, and wrap with fixed values, against the vectors of RFC 3211, section 3."""

import hashlib

import pytest
from der import Envelope
from harness import DENIED, USAGE, case_credentials, run

FIRST = [
    "--pass", "pass:password", "--cek", "hex:8c627c897323a2f8", "--iterations", "5", "--prf",
    "sha1", "--kek-cipher", "des-cbc", "--salt", "1234567878563412", "--iv", "efe598ef21b33d6d"
]
SECOND = [
    "--pass", "pass:All n-entities must communicate with other n-entities via n-1 entiteeheehees",
    "--cek", "hex:8c637d887223a2f965b566eb014b0fa5d52300a3f7ea40fffc577203c71baf3b", "--iterations",
    "500", "--prf", "sha1", "--kek-cipher", "des3", "--salt", "1234567878563412", "--iv",
    "baf1ca7931213c4e", "--padding", "fa060a45"
]
STEPS = {"KEK": "d1daa78615f287e6", "formatted CEK block": "08739d838c627c897323a2f8c436f541",
         "CEK byte count": "08", "check value": "739d83", "padding": "c436f541",
         "first encryption pass": "06a043861e8288e48b599eb9761000d4",
         "second encryption pass": "b81b2565ee373ca6dedca26a178b0c10"}


def steps(result):
    return dict(line.lstrip().split(": ", 1) for line in result.error.splitlines() if ": " in line)


def test_both_vectors():
    wrapped = run("wrap", *FIRST, "--padding", "c436f541", "--trace")
    assert STEPS.items() <= steps(wrapped).items() and "test vectors" in wrapped.error
    assert STEPS.items() <= steps(run("unwrap", *FIRST[:2], "--trace",
                                      stdin=wrapped.stdout)).items()
    assert run("wrap", *SECOND).stdout.hex().endswith(
        "c03c514abdb9e2c5aac038572b5e24553876b377aafb82eca5a9d73f8ab143d9ec74e6cad7db260c")


@pytest.mark.parametrize("name, part", [("check-value-2", "check value"),
                                        ("count-too-large", "byte count"),
                                        ("count-of-no-key", "no key size")])
def test_the_part_that_fails_is_named(suite, name, part):
    case = suite.cases["invalid-key-check-" + name]
    result = run("unwrap", suite.folder / case["file"], *case_credentials(suite.folder, case),
                 "--trace", status=DENIED)
    assert part in steps(result)["failed"] and result.error.count("failed: ") == 1


def test_rsa_kem(keys):
    wrapped = run("wrap", "--to", keys["rsa"].cert, "--rsa", "kem", "--cek", "hex:" + "11" * 16,
                  "--trace")
    values = steps(run("unwrap", "--key", keys["rsa"].key, "--trace", stdin=wrapped.stdout))
    assert values["Z"] == steps(wrapped)["Z"]
    assert values["KEK"] == hashlib.sha256(bytes.fromhex("00000001" + values["Z"])).hexdigest()[:32]


def test_fixed_values_must_fit_and_are_not_for_messages():
    assert "need 4" in run("wrap", *FIRST, "--padding", "00", status=USAGE).error
    assert "needs 8" in run("wrap", *FIRST, "--iv", "00", status=USAGE).error
    run("encrypt", "--pass", "pass:x", "--salt", "00" * 8, status=USAGE)


def test_the_manifest_has_the_keys(suite):
    case = suite.cases["pbkdf2-sha256"]
    salt = Envelope(suite.message(case["name"])).recipients[0][1][1][0].value
    assert case["derived_key"] == hashlib.pbkdf2_hmac("sha256", case["password"].encode(), salt,
                                                      1000).hex()
    printed = run("unwrap", suite.folder / case["file"], *case_credentials(suite.folder,
                                                                           case)).stdout
    assert case["cek"] == printed.decode().strip()


def test_dump_puts_a_finding_about_an_absent_field_under_its_holder(suite):
    lines = run("dump", stdin=suite.message("pbkdf2-sha1")).stdout.decode().splitlines()
    at = next(number for number, line in enumerate(lines) if "gpgsm-prf" in line)
    assert "PBKDF2-params" in lines[at - 1] and "prf is absent" in lines[at]
    assert not any("recipientInfos" in line for line in lines if "^" in line)
