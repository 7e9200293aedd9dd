"""Holds another decoder to the valid cases of the conformance suite.

What a peer can read depends on its version. So each feature that a peer may lack has a probe: a
message with that feature, which cmsenv did not write. A peer that opens the probe must open our
cases too. One that does not is skipped for that feature, visibly.
"""

import functools
import hashlib
import re

import probes
import pytest
from der import Envelope, Node, attribute, oid, sequence
from harness import PLAINTEXT, UNSUPPORTED, case_credentials, corpus_rows, openssl, run
from reference_writer import auth_enveloped, enveloped, password_recipient, with_long_lengths


def recipient(password="secret", **options):
    return functools.partial(password_recipient, password=password, **options)


def cbc(content="aes", **options):
    return {"message": enveloped(PLAINTEXT, recipient(**options), content),
            "password": options.get("password", "secret")}


def gcm(**options):
    return {"message": auth_enveloped(PLAINTEXT, recipient(), **options), "password": "secret"}


def long_lengths():
    return {"message": with_long_lengths(cbc()["message"]), "password": "secret"}


def unauthenticated_attributes():
    envelope = Envelope(bytes(gcm()["message"]))
    envelope.body.value.append(Node(0xA2, [attribute("2.999.1", oid("2.999.2"))]))
    return {"message": envelope, "password": "secret"}


def detached():
    envelope = Envelope(bytes(cbc()["message"]))
    content = envelope.content_info.value.pop().value
    return {"message": envelope, "password": "secret", "ciphertext": content}


def rc2_from_openssl():
    message = openssl("cms", "-encrypt", "-binary", "-outform", "der", "-provider", "legacy",
                      "-provider", "default", "-rc2-cbc", "-pwri_password", "secret",
                      stdin=PLAINTEXT)
    return {"message": message, "password": "secret"}


def ml_kem_from_the_corpus():
    rows = [each.values[0] for each in corpus_rows(lambda row: "lamps-cms-kyber" in row["path"])]
    if not rows[0]:
        pytest.skip("the corpus is not there")
    return {"message": (rows[0]["folder"] / rows[0]["path"]).read_bytes(),
            "private_key": (rows[0]["folder"] / rows[0]["secret"]).read_bytes(),
            "sha256": rows[0]["sha256"]}


# Each feature's pattern finds the cases that use it, by name.
PROBED = {
    "long lengths": ("ber-(long-lengths|everything)", long_lengths),
    "authAttrs": ("auth-attrs|auth-enveloped-inner-type", lambda: gcm(has_attributes=True)),
    "unauthAttrs": ("^auth-enveloped.*-attributes", unauthenticated_attributes),
    "a nonce of another size": ("gcm-nonce", lambda: gcm(nonce_size=16)),
    "an unstated tag length": ("gcm-tag-default", lambda: gcm(tag_size=None)),
    "detached content": ("detached", detached),
    "an empty password": ("password-empty", lambda: cbc(password="")),
    "a prf with no NULL": ("pbkdf2-no-null", lambda: cbc(prf=sequence(oid("1.2.840.113549.2.9")))),
    "the IPsec prf": ("pbkdf2-ipsec",
                      lambda: cbc(prf=sequence(oid("1.3.6.1.5.5.8.1.2")), digest="sha1")),
    "an RC2 KEK": ("^kek-rc2", rc2_from_openssl),
    **{f"{name} content": (f"content-{name}", functools.partial(cbc, name))
       for name in ("cast5", "blowfish")},
    **{f"a {name} KEK": (f"^kek-{name}(-|$)", functools.partial(cbc, cipher=name))
       for name in ("camellia", "des", "cast5", "blowfish")},
    "RSA-KEM": ("rsa-kem", lambda: probes.rsa_kem(is_kemri=False)),
    "KEMRecipientInfo": ("kemri", lambda: probes.rsa_kem(is_kemri=True)),
    "scrypt": ("scrypt", probes.scrypt),
    "a password recipient with no KDF": ("raw-kek", probes.no_kdf),
    "KEK recipients with other wraps than AES": ("kekri-(camellia|des3)", probes.camellia_wrap),
    "RC2 with unusual sizes": ("rc2-(sized|200)", lambda: probes.old_kek("rc2", 32)),
    "IDEA content": ("content-idea", lambda: probes.old_content("idea")),
    "an IDEA KEK": ("kek-idea", lambda: probes.old_kek("idea")),
    "RC5 and Skipjack": ("rc5|skipjack", lambda: probes.old_content("rc5")),
    "AES-CCM": ("ccm", probes.ccm),
    "ChaCha20-Poly1305": ("chacha", probes.chacha),
    "key wrap with padding": ("wrap-pad", probes.padded_wrap),
    "the AES key wrap for a password": ("pwri-aes", probes.aes_wrap_for_a_password),
    "authEnc": ("^auth-enc-", probes.auth_enc),
    "CEK derivation": ("cek-hkdf", probes.derived_cek),
    "X25519 and X448": ("x25519|x448", probes.curve25519),
    "ML-KEM": ("ml-kem", ml_kem_from_the_corpus),
}

BASICS = "the basics"
FEATURES = [BASICS, *PROBED]


def features_of(name):
    return {feature for feature, (pattern, _) in PROBED.items()
            if re.search(pattern, name)} or {BASICS}


def save_probe(folder, number, probe):
    """Returns the probe as a case, in the form that the suite's manifest has."""
    case = {"file": f"{number}.p7m", "sha256": hashlib.sha256(PLAINTEXT).hexdigest(), **probe}
    for part, name in (("message", "file"), ("ciphertext", "content"), ("private_key", "key")):
        if part in probe:
            case[name] = f"{number}.{part}"
            (folder / case[name]).write_bytes(bytes(case.pop(part)))
    # A broken probe would look like a peer's weakness.
    result = run("decrypt", folder / case["file"], *case_credentials(folder, case), status=None)
    assert (hashlib.sha256(result.stdout).hexdigest() == case["sha256"]
            or (result.returncode == UNSUPPORTED and " needs " in result.error)), result.error
    return case


def is_right(answer, case):
    return (re.fullmatch("[0-9a-f]*", answer)
            and hashlib.sha256(bytes.fromhex(answer)).hexdigest() == case["sha256"])


class Peer:
    """open_all takes a folder and cases, and returns for each its plaintext in hex, or an error."""

    def __init__(self, name, suite, folder, open_all):
        self.name = name
        cases = [case for case in suite.cases.values() if case["valid"]]
        used = sorted(set().union(*(features_of(case["name"]) for case in cases)) - {BASICS})
        saved = [save_probe(folder, number, PROBED[each][1]()) for number, each in enumerate(used)]
        self.lacks = {feature for feature, case, answer
                      in zip(used, saved, open_all(folder, saved), strict=True)
                      if not is_right(answer, case)}
        self.names = [case["name"] for case in cases]
        self.failures = {case["name"]: answer
                         for case, answer in zip(cases, open_all(suite.folder, cases), strict=True)
                         if answer != case["plaintext"]}

    def check(self, feature):
        if feature in self.lacks:
            pytest.skip(f"this {self.name} does not read {feature}")
        names = [name for name in self.names
                 if feature in features_of(name) and not features_of(name) & self.lacks]
        failures = {name: self.failures[name] for name in names if name in self.failures}
        if not names:
            pytest.skip(f"the suite has no case of {feature} that {self.name} could read")
        assert not failures, failures
        assert feature != BASICS or len(names) > 120
