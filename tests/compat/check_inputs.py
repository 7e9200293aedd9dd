"""Each input that an earlier release opened rightly still opens, with the same bytes."""

import functools
import hashlib
import random

import pytest
from forms import EMBEDDED, SAVED, embedded, saved
from harness import CORPUS, PASS, PLAINTEXT, QUICK, corpus_rows, row_credentials, run
from release import old, upgraded
from wrappings import WRAPPINGS


def lost(cases):
    """A case is a name, arguments, an input and the hash of the right output. Returns how many the
    release opened rightly, and the errors of those among them that no longer open so."""
    count, errors = 0, {}
    for name, arguments, data, digest in cases:
        before = old("decrypt", *arguments, stdin=data)
        if before.returncode == 0 and hashlib.sha256(before.stdout).hexdigest() == digest:
            count += 1
            after = run("decrypt", *arguments, stdin=data, status=None)
            if after.returncode:
                after = run("decrypt", *upgraded(arguments, after), stdin=data, status=None)
            if (after.returncode, after.stdout) != (0, before.stdout):
                errors[name] = after.error
    return count, errors


def test_the_corpus():
    if not CORPUS.exists():
        pytest.skip("the corpus is not there")
    rows = [each.values[0] for manifest in CORPUS.rglob("manifest.tsv")
            for each in corpus_rows(folder=manifest.parent)]
    count, errors = lost(
        (row["path"], [*row_credentials(row), *["--peel"] * (row.get("expect") == "peeled")],
         (row["folder"] / row["path"]).read_bytes(), row["sha256"]) for row in rows)
    assert not errors and count > 100


@pytest.mark.parametrize("content", [PLAINTEXT, random.Random(1).randbytes(200_000)],
                         ids=["small", "large"])
def test_the_wrappings(file, content):
    message = run("encrypt", file(content), *QUICK, "--profile", "compat").stdout
    writers = [*WRAPPINGS.items(),
               *((name, functools.partial(embedded, name)) for name in EMBEDDED),
               *((name, functools.partial(saved, name)) for name in SAVED)]
    count, errors = lost((name, PASS, write(message), hashlib.sha256(content).hexdigest())
                         for name, write in writers)
    assert not errors and count > 15
