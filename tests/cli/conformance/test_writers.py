"""conform --writer."""

import pytest
from grading import batch_of, conform, results_of
from harness import COMMAND, OK, QUICK, USAGE, in_one_build, run
from mistaken_writer import MISTAKES

WRAP = [COMMAND, "wrap", "--cek", "hex:{cek}", "--pass", "pass:{password}", *QUICK[2:]]
ENCRYPT = [COMMAND, "encrypt", "--pass", "pass:{password}", *QUICK[2:]]


def graded(mistake, *options, **status):
    return conform("--writer", *options, *batch_of("mistaken_writer.py", mistake), **status)


def test_a_right_writer_passes_and_few_iterations_are_advice():
    report, _ = graded("none", status=OK)
    assert (report["passed"], report["skipped"]) == (41, 0)
    assert [line.split(":")[0] for line in report["advice"]] == ["few-iterations"]


@in_one_build()
@pytest.mark.parametrize("mistake", MISTAKES)
def test_each_mistake_fails_and_is_named(mistake):
    _, failures = graded(mistake, "--required")
    for name in ("cek-16-bytes", "cek-24-bytes", "cek-32-bytes", "message-17-bytes"):
        assert failures[name]["cause"] == "key-block" and mistake in failures[name]["explanation"]


@pytest.mark.parametrize("mistake, words, names", [
    ("same salt", "same salt", ["repeated"]),
    ("same IV", "same IV", ["repeated"]),
    ("same padding", "same padding", ["repeated"]),
    ("Latin-1", "", ["password-accents", "password-beyond-latin-1"]),
    ("cut password", "wrong password", ["password-long", "password-longer"]),
    ("trimmed password", "wrong password", ["password-spaces"])])
def test_mistakes_that_few_cases_show(mistake, words, names):
    _, failures = graded(mistake, "--required")
    assert set(failures) == {f"{form}-{name}" for form in ("cek", "message") for name in names}
    assert all(words in each["explanation"] for each in failures.values())
    assert mistake != "Latin-1" or mistake in failures["cek-password-accents"]["explanation"]


@pytest.mark.parametrize("mistake, case, result, words", [
    ("no tag", "cek-16-bytes", "nonconforming", "[3]"),
    ("no tag", "message-1-bytes", "nonconforming", "lacks its tag"),
    ("explicit tag", "cek-16-bytes", "nonconforming", "explicit"),
    ("tag [2]", "cek-16-bytes", "nonconforming", "RecipientInfo"),
    ("version", "cek-16-bytes", "nonconforming", "version"),
    ("one block", "cek-12-bytes", "nonconforming", "two or more"),
    ("another key", "cek-16-bytes", "unreadable", "another key"),
    ("another key", "message-1-bytes", "unreadable", "tag or padding"),
    ("another plaintext", "message-1-bytes", "unreadable", "2 bytes")])
def test_other_mistakes(mistake, case, result, words):
    failure = graded(mistake, "--case", case)[1][case]
    assert failure["result"] == result and words in failure["explanation"]


@pytest.mark.parametrize("command", [
    WRAP, ["sh", "-c", '"$@" | base64', "-", *WRAP], [*ENCRYPT, "{plaintext}", "-o", "{output}"],
    [*ENCRYPT, "--format", "smime"]], ids=["der", "base64", "files", "stdin-smime"])
def test_commands_and_forms(command):
    assert conform("--writer", "--", *command, status=OK)[0]["passed"] in (13, 28)


def test_openssl_writes_rightly():
    report, _ = conform("--writer", "--", "openssl", "cms", "-encrypt", "-binary", "-aes128", "-in",
                        "{plaintext}", "-pwri_password", "{password}", status=OK)
    assert report["passed"] == 13


def test_only_the_usual_sizes_are_required():
    picky = ["sh", "-c", '[ $((${#0} % 16)) = 0 ] && exec "$@"', "{cek}", *WRAP]
    assert results_of(conform("--writer", "--", *picky)[1]) == {"refused"}
    assert conform("--writer", "--required", "--", *picky, status=OK)[0]["unsupported"] > 10


def test_a_baseline(file):
    report = run("conform", "--json", "--writer", *batch_of("mistaken_writer.py", "same IV"),
                 status=None).stdout
    graded("same IV", "--baseline", file(report), status=OK)
    assert graded("Latin-1", "--baseline", file(report))[0]["worse"] == 4


def test_what_is_no_recipient_is_kept(tmp_path):
    _, failures = conform("--writer", "--keep", tmp_path, "--", "echo", "{cek}", "{password}")
    assert results_of(failures) == {"nonconforming"}
    cek = (tmp_path / "cek-5-bytes.cek").read_text()
    assert (tmp_path / "cek-5-bytes.p7m").read_text() == cek + " correct horse\n"


@pytest.mark.parametrize("words", [["--", "true", "{cek}"], ["--mutants", "5", "--", *WRAP],
                                   ["--", "true", "{cek}{plaintext}{password}"],
                                   ["--only", "kek", "--", *WRAP]])
def test_usage(words):
    run("conform", "--writer", *words, status=USAGE)
