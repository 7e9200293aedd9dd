"""Runs the command under test, which the variable CMSENV_BUILD locates."""

import csv
import functools
import json
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CMSENV_BUILD", ROOT / "build/test"))
COMMAND = str(BUILD / "cmsenv")
CORPUS = Path(os.environ.get("CMSENV_CORPUS", ROOT.parent / "shared/corpus"))
DATA = ROOT / "tests/data"
SANITIZED = bool(os.environ.get("CMSENV_SANITIZED"))
# Options for every run, such as "syntax=1997 engine=mbedtls".
EXTRA = ["--" + option for option in os.environ.get("CMSENV_OPTIONS", "").split()]

OK, DENIED, USAGE, MALFORMED, UNSUPPORTED, LIMIT, SYSTEM = range(7)
PLAINTEXT = b"Forty-three bytes of text, and no more.\r\n\x00\xff"
PASS = ["--pass", "pass:secret"]
QUICK = [*PASS, "--iterations", "1000"]

# A sanitizer's usual exit status is 1, which would pass for a wrong password.
os.environ["ASAN_OPTIONS"] = os.environ["UBSAN_OPTIONS"] = "exitcode=99"

unsanitized = pytest.mark.skipif(SANITIZED, reason="sanitizers change memory use and preloading")


def run(*arguments, status=OK, stdin=b"", **options):
    """Runs cmsenv with no terminal, and checks its status unless that is None."""
    result = subprocess.run(
        [COMMAND, *map(str, arguments[:1]), *EXTRA, *map(str, arguments[1:])],
        input=stdin,
        capture_output=True,
        start_new_session=True,
        timeout=120,
        **options,
    )
    result.error = result.stderr.decode()
    assert result.returncode == status or status is None, result.error
    assert result.returncode in range(7), result.error
    assert result.returncode == OK or result.error, "a failure must say why"
    assert not re.search(r"\\u000[123](max|allow|it needs)", result.error), "a mark was not worded"
    return result


def encrypt(*arguments, plaintext=PLAINTEXT):
    """Returns a message with indefinite lengths, since its content comes through a pipe."""
    return run("encrypt", *arguments, stdin=plaintext).stdout


def decrypt(message, *arguments):
    return run("decrypt", *arguments, stdin=message).stdout


def refusal(status, message, *arguments):
    """Returns the error of a decryption that must fail."""
    return run("decrypt", *arguments, stdin=message, status=status).error


def inspect(message):
    return json.loads(run("inspect", "--json", stdin=message).stdout)


def findings(message):
    return json.loads(run("lint", "--json", stdin=message, status=None).stdout)["findings"]


def tool(*arguments, stdin=b"", **options):
    """Runs another program, which must succeed, and returns its output."""
    result = subprocess.run(list(map(str, arguments)), input=stdin, capture_output=True, **options)
    assert result.returncode == 0, (result.stdout + result.stderr).decode(errors="replace")
    return result.stdout


def openssl(*arguments, **options):
    return tool("openssl", *arguments, **options)


@functools.cache
def has(library):
    """Whether an optional library is there, by its name in --version."""
    lines = run("--version").stdout.decode().splitlines()
    return not dict(line.split(": ", 1) for line in lines[1:])[library].startswith("absent")


def needs(*libraries):
    for library in libraries:
        if not has(library):
            pytest.skip(f"{library} is not there")


def in_one_build():
    """A mark for a slow test whose result does not depend on the build."""
    return pytest.mark.skipif(SANITIZED or not has("Nettle"), reason="the default build runs this")


def skip_if_a_library_is_missing(result):
    """For a run that may need any of them. Its error must name one that is indeed absent."""
    libraries = ("Nettle", "libgcrypt", "LibTomCrypt", "libfips203", "p11-kit", "Jansson", "zlib",
                 "ARIA")
    named = [name for name in libraries if name in result.error]
    if result.returncode == UNSUPPORTED:
        needs(*named)


def corpus_rows(keep=lambda row: True, folder="."):
    """Parameters for a test over a manifest of the corpus: one visible skip if it is not there."""
    manifest = CORPUS / folder / "manifest.tsv"
    if not manifest.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="the corpus is not there"))]
    with manifest.open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [pytest.param({**row, "folder": manifest.parent}, id=row["path"])
                for row in rows if keep(row)]


def row_credentials(row):
    """The options that open a row of one of the corpus's manifests."""
    if "arguments" in row:
        return [row["folder"] / word if os.path.isfile(row["folder"] / word) else word
                for word in shlex.split(row["arguments"])]
    kind, secret = row["secret_kind"], row["secret"]
    is_encrypted_data = row.get("expect") == "other" or "encrypted-data" in row.get("needs", "")
    if kind == "key" and re.search("rc4|-ofb|-cfb", row["path"]):
        return [*row_credentials({**row, "path": ""}), "--allow-legacy"]
    if kind == "cek" or (kind == "kek" and is_encrypted_data):
        return ["--cek", "hex:" + secret]
    if kind == "key":
        passphrase = row.get("key_pass", "-")
        return ["--key", row["folder"] / secret,
                *["--key-pass", "pass:" + passphrase] * (passphrase != "-")]
    if kind == "kek":
        return ["--kek", "hex:" + secret]
    return ["--pass", "pass:" + secret]


def case_credentials(suite, case):
    """The options that open a case of the conformance suite."""
    content = ["--content", suite / case["content"]] if "content" in case else []
    if "password" in case:
        return ["--pass", "pass:" + case["password"], *content]
    if "kek" in case:
        return ["--kek", "hex:" + case["kek"], *content]
    return ["--key", suite / case["key"], *content]


as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as several users")
