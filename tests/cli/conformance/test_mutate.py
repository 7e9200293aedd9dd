"""mutate, and the module for AFL++."""
import ctypes
import json
import subprocess

from harness import BUILD, MALFORMED, PASS, PLAINTEXT, USAGE, run, unsanitized


def mutants(message, folder, *options):
    run("mutate", message, "-o", folder, *options)
    rows = json.loads((folder / "manifest.json").read_bytes())["mutants"]
    return [{**row, "bytes": (folder / row["file"]).read_bytes()} for row in rows]


def test_mutants_differ_and_follow_the_seed(sealed, file, tmp_path):
    first, again, other = (mutants(file(sealed), tmp_path / name, "--count", 500, "--seed", seed)
                           for name, seed in (("a", 7), ("b", 7), ("c", 8)))
    assert first == again != other
    assert len({row["bytes"] for row in first} - {sealed}) == 500
    changes = " ".join(row["change"] for row in first)
    for words in ("optional field", "alternative", "related OID", "edge"):
        assert words in changes
    assert any(row["field"].endswith("iterationCount") for row in first)


def test_most_are_well_framed_as_openssl_sees_them(sealed, file, tmp_path):
    rows = mutants(file(sealed), tmp_path / "out", "--count", 100)
    parsed = [subprocess.run(["openssl", "asn1parse", "-inform", "der"], input=row["bytes"],
                             capture_output=True).returncode == 0 for row in rows]
    assert sum(parsed) > 70 and sum(row["well_framed"] for row in rows) > 70


def test_refusals(sealed, file, tmp_path):
    run("mutate", file(sealed), status=USAGE)
    run("mutate", file(sealed), "-o", tmp_path / "out", "--count", 0, status=USAGE)
    run("mutate", file(sealed[:50]), "-o", tmp_path / "out", status=MALFORMED)
    assert not (tmp_path / "out").exists()


def made_for_afl(sealed):
    module, pointer, size = ctypes.CDLL(BUILD / "afl-mutator.so"), ctypes.c_void_p, ctypes.c_size_t
    module.afl_custom_init.restype, module.afl_custom_fuzz.restype = pointer, size
    state, out, seen = pointer(module.afl_custom_init(None, 1)), pointer(), set()
    for _ in range(300):
        made = module.afl_custom_fuzz(state, sealed, size(len(sealed)), ctypes.byref(out), None,
                                      size(0), size(len(sealed) + 4))
        assert made <= len(sealed) + 4
        seen.add(ctypes.string_at(out, made))
    module.afl_custom_deinit(state)
    assert len(seen) > 150
    return seen - {b""}


@unsanitized
def test_the_module_has_the_interface_of_afl_and_takes_a_credential(sealed, monkeypatch):
    def plaintexts():
        return {run("decrypt", *PASS, "--max-iterations", 10_000, stdin=each, status=None).stdout
                for each in made_for_afl(sealed)}

    assert plaintexts() <= {b"", PLAINTEXT}
    monkeypatch.setenv("CMSENV_PASSWORD", "secret")
    assert plaintexts() - {b"", PLAINTEXT}


def test_a_well_framed_mutant_is_so(sealed, file, tmp_path):
    run("mutate", file(sealed), "-o", tmp_path / "all", "--count", "3000")
    for each in json.loads((tmp_path / "all/manifest.json").read_bytes())["mutants"]:
        if each["well_framed"] and each["change"].startswith("added"):
            assert b"stopped:" not in run("dump", tmp_path / "all" / each["file"],
                                          status=None).stdout
