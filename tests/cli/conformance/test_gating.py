"""conform as a gate: --required and --baseline."""

import json

import pytest
from harness import COMMAND, MALFORMED, OK, USAGE, needs, run


def conform(refused, *options, status):
    """The decoder is cmsenv, but it refuses a message in which inspect shows some word."""
    script = '"$0" inspect "$1" | grep -q "$3" && exit 1; exec "$0" decrypt "$1" --kek "hex:$2"'
    return run("conform", "--only", "kek", *options, "--", "sh", "-c", script, COMMAND, "{message}",
               "{kek}", refused, status=status)


def test_an_optional_algorithm_may_be_refused():
    text = conform("camellia-128-wrap", status=MALFORMED).stdout.decode()
    assert " 1 failed" in text.splitlines()[0] and "refused: camellia-128-wrap: 1 case" in text
    report = json.loads(conform("camellia-128-wrap", "--required", "--json", status=OK).stdout)
    assert (report["failed"], report["unsupported"]) == (0, 1)


def test_a_required_case_may_not(suite):
    report = json.loads(
        run("conform", "--required", "--json", "--", "false", status=MALFORMED).stdout)
    assert report["failed"] == sum(case["required"] for case in suite.cases.values()) > 20


def test_only_what_got_worse_fails(file):
    needs("Jansson")
    baseline = file(conform("camellia-128-wrap", "--json", status=MALFORMED).stdout)
    conform("camellia-128-wrap", "--baseline", baseline, status=OK)
    result = conform("camellia-1..-wrap", "--baseline", baseline, "--json", status=MALFORMED)
    assert json.loads(result.stdout)["worse"] == 1


@pytest.mark.parametrize("text", [b"", b"{}", b"[" * 100_000, b'{"sections": ['], ids=range(4))
def test_a_baseline_must_be_a_report(file, text):
    needs("Jansson")
    assert "no report" in conform("x", "--baseline", file(text), status=USAGE).error


def test_a_pass_that_is_now_skipped_is_worse(file):
    needs("Jansson")
    baseline = file(conform("nothing of the kind", "--json", status=OK).stdout)
    for words in (["{kek}", "{content}"], ["{kek}", "{kek_id}"]):
        result = run("conform", "--only", "kek", "--baseline", baseline, "--", "sh", "-c",
                     'exec "$0" decrypt --kek "hex:$1"', COMMAND, *words, status=MALFORMED)
        assert b"skipped: " in result.stdout


def test_one_case_runs_alone():
    name = json.loads(conform("camellia", "--json", status=MALFORMED).stdout)["cases"][-1]["name"]
    report = json.loads(conform("nothing of the kind", "--json", "--case", name, status=OK).stdout)
    assert [each["name"] for each in report["cases"]] == [name]
    assert "--case" in conform("x", "--case", "no-such-case", status=USAGE).error
