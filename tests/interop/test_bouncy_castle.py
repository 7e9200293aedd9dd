"""Both directions against Bouncy Castle."""

import re
from pathlib import Path

from harness import PASS, PLAINTEXT, QUICK, decrypt, encrypt, run, tool

CLASS_PATH = ":".join(f"/usr/share/java/{name}.jar" for name in ("bcpkix", "bcprov", "bcutil"))

# What Bouncy Castle 1.72 cannot read, and why.
BEYOND_BOUNCY_CASTLE = {
    "rsa-kem|kemri|scrypt|rc2-sized|blowfish": "it does not have them in CMS",
    "raw-kek": "it takes no KEK for a password recipient",
    "^kek-(camellia|des-cbc|cast5|rc2|two-key)": "its KEK ciphers are AES and three-key Triple-DES",
    "pbkdf2-(no-null|ipsec)": "it knows a prf only by RFC 8018's OIDs, with a NULL",
    "password-empty": "it refuses an empty password",
    "detached": "it needs the content attached",
    "auth-attrs|auth-enveloped-inner-type": "it cannot check authAttrs for a password recipient",
}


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
    assert ask(["open", path, "password", "secret"] for path in paths) == [PLAINTEXT.hex()] * 6


def test_they_open_the_valid_vectors(suite):
    def request(case):
        kind = next(kind for kind in ("password", "kek", "key") if kind in case)
        secret = suite.folder / case[kind] if kind == "key" else case[kind]
        return ["open", suite.folder / case["file"], kind, secret]

    beyond = re.compile("|".join(BEYOND_BOUNCY_CASTLE))
    cases = [case for name, case in suite.cases.items()
             if case["valid"] and not beyond.search(name)]
    answers = zip(cases, ask(map(request, cases)), strict=True)
    failed = {case["name"]: answer for case, answer in answers if answer != case["plaintext"]}
    assert failed == {} and len(cases) > 130
