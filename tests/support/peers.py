"""Holds another decoder to the valid cases of the conformance suite.

What a peer can read depends on its version. So each feature that a peer may lack has a probe: a
message with that feature, which cmsenv did not write. A peer that opens the probe must open our
cases too. One that does not is skipped for that feature, visibly.
"""

import functools
import re

import pytest
from der import Envelope, Node, attribute, oid, sequence
from harness import PLAINTEXT, openssl, run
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
       for name in ("camellia", "des", "two-key-des3", "cast5", "blowfish")},
}

# Features that have no probe. A peer must open their cases if it is known to have the feature.
UNPROBED = {
    "RSA-KEM": "rsa-kem",
    "KEMRecipientInfo": "kemri",
    "scrypt": "scrypt",
    "a password recipient with no KDF": "raw-kek",
    "KEK recipients with other wraps than AES": "kekri-(camellia|des3)",
    "RC2 with unusual sizes": "rc2-(sized|200)",
    "IDEA content": "content-idea",
    "an IDEA KEK": "kek-idea",
    "RC5 and Skipjack": "rc5|skipjack",
    "AES-CCM": "ccm",
    "ChaCha20-Poly1305": "chacha",
    "key wrap with padding": "wrap-pad",
    "the AES key wrap for a password": "pwri-aes",
    "authEnc": "^auth-enc-",
    "CEK derivation": "cek-hkdf",
    "X25519 and X448": "x25519|x448",
    "ML-KEM": "ml-kem",
}

BASICS = "the basics"
FEATURES = [BASICS, *PROBED, *UNPROBED]


def features_of(name):
    patterns = {**{feature: pattern for feature, (pattern, _) in PROBED.items()}, **UNPROBED}
    return {feature for feature, pattern in patterns.items()
            if re.search(pattern, name)} or {BASICS}


def save_probe(folder, number, probe):
    """Returns the probe as a case, in the form that the suite's manifest has."""
    case = {"file": f"{number}.p7m", "password": probe["password"]}
    (folder / case["file"]).write_bytes(bytes(probe["message"]))
    content = []
    if "ciphertext" in probe:
        case["content"] = f"{number}.bin"
        (folder / case["content"]).write_bytes(probe["ciphertext"])
        content = ["--content", folder / case["content"]]
    # A broken probe would look like a peer's weakness.
    result = run("decrypt", folder / case["file"], "--pass", "pass:" + case["password"], *content,
                 status=None)
    assert result.stdout == PLAINTEXT or "Nettle" in result.error
    return case


class Peer:
    """open_all takes a folder and cases, and returns for each its plaintext in hex, or an error."""

    def __init__(self, name, suite, folder, open_all):
        self.name = name
        probes = [save_probe(folder, number, make())
                  for number, (_, make) in enumerate(PROBED.values())]
        self.lacks = {feature for feature,
                      answer in zip(PROBED, open_all(folder, probes), strict=True)
                      if answer != PLAINTEXT.hex()}
        cases = [case for case in suite.cases.values() if case["valid"]]
        self.names = [case["name"] for case in cases]
        self.failures = {case["name"]: answer
                         for case, answer in zip(cases, open_all(suite.folder, cases), strict=True)
                         if answer != case["plaintext"]}

    def check(self, feature, known=()):
        if feature in self.lacks:
            pytest.skip(f"this {self.name} does not read {feature}")
        excuses = (self.lacks | set(UNPROBED)) - {feature}
        names = [name for name in self.names
                 if feature in features_of(name) and not features_of(name) & excuses]
        failures = {name: self.failures[name] for name in names if name in self.failures}
        if not names or (failures and feature in UNPROBED and feature not in known):
            opened = len(names) - len(failures)
            pytest.skip(f"{feature}: {self.name} opens {opened} of {len(names)}")
        assert not failures, failures
        assert feature != BASICS or len(names) > 120
