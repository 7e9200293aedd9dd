"""Runs the recipes of the manual."""

import os
import re
import shutil

import pytest
from harness import BUILD, PLAINTEXT, ROOT, openssl, tool
from tokens import MODULE, Token

RECIPES = dict(re.findall(r"^## (.*?)\n.*?```sh\n(.*?)```", (ROOT / "docs/recipes.md").read_text(),
                          re.M | re.S))
assert len(RECIPES) == 15


@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe(keys, file, tmp_path, title):
    ada, device = keys["rsa"], keys["p256"]
    (tmp_path / "devices").mkdir()
    for source, name in ((ada.key, "ada.key"), (ada.cert, "ada.crt"), (device.key, "device.key"),
                         (device.cert, "device.crt"), (keys["other"].cert, "leaver.crt"),
                         (device.cert, "devices"), (keys["other"].cert, "devices")):
        shutil.copy(source, tmp_path / name)
    file(PLAINTEXT, "letter.txt")
    file(openssl("pkcs12", "-export", "-in", ada.cert, "-inkey", ada.key, "-passout", "pass:word"),
         "ada.p12")
    for name in ("Maildir/cur", "Maildir/new", "Maildir/tmp", "team"):
        (tmp_path / name).mkdir(parents=True)
    shutil.copy(keys["other"].cert, tmp_path / "team")
    file(openssl("cms", "-encrypt", "-binary", "-des3", ada.cert, keys["other"].cert,
                 stdin=PLAINTEXT), "Maildir/cur/1")
    environment = Token(tmp_path, {"rsa": ada}).environment if "card" in title else os.environ
    tool("bash", "-euo", "pipefail", "-c", RECIPES[title], cwd=tmp_path, env={
        **environment, "PATH": f"{BUILD}:{os.environ['PATH']}", "PASSWORD": "word", "PIN": "1234",
        "MODULE": MODULE})
    if "opened.txt" in RECIPES[title]:  # the others end with a grep
        assert (tmp_path / "opened.txt").read_bytes() == PLAINTEXT


def test_the_manual_s_links_lead_somewhere_in_the_manual():
    pages = sorted((ROOT / "docs").glob("*.md"))
    for page in pages:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / (target or page.name)
            assert path.exists() and ".." not in target, (page.name, target)
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor else [""]
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-")
                              for each in headings], (page.name, anchor)
    index = (ROOT / "README.md").read_text()
    assert all(f"(docs/{page.name})" in index for page in pages if page.name != "README.md")
