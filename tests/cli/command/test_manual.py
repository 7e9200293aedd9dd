"""Runs each command that the manual shows outside the recipes, and types `password` if asked."""

import os
import re
import select
import shutil
import subprocess

import pytest
from harness import BUILD, MALFORMED, OK, PLAINTEXT, ROOT, encrypt, openssl, run

PAGES = [ROOT / "README.md", *sorted({*ROOT.glob("docs/*.md")} - {ROOT / "docs/recipes.md"})]
BLOCKS = [pytest.param(block, id=f"{page.stem}-{number}") for page in PAGES
          for number, block in enumerate(re.findall(r"^```\w*\n(.*?)^```", page.read_text(),
                                                    re.M | re.S))
          if re.search("^cmsenv [a-z]", block, re.M)]
# A command within a sentence is whole if it names a file.
WHOLE = r"`((?:cmsenv \w+|openssl cms [^`]*-in) (?:\w+\.\w+|FILE|DIR)[^`]*)`"
IN_SENTENCES = [" ".join(line.split()) for page in PAGES
                for line in re.findall(WHOLE, page.read_text())]
assert len(BLOCKS) >= 12 and len(IN_SENTENCES) >= 8
QUICK = ["--pass", "pass:password", "--iterations", "1000"]


def run_typing(line, folder):
    master, slave = os.openpty()
    process = subprocess.Popen(
        ["setsid", "--ctty", "--wait", "bash", "-o", "pipefail", "-c", line], cwd=folder,
        stdin=slave, stdout=slave, stderr=slave,
        env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"})
    screen = b""
    while process.poll() is None or select.select([master], [], [], 0)[0]:
        if select.select([master], [], [], 0.05)[0]:
            screen += os.read(master, 1 << 16)
            if re.search(rb"(?i)(password|passphrase|again)[^\n]*: $", screen[-200:]):
                os.write(master, b"password\n")
    os.close(master)
    os.close(slave)
    return process.returncode, screen


@pytest.fixture
def folder(keys, file, tmp_path):
    ada = keys["rsa"]
    for name in ("team", "Maildir"):
        (tmp_path / name).mkdir()
    for source, name in ((ada.key, "old.key"), (keys["p256"].cert, "new.crt"),
                         (keys["other"].cert, "team")):
        shutil.copy(source, tmp_path / name)
    mail = encrypt("--to", ada.cert, "--format", "smime")
    for name, data in {
        "report.pdf": PLAINTEXT, "report.p7m": encrypt(*QUICK), "cek.bin": bytes(range(16)),
        "kek.txt": b"ab" * 16, "old.p7m": encrypt("--to", ada.cert), "mail.eml": mail,
        "Maildir/1": mail, "yours.der": run("wrap", "--cek", "hex:" + "ab" * 16, *QUICK).stdout,
        "ada.p12": openssl("pkcs12", "-export", "-in", ada.cert, "-inkey", ada.key,
                           "-passout", "pass:password"),
        "invoice.xml.p7m": openssl("cms", "-sign", "-nodetach", "-signer", ada.cert,
                                   "-inkey", ada.key, stdin=PLAINTEXT),
        "yours": b'#!/bin/sh\nexec cmsenv wrap --cek "hex:$1" --pass "pass:$2" --iterations 1000',
        "your-decoder": b'#!/bin/sh\nexec cmsenv decrypt "$1" --pass "pass:$2"',
    }.items():
        file(data, name).chmod(0o700)
    return tmp_path


@pytest.mark.parametrize("block", BLOCKS)
def test_a_block_of_commands(folder, block):
    for line in block.replace("\\\n", "").splitlines():
        status, screen = run_typing(line, folder)
        # OpenSSL fails some cases as a decoder, as the manual says.
        assert status == (MALFORMED if "-- openssl cms -decrypt" in line else OK), (line, screen)
    if "opened.pdf" in block:
        assert (folder / "opened.pdf").read_bytes() == PLAINTEXT


@pytest.mark.parametrize("line", IN_SENTENCES)
def test_a_command_within_a_sentence(folder, line):
    status, screen = run_typing(line.replace("FILE", "report.p7m").replace("TEXT", "password"),
                                folder)
    assert status == OK, screen
