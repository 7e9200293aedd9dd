"""What a message may cost, below and just past the limits."""

import json
import os
import subprocess

import large_messages
import pytest
from der import Envelope, Node, integer, octets, oid, sequence
from harness import (COMMAND, DENIED, LIMIT, MALFORMED, OK, PASS, QUICK, decrypt, encrypt, run,
                     unsanitized)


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


@unsanitized
@pytest.mark.parametrize("shape", large_messages.COSTLY_SHAPES)
def test_memory_follows_the_size_outside_the_content(sealed, file, shape):
    mebibytes = 6
    path = file(large_messages.COSTLY_SHAPES[shape](sealed, mebibytes << 20))
    broken = {"empty attributes": MALFORMED}.get(shape, DENIED if "auth" in shape else OK)
    for command, statuses in [(f"decrypt {' '.join(PASS)}", [broken]),
                              ("inspect --json", [LIMIT if broken == MALFORMED else OK]),
                              ("lint", [OK, MALFORMED])]:
        result = capped(10 + 3 * mebibytes, f"cmsenv {command} {path} > /dev/null")
        assert result.returncode in statuses, result.stderr


def test_lint_reports_a_hundred_findings_of_a_rule_and_counts_the_rest(sealed):
    message = large_messages.empty_attributes(sealed, 2 * 50_000)
    report = json.loads(run("lint", "--json", stdin=message, status=MALFORMED).stdout)
    assert sum(each["rule"] == "structure" for each in report["findings"]) == 100
    assert report["omitted"] == [{"number": 1, "rule": "structure", "count": 49_900}]
    assert report["errors"] == 50_000
    text = run("lint", stdin=message, status=MALFORMED).stdout
    assert b"error: structure: and 49900 more\n" in text and len(text) < 20_000
