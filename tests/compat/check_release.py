"""Today's interfaces against those of an earlier release. tests/compat/run starts it."""

import json
import os
import re
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
from harness import BUILD, PASS, PLAINTEXT, QUICK, ROOT, case_credentials, decrypt, run, tool
from release import OLD_BUILD, OLD_SOURCE, is_left_out, old

KEK = ["--kek", "hex:" + "07" * 24]
# Faults that earlier releases called conformant.
MISSED = {"attribute-unprotected", "parameter-missing", "des3-key-length"}


@pytest.fixture(scope="module")
def old_suite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("old")
    assert old("vectors", folder).returncode == 0
    manifest = json.loads((folder / "manifest.json").read_bytes())
    return SimpleNamespace(folder=folder, cases=manifest["cases"])


def abi_changes(library, headers):
    result = subprocess.run(
        ["abidiff", "--no-added-syms", "--fail-no-debug-info", "--drop-private-types",
         "--suppressions", Path(__file__).with_name("abi.suppr"),
         "--headers-dir1", OLD_SOURCE / "src/include", "--headers-dir2", headers,
         OLD_BUILD / "libcmsenv.so", library], capture_output=True, text=True)
    return result.stdout + result.stderr if result.returncode else ""


def test_the_abi_has_only_grown():
    assert abi_changes(BUILD / "libcmsenv.so", ROOT / "src/include") == ""


def fields_of_a_case(tree):
    header = re.sub(r"/\*.*?\*/", "", (tree / "src/include/cmsenv.h").read_text(), flags=re.S)
    return "".join(re.findall(r"{([^{]*)} cmsenv_case;", header)).split()


def test_a_case_has_only_gained_fields_at_its_end():
    """abi.suppr would also let a field be changed, if another is added."""
    before, now = fields_of_a_case(OLD_SOURCE), fields_of_a_case(ROOT)
    assert now and now[:len(before)] == before


def test_abidiff_sees_a_changed_function(file, tmp_path):
    source = file(b"int cmsenv_version(int changed) { return changed; }", "broken.c")
    tool("cc", "-g", "-shared", source, "-o", tmp_path / "broken.so")
    assert "1 Changed" in abi_changes(tmp_path / "broken.so", tmp_path)


def test_a_program_linked_against_it_gives_the_same_results(old_suite, tmp_path):
    program = tmp_path / "program"
    tool("cc", Path(__file__).with_name("program.c"), "-I", OLD_SOURCE / "src/include", "-L",
         OLD_BUILD, "-lcmsenv", "-o", program)
    results = []
    for build in (OLD_BUILD, BUILD):
        environment = {**os.environ, "LD_LIBRARY_PATH": str(build)}
        assert str(build).encode() in tool("ldd", program, env=environment)
        results.append(tool(program, stdin=(old_suite.folder / "rsa.pem").read_bytes(),
                            env=environment).decode().splitlines())
    assert results[1] == results[0] and len(results[0]) > 30


@pytest.mark.parametrize("form", ["der", "pem", "smime"])
@pytest.mark.parametrize("profile", ["modern", "compat", "rfc3211"])
def test_what_it_writes_opens(old_suite, plain, profile, form):
    rsa, ec = old_suite.folder / "rsa.pem", old_suite.folder / "p384.pem"
    pairs = [(QUICK, PASS), ([*PASS, "--kdf", "scrypt", "--scrypt-cost", "16"], PASS), (KEK, KEK),
             ([*KEK, "--kek-id", "01"], KEK), (["--to", ec], ["--key", ec]),
             *[(["--to", rsa, "--rsa", scheme], ["--key", rsa])
               for scheme in ("oaep", "kem", "kemri")]]
    for recipient, credential in pairs:
        options = [*recipient, "--profile", profile, "--format", form]
        for message in (old("encrypt", plain, *options), old("encrypt", *options, stdin=PLAINTEXT)):
            assert decrypt(message.stdout, *credential) == PLAINTEXT


def test_its_subcommands_and_options_are_all_there():
    commands = re.findall(r"^  (\w+)  ", old("--help").stdout.decode(), re.M)
    assert len(commands) >= 8
    for command in commands:
        options = [{(name, bool(value)) for name, value in
                    re.findall(r"^  (--[\w-]+) ([A-Z]*)", result.stdout.decode(), re.M)}
                   for result in (old(command, "--help"), run(command, "--help-all"))]
        assert options[0], command
        assert all(is_left_out(name, command) for name, _ in options[0] - options[1]), command


def is_within(before, after):
    """Whether JSON has kept every key and value, apart from the wording of problems."""
    if isinstance(before, dict):
        return all(key in after and (key == "problem" or is_within(value, after[key]))
                   for key, value in before.items())
    if isinstance(before, list):
        return len(before) == len(after) and all(map(is_within, before, after))
    return before == after


def test_decrypt_ends_as_it_did(old_suite):
    for case in old_suite.cases:
        result = run("decrypt", old_suite.folder / case["file"],
                     *case_credentials(old_suite.folder, case), status=None)
        assert result.returncode == case["status"], case["name"]
        assert result.stdout.hex() == case.get("plaintext", ""), case["name"]


def test_inspect_keeps_its_keys_and_values(old_suite):
    for case in old_suite.cases:
        arguments = ["inspect", "--json", old_suite.folder / case["file"]]
        before = old(*arguments)
        after = run(*arguments, status=before.returncode)
        assert before.returncode or is_within(json.loads(before.stdout), json.loads(after.stdout))


# Cases that a release judged wrongly.
CORRECTED = {"invalid-pwri-kek-missing-aes-key-wrap"}


def test_lint_keeps_its_keys_and_findings(old_suite):
    def essence(report):
        # Input that is cut short between two fields may be reported under either.
        return {(each["rule"], each["severity"], each["offset"], *sorted(each),
                 each["rule"] == "encoding" or each["field"]) for each in report["findings"]}

    for case in old_suite.cases:
        if case["name"] not in CORRECTED:
            arguments = ["lint", "--json", old_suite.folder / case["file"]]
            before, after = old(*arguments), run(*arguments, status=None)
            reports = [json.loads(result.stdout) for result in (before, after)]
            is_corrected = any(each["rule"] in MISSED for each in reports[1]["findings"])
            assert after.returncode == (3 if is_corrected else before.returncode), case["name"]
            assert reports[0].keys() <= reports[1].keys()
            assert essence(reports[0]) <= essence(reports[1]), case["name"]


def test_the_suite_s_manifest_keeps_its_keys(old_suite, suite):
    def keys(cases):
        return {key for case in cases for key in case}

    assert keys(old_suite.cases) <= keys(suite.cases.values())
