"""Runs the earlier release that the variable CMSENV_RELEASE names."""

import os
import re
import subprocess

from harness import ROOT

VERSION = os.environ["CMSENV_RELEASE"]
CHANGELOG = (ROOT / "CHANGELOG.md").read_text()
OLD_BUILD, OLD_SOURCE = ROOT / f"build/compat-{VERSION}", ROOT / f"build/source-{VERSION}"


def is_left_out(option, command):
    """Whether the changelog tells users to give a subcommand this option no more."""
    steps = re.findall(r"^  Upgrade: leave out (.*)", CHANGELOG, re.M)
    return any(f"`{option}`" in step and f"`{command}`" in step for step in steps)


def upgraded(arguments, result):
    """Adds the option that a refusal names, if the changelog gives that as an upgrade step."""
    steps = re.findall(r"^  Upgrade: add `(--[^`]+)`", CHANGELOG, re.M)
    return [*arguments, *(word for step in steps if step in result.error for word in step.split())]


def old(*arguments, stdin=b""):
    return subprocess.run([OLD_BUILD / "cmsenv", *arguments], input=stdin, capture_output=True,
                          start_new_session=True)
