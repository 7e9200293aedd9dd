"""The archive of vectors, and the folder of seeds."""

import json
import sys
import tarfile

import jsonschema
import pytest
from harness import COMMAND, DATA, ROOT, USAGE, in_one_build, run, tool


@in_one_build()
def test_the_archive_is_read_without_cmsenv(suite, tmp_path):
    tool(ROOT / "tools/package/vectors", tmp_path, COMMAND)
    (archive, ) = tmp_path.glob("cmsenv-vectors-*.tar.gz")
    with tarfile.open(archive) as files:
        files.extractall(tmp_path)
    folder = tmp_path / archive.name.removesuffix(".tar.gz")
    manifest, schema = (json.loads((folder / name).read_bytes())
                        for name in ("manifest.json", "manifest.schema.json"))
    jsonschema.validate(manifest, schema)
    assert {key for case in manifest["cases"] for key in case} == set(
        schema["$defs"]["case"]["properties"])
    del manifest["cases"][0]["plaintext"]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(manifest, schema)
    lines = tool(sys.executable, "-I", folder / "read_vectors.py", folder).decode().splitlines()
    assert sum(line.startswith("right") and line.endswith("opened") for line in lines) > 100
    assert "right: invalid-key-check-check-value-1 was refused" in lines
    assert "correct horse" in (folder / "README.md").read_text()


@in_one_build()
def test_each_case_of_a_release_keeps_its_name(suite):
    names = set((DATA / "case-names.txt").read_text().split())
    assert len(names) > 400 and not {name for name in names - set(suite.cases)
                                     if "ml-kem" not in name and "kem-ciphertext" not in name}


def test_seeds_are_messages_alone_and_the_manual_names_their_password(suite, sealed, tmp_path):
    for _ in range(2):
        run("vectors", tmp_path / "seeds", "--messages-only", "--only", "password")
    cases = [case for case in suite.cases.values() if "password" in case]
    assert {path.name: path.read_bytes() for path in (tmp_path / "seeds").iterdir()} == {
        case["file"]: suite.message(case["name"]) for case in cases}
    manual = (ROOT / "docs/vectors.md").read_text()
    unusual = [case["name"] for case in cases if case["password"] != "correct horse"]
    assert all(f"`{name}`" in manual for name in unusual)
    run("vectors", tmp_path / "seeds", "--messages-only", "--seed", 2, status=USAGE)
    run("mutate", "-o", tmp_path / "mutants", "--messages-only", stdin=sealed)
    assert {path.suffix for path in (tmp_path / "mutants").iterdir()} == {".p7m"}
