"""Runs conform."""

import json
import sys

from harness import MALFORMED, ROOT, needs, run


def conform(*arguments, status=MALFORMED):
    """Returns the report, and its failures by name."""
    if "--batch" in arguments:
        needs("Jansson")
    report = json.loads(run("conform", "--json", *arguments, status=status).stdout)
    failures = {each["name"]: each
                for section in report["sections"] for each in section["failures"]}
    assert report["failed"] == len(failures)
    return report, failures


def results_of(failures):
    return {each["result"] for each in failures.values()}


def batch_of(script, *arguments):
    return ["--batch", "--", sys.executable, "-B", ROOT / "tests/support" / script, *arguments]
