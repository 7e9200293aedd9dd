"""The suite fails a decoder that leaves out any one check. The decoder runs in this process."""

import functools
import json
from ctypes import (CDLL, CFUNCTYPE, POINTER, Structure, byref, c_char_p, c_int, c_size_t, c_void_p,
                    string_at)

import pytest
import reference_decoder
from harness import BUILD, in_one_build
from reference_decoder import CHECKS, Decoder

pytestmark = in_one_build()
Write = CFUNCTYPE(c_int, c_void_p, c_void_p, c_size_t)


class Writer(Structure):
    _fields_ = [("write", Write), ("context", c_void_p)]


class Case(Structure):
    _fields_ = [("name", c_char_p), ("message", c_void_p), ("size", c_size_t),
                ("content", c_void_p), ("content_size", c_size_t),
                *((name, c_char_p) for name in ("password", "kek", "id", "key"))]


Run = CFUNCTYPE(c_int, c_void_p, POINTER(Case), POINTER(Writer))


class Callbacks(Structure):
    _fields_ = [("run", Run), ("keep", c_void_p), ("context", c_void_p)]


@functools.cache
def results(skipped):
    def run(_, pointer, writer):
        case, out = pointer[0], writer[0]
        if case.content or (case.key and not any(word in case.name
                                                 for word in (b"pkcs1", b"oaep-f", b"oaep-l"))):
            return 4
        try:
            Decoder(skipped).decode(string_at(case.message, case.size),
                                    lambda data: out.write(out.context, data, len(data)),
                                    password=case.password, kek=case.kek, key=case.key)
            return 0
        except Exception:
            return 1

    library, pieces = CDLL(BUILD / "libcmsenv.so"), []
    library.cmsenv_new.restype = c_void_p
    env = c_void_p(library.cmsenv_new())
    assert library.cmsenv_set(env, b"json", b"yes") == library.cmsenv_set(env, b"required",
                                                                          b"yes") == 0
    keep = Writer(Write(lambda _, data, size: pieces.append(string_at(data, size)) or 0))
    status = library.cmsenv_conform(env, byref(keep), byref(Callbacks(Run(run))))
    library.cmsenv_free(env)
    report = json.loads(b"".join(pieces))
    return status, {
        each["name"]: each["result"]
        for section in report["sections"] for each in section["failures"]
    }


@pytest.fixture(autouse=True, scope="module")
def load_each_key_once():
    with pytest.MonkeyPatch.context() as patch:
        module = reference_decoder.serialization
        patch.setattr(module, "load_pem_private_key", functools.cache(module.load_pem_private_key))
        yield


def test_with_every_check_it_passes():
    assert results(None) == (0, {})


@pytest.mark.parametrize("check", CHECKS)
def test_without_one_check_it_fails(check):
    status, failures = results(check)
    expected = {"verify before output": "released", "every recipient":
                "refused"}.get(check, "accepted")
    assert status == 3 and ("refused" if check == "authAttrs" else expected) in failures.values()
