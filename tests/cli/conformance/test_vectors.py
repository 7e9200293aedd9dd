"""The conformance suite: reproducible, and true to its manifest."""

import json

from harness import OK, case_credentials, findings, run, tool


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_seed_alone_decides_the_files(suite, tmp_path):
    run("vectors", tmp_path / "same", "--seed", "1")
    run("vectors", tmp_path / "other", "--seed", "2")
    first, other = contents(suite.folder), contents(tmp_path / "other")
    assert contents(tmp_path / "same") == first
    assert other.keys() == first.keys()
    assert all(other[name] != first[name] for name in first if name.endswith(".p7m"))


def test_has_a_few_hundred_distinct_cases(suite):
    listed = json.loads((suite.folder / "manifest.json").read_bytes())["cases"]
    assert 250 < len(listed) == len(suite.cases) == len(list(suite.folder.glob("*.p7m")))


def test_every_case_ends_as_the_manifest_says(suite, tmp_path):
    for case in suite.cases.values():
        out = tmp_path / case["name"]
        result = run("decrypt", suite.folder / case["file"], "-o", out,
                     *case_credentials(suite.folder, case), status=None)
        assert result.returncode == case["status"], (case["name"], result.error)
        if case["status"] == OK:
            assert out.read_bytes().hex() == case["plaintext"], case["name"]
        else:
            assert not out.exists(), case["name"]


def test_each_case_breaks_its_one_rule_and_no_other(suite):
    for case in suite.cases.values():
        broken = {
            finding["rule"]
            for finding in findings(suite.message(case["name"]))
            if finding["severity"] == "error" or finding["rule"] in ("kek-mode", "costly")
        }
        visible = not case["valid"] and not case["needs_secret"]
        assert broken == ({case["rule"]} if visible else set()), case["name"]


def test_its_keys_load_in_openssl(suite):
    for name in {case["key"] for case in suite.cases.values() if "key" in case}:
        if "ml-kem" in name and b"ML-KEM" not in tool("openssl", "list", "-kem-algorithms"):
            continue
        verdict = tool("openssl", "pkey", "-check", "-noout", "-in", suite.folder / name)
        assert verdict == b"Key is valid\n"


def test_both_syntaxes_and_both_engines_write_the_same_bytes(tmp_path):
    run("vectors", tmp_path / "usual", "--syntax", "1988", "--engine", "auto")
    run("vectors", tmp_path / "other", "--syntax", "1997", "--engine", "mbedtls")
    assert contents(tmp_path / "usual") == contents(tmp_path / "other")
