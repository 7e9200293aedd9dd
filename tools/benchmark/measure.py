"""Times whole processes side by side, and prints Markdown tables."""

import os
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

OUT = Path("out")
Check = Callable[[], bool]


@dataclass
class Contender:
    """A shell command that writes the file `out`, and a check of that file."""

    command: str
    check: Check


@dataclass
class Result:
    seconds: float
    mebibytes: float


def shell(command: str) -> bytes:
    result = subprocess.run(["bash", "-o", "pipefail", "-c", command], capture_output=True)
    if result.returncode != 0:
        sys.exit(f"{command}\n{result.stderr.decode()}")
    return result.stdout


def holds(command: str) -> Check:
    return lambda: subprocess.run(["bash", "-o", "pipefail", "-c", command]).returncode == 0


def timed(contender: Contender) -> float:
    OUT.unlink(missing_ok=True)
    start = time.perf_counter()
    shell(contender.command)
    return time.perf_counter() - start


def peak_memory(contender: Contender) -> float:
    """Of the largest process in the command. This run also warms caches and is checked."""
    OUT.unlink(missing_ok=True)
    shell(f"/usr/bin/time -f %M -o peak sh -c '{contender.command}'")
    if not contender.check():
        sys.exit(f"wrong output from: {contender.command}")
    return int(Path("peak").read_text()) / 1024


def compare(contenders: dict[str, Contender], runs: int) -> dict[str, Result]:
    """Contenders take turns, so that a slow spell of the machine hits them alike. A command
    with `openssl cms` also runs with the second OpenSSL, and the faster of the two counts."""
    second = os.environ.get("SECOND_OPENSSL")
    twins = {
        name + " again": Contender(each.command.replace("openssl cms", f"{second} cms"), each.check)
        for name, each in contenders.items() if second and "openssl cms" in each.command
    }
    results = take_turns(contenders | twins, runs)
    return {
        name: min(results[name], results.get(name + " again", results[name]),
                  key=lambda result: result.seconds)
        for name in contenders
    }


def take_turns(contenders: dict[str, Contender], runs: int) -> dict[str, Result]:
    peaks = {name: peak_memory(contender) for name, contender in contenders.items()}
    rounds: list[dict[str, float]] = []
    # Short runs vary more, so they go on for a second.
    while len(rounds) < runs or sum(sum(times.values()) for times in rounds) < 1:
        # Memory that was just freed is quicker to get, so none may always follow the same one.
        order = random.sample(list(contenders), len(contenders))
        rounds.append({name: timed(contenders[name]) for name in order})
    return {
        name: Result(statistics.median(times[name] for times in rounds), peaks[name])
        for name in contenders
    }


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def milliseconds(result: Result) -> str:
    value = result.seconds * 1000
    return f"{value:.1f}" if value < 100 else f"{value:,.0f}"


def ratio(results: dict[str, Result], other: str, ours: str = "cmsenv") -> str:
    return f"{results[other].seconds / results[ours].seconds:.2f}"
