"""Runs the recipes of the manual."""

import os
import re
import shutil

import pytest
from harness import BUILD, PLAINTEXT, ROOT, openssl, tool
from tokens import MODULE, Token

RECIPES = dict(re.findall(r"^## (.*?)\n.*?```sh\n(.*?)```", (ROOT / "docs/recipes.md").read_text(),
                          re.M | re.S))
assert len(RECIPES) == 5


@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe(keys, file, tmp_path, title):
    ada, device = keys["rsa"], keys["p256"]
    (tmp_path / "devices").mkdir()
    for source, name in ((ada.key, "ada.key"), (ada.cert, "ada.crt"), (device.key, "device.key"),
                         (device.cert, "devices"), (keys["other"].cert, "devices")):
        shutil.copy(source, tmp_path / name)
    file(PLAINTEXT, "letter.txt")
    file(openssl("pkcs12", "-export", "-in", ada.cert, "-inkey", ada.key, "-passout", "pass:word"),
         "ada.p12")
    environment = Token(tmp_path, {"rsa": ada}).environment if "card" in title else os.environ
    tool("bash", "-euo", "pipefail", "-c", RECIPES[title], cwd=tmp_path, env={
        **environment, "PATH": f"{BUILD}:{os.environ['PATH']}", "PASSWORD": "word", "PIN": "1234",
        "MODULE": MODULE})
    assert (tmp_path / "opened.txt").read_bytes() == PLAINTEXT
