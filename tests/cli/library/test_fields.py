"""Fields by their paths, from C and Python, beside what asn1crypto and dump find."""

import io
import json
import os
import subprocess

import pytest
from asn1crypto import cms, pem, x509
from der import Envelope, Node, integer, octets, sequence
from harness import BUILD, PLAINTEXT, QUICK, ROOT, encrypt, findings, openssl, run, unsanitized
from large_messages import with_recipients

pytestmark = unsanitized
GATEWAY = BUILD / "tests/gateway"
ENVIRONMENT = {**os.environ, "LD_LIBRARY_PATH": str(BUILD)}


def with_keys(suite, serials):
    """A message whose one key-agreement recipient has a key for each serial number."""
    envelope = Envelope(suite.message("ecdh-p256-compressed"))
    envelope.recipients[0].value[-1] = sequence(*(
        sequence(sequence(sequence(), serial), octets(bytes(40))) for serial in serials))
    return bytes(envelope)


def test_fields_are_those_that_asn1crypto_finds(cmsenv, keys):
    data = encrypt(*QUICK, "--to", keys["rsa"].cert, "--originator", keys["other"].cert,
                   "--auth-attr", "2.999=0401aa", "--auth-attr", "2.999=0401bb")
    theirs, ours = cms.ContentInfo.load(data)["content"], cmsenv.parse(data)
    transport, password = (each.chosen for each in theirs["recipient_infos"])
    kdf = "recipientInfos[2].keyDerivationAlgorithm.parameters."
    assert ours.field(kdf + "salt") == \
        password["key_derivation_algorithm"]["parameters"]["salt"].native
    assert ours.integer(kdf + "iterationCount") == 1000 and ours.integer(kdf + "salt") is None
    assert ours.field("recipientInfos[1].encryptedKey") == transport["encrypted_key"].native
    issuer = x509.Certificate.load(pem.unarmor(keys["rsa"].cert.read_bytes())[2]).issuer.dump()
    for path in ("rid.issuer", "ktri.rid.issuerAndSerialNumber.issuer"):
        assert ours.encoding("recipientInfos[1]." + path) == issuer
    assert ours.encoding("originatorInfo.certs[1]") == \
        pem.unarmor(keys["other"].cert.read_bytes())[2]
    assert ours.length("authAttrs[1].attrValues") == 2
    assert ours.field("authAttrs[1].attrValues[2]") == b"\xbb"
    assert ours.field("mac") == theirs["mac"].native


@pytest.mark.parametrize("path", [
    "nothing", "recipientInfos[0]", "recipientInfos[2]", "recipientInfos[]", "recipientInfos[1",
    "recipientInfos[-1]", "recipientInfos[1]version", "recipientInfos[4294967297]", "version[1]",
    "version.version", "version.", ".version", "recipientInfos[1].ktri", "authAttrs", "version\0",
    "encryptedContentInfo.encryptedContent", "recipientInfos" + "[1]" * 1000])
def test_a_path_that_leads_nowhere(cmsenv, sealed, path):
    message = cmsenv.parse(sealed)
    assert message.field(path) is None and message.encoding(path) is None
    assert message.length(path) == 0


def leaves(values, path, is_list=False):
    for number, value in enumerate(values, 1):
        own = ".".join(filter(None, [path + f"[{number}]" * is_list, value.get("name"),
                                     value.get("alternative")]))
        if "hex" in value and "type" in value:
            yield own, value["hex"]
        inner = value.get("values", [])
        yield from leaves(inner, own, "type" in value and not any("name" in it for it in inner))


@pytest.mark.parametrize("name", ["kemri-ukm", "oaep-label", "gcm-auth-attrs"])
def test_each_path_of_dump_leads_to_its_value(cmsenv, suite, name):
    tree = json.loads(run("dump", "--json", stdin=suite.message(name)).stdout)
    found = dict(leaves(tree["values"][0]["values"][1]["values"][0]["values"], "content"))
    del found["content.encryptedContentInfo.encryptedContent"]
    message = cmsenv.parse(suite.message(name))
    assert found and {path: message.field(path).hex() for path in found} == found


def test_the_path_of_a_finding_leads_to_its_value(cmsenv, suite, sealed):
    bare = cmsenv.wrap(bytes(16), password="x", iterations=1000)
    for data in (sealed, bare, suite.message("enveloped-ber-everything")):
        path, = (each["field"] for each in findings(data) if each["rule"] == "few-iterations")
        assert cmsenv.parse(data).integer(path) == 1000


def test_only_the_head_is_read(cmsenv):
    source = io.BytesIO(encrypt(*QUICK, plaintext=bytes(8 << 20)))
    message = cmsenv.parse(source, head_only=True)
    assert message.length("recipientInfos") == 1 and message.field("mac") is None
    assert source.tell() < 1 << 20


def test_the_gateway_routes_before_the_content_has_come(suite):
    data = with_keys(suite, [Node(2, b"\x80\xaa"), integer(0x80aa)])
    head = data[:-len(Envelope(data).content_info[2].value)]
    with subprocess.Popen([GATEWAY], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
                          env=ENVIRONMENT) as gateway:
        gateway.stdin.write(head)
        assert gateway.wait(timeout=60) == 0
        assert gateway.stdout.read() == b"rid.serialNumber 80aa\nrid.serialNumber 0080aa\n"
    assert len((ROOT / "docs/examples/gateway.c").read_text().splitlines()) < 60


def test_the_gateway_reads_openssl_s_mail(keys):
    mail = openssl("cms", "-encrypt", "-aes256", "-recip", keys["rsa"].cert, stdin=PLAINTEXT)
    serial = openssl("x509", "-in", keys["rsa"].cert, "-noout", "-serial").decode().split("=")[1]
    printed = subprocess.check_output([GATEWAY], input=mail, env=ENVIRONMENT).split()
    assert int(printed[1], 16) == int(serial, 16)


@pytest.mark.parametrize("in_one_recipient", [True, False])
def test_walking_takes_linear_time(suite, in_one_recipient):
    def cost(count):
        data = (with_keys(suite, [integer(1)] * count) if in_one_recipient else
                with_recipients(with_keys(suite, [integer(1)]), count))
        before = os.times()
        printed = subprocess.check_output([GATEWAY], input=data, env=ENVIRONMENT)
        assert printed.count(b"\n") == count
        return sum(os.times()[2:4]) - sum(before[2:4])

    assert cost(100000) < 30 * cost(10000) + 1


def test_python_writes_the_fields(cmsenv, keys, tmp_path):
    kek, detached = bytes(32), tmp_path / "detached"
    data = cmsenv.encrypt(PLAINTEXT, kek=kek, originator=keys["rsa"].cert, detach=detached,
                          content_type="2.999.7", auth_attr=["2.999.1=0500", "2.999.2=0500"])
    body = cms.ContentInfo.load(data)["content"]
    assert len(body["auth_attrs"]) == 3 and len(body["originator_info"]["certs"]) == 1
    again = io.BytesIO()
    with pytest.warns(cmsenv.Notice, match="not carried over"):
        data = cmsenv.reencrypt(data, kek=kek, content=detached, add_kek=kek, detach=again,
                                new_cek=b"k" * 32)
    assert cmsenv.decrypt(data, cek=b"k" * 32, content=again.getvalue()) == PLAINTEXT
    with pytest.raises(cmsenv.UsageError):
        cmsenv.encrypt_stream([PLAINTEXT], tmp_path / "a", kek=kek, detach=tmp_path / "a")
