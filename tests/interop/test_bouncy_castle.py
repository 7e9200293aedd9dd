"""Both directions against Bouncy Castle."""

from pathlib import Path

import pytest
from grading import conform
from harness import PASS, PLAINTEXT, QUICK, ROOT, decrypt, encrypt, in_one_build, run, tool
from peers import FEATURES, Peer

JARS = ("bcpkix", "bcprov", "bcutil", "gson")
CLASS_PATH = ":".join(f"/usr/share/java/{name}.jar" for name in JARS)


def ask(requests):
    lines = "".join("\t".join(map(str, request)) + "\n" for request in requests)
    peer = Path(__file__).with_name("Peer.java")
    return tool("java", "-cp", CLASS_PATH, peer, stdin=lines.encode()).decode().splitlines()


def test_we_open_their_messages():
    contents = ["DES_EDE3_CBC", "AES128_CBC", "AES192_CBC", "AES256_CBC", "CAMELLIA256_CBC",
                "AES128_GCM", "AES256_GCM"]
    keks = ["DES_EDE3_CBC", "AES128_CBC", "AES192_CBC", "AES256_CBC"]
    prfs = [f"HMacSHA{bits}" for bits in (1, 224, 256, 384, 512)]
    requests = [["seal", PLAINTEXT.hex(), "secret", content, kek, prfs[(i + k) % len(prfs)]]
                for i, content in enumerate(contents) for k, kek in enumerate(keks)]
    opened = [decrypt(bytes.fromhex(message), *PASS) for message in ask(requests)]
    assert opened == [PLAINTEXT] * len(requests)


def test_they_open_each_profile_from_a_file_and_a_pipe(plain, tmp_path):
    paths = []
    for profile in ("modern", "compat", "rfc3211"):
        paths += [tmp_path / f"{profile}.der", tmp_path / f"{profile}.ber"]
        run("encrypt", plain, "-o", paths[-2], *QUICK, "--profile", profile)
        paths[-1].write_bytes(encrypt(*QUICK, "--profile", profile))
    assert b"cmsenv-aead" in paths[0].read_bytes()
    assert ask(["open", path, "password", "secret"] for path in paths) == [PLAINTEXT.hex()] * 6


def their_answers(folder, cases):
    def request(case):
        kind = next(kind for kind in ("password", "kek", "key") if kind in case)
        secret = folder / case[kind] if kind == "key" else case[kind]
        return ["open", folder / case["file"], kind, secret]

    return ask(map(request, cases))


@pytest.fixture(scope="module")
def peer(suite, tmp_path_factory):
    return Peer("Bouncy Castle", suite, tmp_path_factory.mktemp("probes"), their_answers)


@pytest.mark.parametrize("feature", FEATURES)
def test_they_open_the_valid_vectors(peer, feature):
    peer.check(feature)


JAVA = ["--batch", "--timeout", 60, "--", "java", "-cp", CLASS_PATH]


@in_one_build()
def test_they_wrap_rightly_and_state_a_wrong_version_at_most():
    report, failures = conform("--writer", *JAVA, Path(__file__).with_name("Peer.java"), "batch",
                               status=None)
    assert report["passed"] >= 28
    assert all(each["cause"] == "envelope-version" for each in failures.values())


@in_one_build()
def test_the_java_driver():
    """It takes the first password recipient, as most programs do, and the gate says so."""
    report, failures = conform("--required", *JAVA, ROOT / "docs/examples/BatchDriver.java")
    assert report["passed"] > 150 and "required-password-accents" not in failures
    assert failures["required-second-password-recipient"]["error_output"]


def test_they_open_the_fields_that_we_write(keys, file):
    fields = ["--content-type", "2.999.7", "--attr", "2.999.1=0500", "--originator",
              keys["other"].cert]
    messages = [encrypt(*QUICK, "--profile", "compat", *fields),
                encrypt("--to", keys["rsa"].cert, "--rsa", "pkcs1", "--format", "der", *fields)]
    paths = [file(message, str(number)) for number, message in enumerate(messages)]
    answers = ask([["open", paths[0], "password", "secret"],
                   ["open", paths[1], "key", keys["rsa"].key]])
    assert answers == [PLAINTEXT.hex()] * 2
