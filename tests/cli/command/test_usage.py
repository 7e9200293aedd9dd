"""Help, mistakes, and the documents that describe the command."""

import re

import pytest
from harness import COMMAND, PASS, QUICK, ROOT, USAGE, run, tool

COMMANDS = ["encrypt", "decrypt", "inspect", "lint", "rewrap", "wrap", "unwrap", "vectors",
            "capability", "dump", "build", "mutate", "conform", "peel", "reencrypt"]


def test_version_names_the_engine_and_the_libraries():
    first, *rest = run("--version").stdout.decode().splitlines()
    assert re.fullmatch(r"cmsenv \d+\.\d+\.\d+ \(engine: (nettle|mbedtls)\)", first)
    libraries = dict(line.split(": ", 1) for line in rest)
    assert libraries["mbedTLS"][0].isdigit() and libraries["libsodium"][0].isdigit()
    assert libraries["Nettle"].startswith("absent") == ("mbedtls" in first)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_ends_with_an_example_and_the_manuals_keep_up(command):
    text = run(command, "--help").stdout.decode()
    assert text.splitlines()[-1].startswith(f"  cmsenv {command} ")
    assert run("help", command).stdout.decode() == text and len(text.splitlines()) <= 30
    text = run(command, "--help-all").stdout.decode()
    assert f"  {command} " in run("--help").stdout.decode()
    for manual in ("*.md", "cmsenv.1"):
        pages = (ROOT / "docs").glob(manual)
        words = "".join(page.read_text() for page in pages).replace("\\-", "-")
        assert not [name for name in re.findall(r"^  (--[\w-]+)", text, re.M) if name not in words]


@pytest.mark.parametrize("arguments, words", [
    ([], "Commands:"),
    (["encypt"], "did you mean encrypt?"),
    (["nonsense"], "--help"),
    (["decrypt", "-passwd"], "did you mean --pass?"),
    (["decrypt", "--nonsense"], "--help-all"),
    (["encrypt", "--armor"], "did you mean --format pem?"),
    (["encrypt", "-r", "ada.crt"], "did you mean --to?"),
    (["encrypt", "--ciper", "x"], "did you mean --cipher?"),
    (["encrypt", "--cipher", "aes-265-gcm"], "aes-256-gcm"),
    (["encrypt", *PASS, "--cipher", "des-cbc"], "--allow-legacy"),
    (["encrypt", *PASS, "--pwri", "draft"], "--allow-legacy"),
    (["encrypt", "--cipher", "rc2-41-cbc"], "steps of 8"),
    (["encrypt", "--cipher", "aes-128-ccm"], "aes-256-gcm"),
    (["capability", "--kem-kdf", "hkdf-sha256"], "no HKDF"),
    (["encrypt", "--profile", "new"], "modern, compat, rfc3211"),
    (["encrypt", "--format", "xer"], "der, pem, smime"),
    (["encrypt", "--prf", "md5"], "sha1, sha224"),
    (["encrypt", "--wrap", "x"], "aes-128-wrap"),
    (["encrypt", "--kem-kdf", "kdf3"], "kdf3-sha256"),
    (["encrypt", "--ukm", "0g"], "hex"),
    (["encrypt", "--iterations", "0"], "from 1 to"),
    (["encrypt", "--iterations", "-5"], "from 1 to"),
    (["encrypt", "--iterations", "9" * 30], "from 1 to"),
    (["encrypt", "--scrypt-cost", "1000"], "power of two"),
    (["encrypt", "--iterations"], "needs a value"),
    (["encrypt", "--keyid=no"], "no value"),
    (["encrypt", "-o", "-", "-o", "-"], "twice"),
    (["encrypt", "a", "b"], "too many"),
    (["encrypt", *PASS, "--kek-cipher", "aes-256-ecb"], "needs a CBC cipher"),
    (["encrypt", *PASS, "--kek-cipher", "aes-256-ofb"], "needs a CBC cipher"),
    (["encrypt", *PASS, "--kek-cipher", "des-cbc"], "too weak"),
    (["encrypt", *PASS, "--rsa", "kem"], "--rsa has no effect"),
    (["encrypt", *QUICK, "--kdf", "scrypt"], "--iterations has no effect"),
    (["encrypt", *PASS, "--kek-id", "01"], "--kek"),
    (["encrypt", "--kek", "hex:0011"], "2 bytes"),
    (["encrypt", "--kek", "hex:001"], "hex"),
    (["encrypt", "--kek", "hex:" + "00" * 24, "--kek-id", "01", "--wrap", "des3"], "Triple-DES"),
    (["encrypt", "--pass", "env:CMSENV_NOT_SET"], "not set"),
    (["encrypt", "--pass", "fd:x"], "whole number"),
    (["encrypt", "--pass", "file:/dev/zero"], "too long"),
    (["encrypt", "--pass", "stdin"], "standard input"),
    (["decrypt", "--cipher", "aes-256-gcm"], "no option --cipher"),
    (["decrypt", *PASS, "--cert", "x"], "--key"),
    (["wrap", *PASS], "--cek"),
    (["wrap", "--cek", "hex:00112233", *PASS], "5 to 255"),
    (["wrap", "--cek", "hex:0011223344", *PASS, *PASS], "exactly one"),
    (["wrap", "--cek", "hex:0011223344", "--kek", "hex:" + "00" * 16, "--kek-id", "01"], "of 8"),
    (["vectors"], "folder"),
    (["vectors", "x", "--syntax", "2002"], "1988, 1997"),
    (["lint", "--engine", "nettle"], "auto, mbedtls"),
    (["build", "--engine", "auto"], "--engine"),
    (["capability", "--syntax", "1997"], "--syntax"),
])
def test_mistakes(arguments, words):
    result = run(*arguments, status=USAGE)
    assert words in result.error and result.stdout == b""


def test_a_misplaced_password_is_not_repeated():
    for arguments in (["--pass", "hunter2"], ["--password=hunter2"]):
        assert "hunter2" not in run("encrypt", *arguments, status=USAGE).error


def test_completion():
    def complete(*words):
        script = (f'source "$0"; COMP_WORDS=("$@"); COMP_CWORD={len(words)}; _cmsenv "$1"; '
                  'echo "${COMPREPLY[@]}"')
        return tool("bash", "-c", script, ROOT / "generated/options/completion.bash", COMMAND,
                    *words)

    assert complete("re") == b"rewrap reencrypt\n"
    assert complete("decrypt", "--req") == b"--require-auth\n"
    assert complete("encrypt", "--profile", "c") == b"compat\n"
