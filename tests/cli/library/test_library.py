"""The library as other programs meet it: its header, its names and the examples."""

import os
import re
import subprocess
import time

import pytest
from harness import BUILD, PASS, PLAINTEXT, ROOT, run, tool, unsanitized

HEADER = ROOT / "src/include/cmsenv.h"
ENVIRONMENT = {**os.environ, "PASSWORD": "secret", "LD_LIBRARY_PATH": str(BUILD)}


@pytest.mark.parametrize("compiler", ["cc -x c -std=c99", "c++ -x c++ -std=c++11"])
def test_the_header_compiles_alone(compiler):
    assert tool(*compiler.split(), "-Wall", "-Wextra", "-pedantic", "-Werror", "-fsyntax-only",
                HEADER) == b""


@unsanitized
@pytest.mark.parametrize("library, option, names", [("libcmsenv.so", "-D", r"\S+"),
                                                    ("libcmsenv.a", "-g", r"(?!cmsenv_inner_)\S+")])
def test_only_the_header_s_names_are_exported(library, option, names):
    declared = set(re.findall(r"\b(cmsenv_\w+)\(", HEADER.read_text()))
    listing = tool("nm", option, "--defined-only", BUILD / library).decode()
    assert set(re.findall(rf"^\w+ \w ({names})", listing, re.M)) == declared


def test_the_soname():
    assert b"[libcmsenv.so.1]" in tool("readelf", "-d", BUILD / "libcmsenv.so")


def test_example_that_makes_a_recipient():
    info = tool(BUILD / "tests/make_pwri", stdin=b"sixteen byte CEK", env=ENVIRONMENT)
    run("lint", "--strict", stdin=info)
    assert bytes.fromhex(run("unwrap", *PASS, stdin=info).stdout.decode()) == b"sixteen byte CEK"


def test_example_that_streams(sealed):
    assert tool(BUILD / "tests/decrypt_stream", stdin=sealed, env=ENVIRONMENT) == PLAINTEXT


def test_example_that_polls(sealed, tmp_path):
    """The second stream ends while the first still waits for its input."""
    paths = [tmp_path / name for name in ("slow", "slow.out", "quick", "quick.out")]
    os.mkfifo(paths[0])
    paths[2].write_bytes(sealed)
    with subprocess.Popen([BUILD / "tests/poll_streams", *paths], env=ENVIRONMENT) as process:
        with paths[0].open("wb", buffering=0) as slow:
            slow.write(sealed[:50])
            while not (paths[3].exists() and paths[3].read_bytes() == PLAINTEXT):
                assert process.poll() is None
                time.sleep(0.01)
            slow.write(sealed[50:])
    assert process.returncode == 0 and paths[1].read_bytes() == PLAINTEXT
