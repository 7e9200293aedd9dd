"""conform, with cmsenv itself and small scripts as the decoders."""
from grading import conform
from harness import COMMAND, MALFORMED, OK, SYSTEM, USAGE, run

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
