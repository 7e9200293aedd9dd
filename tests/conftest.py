import importlib
import json
import shutil
import sys
from types import SimpleNamespace

import pytest
from harness import BUILD, PLAINTEXT, QUICK, ROOT, openssl, run


def pytest_addoption(parser):
    parser.addoption("--matching", default="", help="run the tests with this in their path or name")


def pytest_make_parametrize_id(val, argname):
    """Bytes may be random, and all workers must give a test the same name."""
    return argname if isinstance(val, bytes) else None


def pytest_collection_modifyitems(config, items):
    pattern = config.getoption("matching")
    config.hook.pytest_deselected(items=[each for each in items
                                         if pattern not in "tests/" + each.nodeid])
    items[:] = [each for each in items if pattern in "tests/" + each.nodeid]


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    """Keys and certificates that OpenSSL made, by name."""
    folder = tmp_path_factory.mktemp("keys")
    kinds = {"rsa": ["rsa:2048"], "other": ["rsa:2048"]}
    for bits in (256, 384, 521):
        kinds[f"p{bits}"] = ["ec", "-pkeyopt", f"ec_paramgen_curve:P-{bits}"]
    made = {}
    for name, kind in kinds.items():
        pair = made[name] = SimpleNamespace(key=folder / f"{name}.key", cert=folder / f"{name}.crt")
        openssl("req", "-x509", "-nodes", "-newkey", *kind, "-subj", f"/CN={name}/O=Example",
                "-keyout", pair.key, "-out", pair.cert)
    return made


@pytest.fixture(scope="session")
def suite(tmp_path_factory):
    """The conformance suite: its folder, and its cases by name."""
    folder = tmp_path_factory.mktemp("suite")
    run("vectors", folder)
    cases = json.loads((folder / "manifest.json").read_bytes())["cases"]
    return SimpleNamespace(
        folder=folder,
        cases={case["name"]: case for case in cases},
        message=lambda name: (folder / f"{name}.p7m").read_bytes(),
    )


@pytest.fixture
def plain(tmp_path):
    path = tmp_path / "plain.bin"
    path.write_bytes(PLAINTEXT)
    return path


@pytest.fixture
def sealed(plain):
    """A DER message of the default profile, with few iterations."""
    return run("encrypt", plain, *QUICK).stdout


@pytest.fixture
def file(tmp_path):
    """Writes a file and returns its path."""
    def write(data, name="file"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def cmsenv(tmp_path_factory):
    """The Python package, on the library of this build."""
    folder = tmp_path_factory.mktemp("python")
    shutil.copytree(ROOT / "src/python/cmsenv", folder / "cmsenv")
    shutil.copy(BUILD / "libcmsenv.so", folder / "cmsenv")
    sys.path.insert(0, str(folder))
    return importlib.import_module("cmsenv")
