"""An algorithm in a place that is meant for another kind must not crash the reader."""
import pytest
from der import Envelope, Node, oid, parse, sequence

from harness import DENIED, UNSUPPORTED, ROOT, case_credentials, run

CEK_HKDF = oid("1.2.840.113549.1.9.16.3.31")


def identifiers(node):
    """Every AlgorithmIdentifier within a node, and what looks like one."""
    for child in node.value if node.tag & 0x20 else []:
        if child.tag & 0x20 and child.value and child[0].tag == 0x06 and len(child.value) <= 2:
            yield child
        yield from identifiers(child)


@pytest.fixture(scope="module")
def algorithms(suite):
    """Every known OID: with parameters from the suite where it has some, and else alone."""
    lines = (ROOT / "generated/objects/oids.dict").read_text().splitlines()
    known = [bytes.fromhex(line.split('"')[1].replace("\\x", "")) for line in lines if '"' in line]
    found = {encoded[2:]: [Node(None, encoded)] for encoded in known}
    for name, case in suite.cases.items():
        if case["valid"] and "ber" not in name and "content" not in case:
            found.update({each[0].value: each.value
                          for each in identifiers(parse(suite.message(name)))})
    assert len(found) > 100
    return list(found.values())


@pytest.mark.parametrize("name", ["pbkdf2-sha256", "kemri-ukm", "x25519-hkdf-ukm"])
def test_each_algorithm_in_each_place_of_a_recipient(suite, algorithms, name):
    envelope = Envelope(suite.message(name))
    credentials = case_credentials(suite.folder, suite.cases[name])
    for place in list(identifiers(envelope.recipients[0])):
        usual, variants = place.value, []
        for place.value in algorithms:
            variants.append(Node(None, bytes(envelope.recipients[0])))
        place.value = usual
        # All are tried in one run. With a damaged encryptedKey, none ends the trials early.
        damaged = Envelope(bytes(envelope))
        damaged.recipients.value = [Node(None, each.value[:-1] + bytes([each.value[-1] ^ 1]))
                                    for each in variants]
        run("decrypt", *credentials, stdin=bytes(damaged), status=DENIED)


def test_a_cek_derivation_is_no_kek_cipher(suite):
    envelope = Envelope(suite.message("pbkdf2-sha256"))
    recipient = envelope.recipients[0]
    recipient[2] = sequence(CEK_HKDF, recipient[2][1])
    credentials = case_credentials(suite.folder, suite.cases["pbkdf2-sha256"])
    error = run("decrypt", *credentials, stdin=bytes(envelope), status=UNSUPPORTED).error
    assert "keyEncryptionAlgorithm" in error and "cek-hkdf-sha256" in error
