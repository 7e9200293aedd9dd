"""conform --batch, and what a failure shows."""

import subprocess
import sys
from pathlib import Path

import pytest
from grading import batch_of, conform, results_of
from harness import MALFORMED, OK, ROOT, SYSTEM, USAGE, in_one_build, needs, run


@pytest.mark.parametrize("lacking, cases", [
    ("nothing", set()), ("every recipient", {"second-password-recipient"}),
    ("Latin-1", {"password-accents", "password-beyond-latin-1"})])
def test_the_gate_requires_every_password_recipient_and_utf_8(lacking, cases):
    _, failures = conform("--required", "--only", "password",
                          *batch_of("batch_decoder.py", lacking),
                          status=MALFORMED if cases else OK)
    assert {name.removeprefix("required-") for name in failures if "password" in name} == cases


def answering(script, *options, **status):
    return conform("--only", "kek", "--timeout", 1, *options, "--batch", "--", "sh", "-c", script,
                   **status)


def test_it_starts_once_and_again_after_a_crash_or_a_hang(tmp_path):
    script = f"""cd {tmp_path}; echo >>starts
        while read -r line; do
            case $line in *'"raw-kek-aes-192-cbc"'*) echo dying >&2; exit;; esac
            case $line in *'"kekri-aes-192"'*) sleep 100;; esac
            echo '{{"error": "no\\u001b"}}'
        done"""
    _, failures = answering(script.replace("u001b", "\\u001b"))
    crashed, hung = failures.pop("raw-kek-aes-192-cbc"), failures.pop("kekri-aes-192")
    assert (crashed["result"], crashed["error_output"]) == ("crashed", "dying")
    assert hung["result"] == "hung" and (tmp_path / "starts").read_text() == "\n" * 3
    assert results_of(failures) == {"refused"}
    assert all(each["error_output"].isprintable() for each in failures.values())


@pytest.mark.parametrize("answer", [
    "starting", "{}", '{"output": "zz"}', '{"output": "0"}', '{"output": 1}', '{"outptu": ""}',
    '{"output": "", "name": "other"}', '{"skip": true, "error": ""}', '{"error": ""} more', "",
    '{"error": "", "error": ""}', '{"error": "'])
def test_a_wrong_answer_ends_the_grading(answer):
    needs("Jansson")
    result = run("conform", "--batch", "--", "sh", "-c", 'while read -r _; do echo "$0"; done',
                 answer, status=USAGE)
    assert "breaks the protocol" in result.error


def test_a_program_that_never_answers_shows_why():
    needs("Jansson")
    error = run("conform", "--batch", "--", "sh", "-c", "echo no class >&2", status=SYSTEM).error
    assert "no class" in error and "never answered" in error
    assert "{message}" in run("conform", "--batch", "--", "cat", "{message}", status=USAGE).error


@pytest.mark.parametrize("word", ["it's", "two\nlines\\ 'and'\ta tab"])
def test_a_failure_shows_the_error_output_and_a_command_that_repeats_it(word):
    words = ["--only", "kek", "--", "sh", "-c", 'printf %s "$0" | od -An -tx1 >&2; false', word]
    name, failure = next(iter(conform(*words)[1].items()))
    assert bytes.fromhex(failure["error_output"]) == word.encode()
    again = subprocess.run(["bash", "-c", failure["repeat"]], capture_output=True, text=True)
    assert again.returncode == MALFORMED and again.stdout.startswith("0 passed, 1 failed")
    assert f"  {name}\n    | {failure['error_output'].splitlines()[0]}" in again.stdout
    assert "repeat: " + failure["repeat"] in again.stdout


@in_one_build()
def test_the_python_driver(cmsenv, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(cmsenv.__file__).parents[1]))
    driver = ["--batch", "--", sys.executable, ROOT / "docs/examples/batch_driver.py"]
    assert conform(*driver, status=OK)[0]["passed"] > 250
    assert conform("--writer", *driver, status=OK)[0]["passed"] == 41
