"""mutate, vectors and conform --keep replace what an earlier run wrote, and nothing else."""

import json
import os

import pytest
from harness import MALFORMED, USAGE, run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def writers(sealed, file):
    message = file(sealed)
    return {"mutate": lambda folder: ["mutate", message, "-o", folder, "--count", 3],
            "vectors": lambda folder: ["vectors", folder],
            "conform": lambda folder: ["conform", "--only", "kek", "--keep", folder, "--", "false"]}


@pytest.mark.parametrize("name", ["mutate", "vectors", "conform"])
def test_the_files_of_others_are_not_overwritten(writers, tmp_path, name):
    run(*writers[name](tmp_path / "first"), status=None)
    own = json.loads((tmp_path / "first/manifest.json").read_bytes())
    last = [value for value in own.values() if isinstance(value, list)][0][-1]["file"]
    for taken in ("manifest.json", last):
        folder = tmp_path / f"with-{taken}"
        folder.mkdir()
        (folder / taken).write_bytes(b'{\n  "name": "my extension"\n}\n')
        before = contents(folder)
        assert taken in run(*writers[name](folder), status=USAGE).error
        assert contents(folder) == before


def test_an_earlier_run_is_replaced_exactly(writers, tmp_path):
    folder = tmp_path / "out"
    run(*writers["mutate"](folder)[:-1], 9)
    (folder / "notes.txt").write_bytes(b"mine")
    (folder / "000008.p7m").write_bytes(b"edited")
    os.utime(folder / "000008.p7m", (2 ** 31 - 1, 2 ** 31 - 1))
    run(*writers["mutate"](folder), "--seed", 2)
    assert sorted(contents(folder)) == ["000001.p7m", "000002.p7m", "000003.p7m", "000008.p7m",
                                        "manifest.json", "notes.txt"]
    assert "manifest.json" in run(*writers["vectors"](folder), status=USAGE).error


def test_another_seed_replaces_the_suite(tmp_path):
    run("vectors", tmp_path)
    before = contents(tmp_path)
    run("vectors", tmp_path, "--seed", 2)
    assert contents(tmp_path).keys() == before.keys() and contents(tmp_path) != before


def test_cases_that_no_longer_fail_are_no_longer_kept(writers, suite, tmp_path):
    folder = tmp_path / "kept"
    run(*writers["conform"](folder), status=MALFORMED)
    run("conform", "--only", "key", "--keep", folder, "--", "false", status=MALFORMED)
    kept = {name[:-4] for name in contents(folder) if name.endswith(".p7m")}
    assert kept and all("key" in suite.cases[name] for name in kept)
