"""conform, with cmsenv itself and small scripts as the decoders."""

import json

import pytest
from grading import conform
from harness import COMMAND, MALFORMED, OK, SYSTEM, USAGE, needs, run, tool

DECRYPT = [COMMAND, "decrypt", "{message}"]


def grade(*arguments, status=MALFORMED):
    report, failures = conform(*arguments, status=status)
    return report, {name: failure["result"] for name, failure in failures.items()}


def test_cmsenv_passes_and_other_cases_are_counted(suite):
    report, _ = grade("--", *DECRYPT, "--pass", "pass:{password}", status=OK)
    taken = [case for case in suite.cases.values() if "password" in case and "content" not in case]
    assert (report["passed"], report["skipped"]) == (len(taken), len(suite.cases) - len(taken))
    assert any(section["section"].startswith("RFC 3211") for section in report["sections"])


def test_keks_keys_and_an_output_file():
    grade("--only", "kek", "--", *DECRYPT, "--kek", "hex:{kek}", "-o", "{output}", status=OK)
    grade("--only", "key", "--", *DECRYPT, "--key={key}", status=OK)


def test_cat_fails_and_its_cases_are_kept(suite, tmp_path):
    _, results = grade("--only", "password", "--keep", tmp_path / "kept", "--", "cat", "{message}")
    assert set(results.values()) == {"misread", "accepted"}
    for name in results:
        assert (tmp_path / f"kept/{name}.p7m").read_bytes() == suite.message(name)


def test_a_decoder_that_refuses_everything_fails_the_valid_cases(suite):
    _, results = grade("--only", "kek", "--", "false")
    assert results == {name: "refused" for name, case in suite.cases.items()
                       if "kek" in case and case["valid"]}


def test_a_crash_and_a_hang(tmp_path):
    script = 'mkdir "$0" && sleep 100; kill -KILL $$'
    _, results = grade("--only", "kek", "--timeout", 1, "--", "sh", "-c", script, tmp_path / "once")
    assert list(results.values()).count("hung") == 1 and "crashed" in results.values()


def test_mistakes():
    assert "after --" in run("conform", status=USAGE).error
    assert "no-such-program" in run("conform", "--", "no-such-program", status=SYSTEM).error
    error = run("conform", "--only", "kek", "--", "true", "{key}", "{pasword}", status=USAGE).error
    assert "{pasword} is no placeholder" in error and "none of these" in error


OVERFLOWING = b"""
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
    char line[1 << 16];
    volatile int large = 2147483647;
    volatile char *small = malloc(1);
    if (count == 1)
        return small[count + large % 2] + (large + count > 0), 1;
    for (; fgets(line, sizeof line, stdin); fflush(stdout))
        printf("{\\"error\\": \\"%d\\"}\\n", large + count);
}"""


@pytest.mark.parametrize("sanitizer, batch", [("address", []), ("undefined", []),
                                              ("undefined", ["--batch"])])
def test_a_sanitizer_s_report_is_a_crash(file, tmp_path, sanitizer, batch):
    needs("Jansson")
    decoder = tmp_path / "decoder"
    tool("cc", f"-fsanitize={sanitizer}", file(OVERFLOWING, "decoder.c"), "-o", decoder)
    result = run("conform", "--case", "invalid-iv-size-kek-empty", "--json", *batch, "--", decoder,
                 *batch, status=MALFORMED, env={})
    assert [each["result"] for each in json.loads(result.stdout)["cases"]] == ["crashed"]


@pytest.mark.parametrize("words, status", [
    ("==1==WARNING: MemorySanitizer: use-of-uninitialized-value", MALFORMED),
    ("decoder: runtime error: bad padding", OK)])
def test_a_report_counts_after_any_other_output(words, status):
    run("conform", "--case", "invalid-iv-size-kek-empty", "--", "sh", "-c",
        f"head -c 3000000 /dev/zero >&2; echo {words} >&2; exit 1", status=status)
