"""The Python package, as an implementer's tests use it."""
import io

import pytest
from harness import PLAINTEXT, needs, unsanitized
from mistaken_writer import recipient
from reference_decoder import Decoder

pytestmark = unsanitized
QUICK = {"password": "secret", "iterations": 1000}


def decoder_without(check):
    def decode(message, password):
        pieces = []
        Decoder(check).decode(message, pieces.append, password=password.encode())
        return b"".join(pieces)

    return decode


def test_a_decoder_is_graded(cmsenv):
    report = cmsenv.conform(decoder_without(None), required=True)
    assert report["failed"] == 0 and report["passed"] > 100 and report["skipped"] > 100
    assert cmsenv.conform(decoder_without("check byte 2"), mutants=400)["failed"] > 0
    strict = cmsenv.conform(decoder_without(None), required=True, refusals=ValueError)
    assert any(each["result"] == "crashed" and "KeyError" in each["error_output"]
               for each in strict["cases"])
    needs("Jansson")
    assert cmsenv.conform(decoder_without("check byte 2"), required=True,
                          baseline=report)["worse"] == 1


def test_a_writer_is_graded(cmsenv):
    def graded(mistake):
        return cmsenv.conform(writer=lambda cek, password: bytes(recipient(cek, mistake, password)))

    assert (graded("none")["passed"], graded("none")["failed"]) == (28, 0)
    assert "only one pass" in graded("only one pass")["cases"][0]["explanation"]


def test_what_is_no_refusal_comes_through(cmsenv):
    def interrupted(message, password):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cmsenv.conform(interrupted)
    with pytest.raises(TypeError):
        cmsenv.conform(lambda message, password: "text")
    with pytest.raises(cmsenv.UsageError, match="none of these cases"):
        cmsenv.conform(lambda data, secret: b"")


def test_the_vectors_are_the_command_s(cmsenv, suite):
    cases = cmsenv.vectors()
    assert {case["name"]: case["message"] for case in cases} == {
        name: suite.message(name) for name in suite.cases}
    case = next(case for case in cases if case["name"] == "rsa-kem-aes-128")
    assert cmsenv.decrypt(case["message"], key=case["key"]) == case["plaintext"]


def test_mutants_with_and_without_a_credential(cmsenv, sealed):
    assert all("expect" not in row for row in cmsenv.mutants(sealed, 20))
    opening = [row for row in cmsenv.mutants(sealed, 50, password="secret")
               if row["expect"] == "open"]
    assert {cmsenv.decrypt(row["message"], password="secret") == row["plaintext"]
            for row in opening} == {True}
    assert cmsenv.mutate(sealed, 7, password="secret") == cmsenv.mutants(
        sealed, 1, 7, password="secret")[0]["message"]


def test_a_given_cek_and_the_trace(cmsenv):
    cek, lines = bytes(range(32)), []
    message = cmsenv.encrypt(PLAINTEXT, cek=cek, **QUICK)
    assert cmsenv.unwrap(message, password="secret", trace=lines.append) == cek
    assert "CEK: " + cek.hex() in lines
    assert cmsenv.dump(message, password="secret")["unwrapped"][0]["cek"] == cek.hex()
    with pytest.raises(cmsenv.DeniedError):
        cmsenv.unwrap(bytes(recipient(cek, "in bits", "a")), password="a", trace=lines.append)
    assert lines[-1].startswith("likely: the count is in bits")


@pytest.mark.parametrize("options", [{"iterations": [1000, 2000]}, {"prf": ("sha1", )},
                                     {"cipher": []}, {"kek": [bytes(16)]}, {"trace": True}])
def test_a_list_for_one_value_is_a_type_error(cmsenv, options):
    with pytest.raises(TypeError):
        cmsenv.encrypt(PLAINTEXT, password=["a", "b"], **options)


def test_only_a_plain_yes_releases_unverified_plaintext(cmsenv):
    damaged = bytearray(cmsenv.encrypt(bytes(1 << 20), password="a", iterations=1000))
    damaged[-1] ^= 1
    for unverified, error, releases in (([False], TypeError, False), ("false", TypeError, False),
                                        ("no", cmsenv.DeniedError, False),
                                        (True, cmsenv.DeniedError, True)):
        out = io.BytesIO()
        with pytest.raises(error):
            cmsenv.decrypt_stream(bytes(damaged), out, password="a", unverified=unverified)
        assert bool(out.getvalue()) == releases


def test_an_envelope_is_not_replaced_by_nothing(cmsenv, sealed, file):
    path = file(sealed)
    with pytest.raises(cmsenv.UsageError, match="reencrypt"):
        cmsenv.encrypt_stream(io.BytesIO(), path, **QUICK)
    assert path.read_bytes() == sealed
    cmsenv.encrypt_stream(io.BytesIO(b"new"), path, **QUICK)
    assert cmsenv.decrypt(path, password="secret") == b"new"
    cmsenv.encrypt_stream(io.BytesIO(), file(b""), **QUICK)
