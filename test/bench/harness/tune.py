"""Whether periodic programs keep time, and their CPU, after `drts tune`."""

import json
import re
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import report
from .process import BenchError, run
from .releases import Latencies, traced_latencies
from .settings import Settings
from .sources import BENCH_DIR
from .tuning import OTHER_INPUT, Tuned, judgement_in

SOURCES = BENCH_DIR / "tuned"
DEMO = BENCH_DIR.parent.parent / "docs" / "examples" / "autopilot"

MOST_RATIO = 1.35
MOST_RUNS = 30
LOAD = 0.70

# The shares of late jobs are compared with this much allowed for chance.
CHANCE = 0.002


def measure(settings: Settings) -> None:
    _measure_stacks(settings)
    _measure_task_set(settings)
    _measure_long_call(settings)


@contextmanager
def _echo_peer() -> Iterator[int]:
    """Sends each datagram back. Gives its port on the loopback interface."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", 0))

        def echo() -> None:
            while (datagram := peer.recvfrom(4096))[0]:
                peer.sendto(*datagram)

        thread = threading.Thread(target=echo)
        thread.start()
        try:
            yield peer.getsockname()[1]
        finally:
            peer.sendto(b"", peer.getsockname())
            thread.join()


def _is_schedulable(output: str) -> bool:
    return "\nSchedulable: " in output


def _measure_stacks(settings: Settings) -> None:
    def row(tuned: Tuned, output: str, arguments: list[str], *options: str) -> list[str]:
        other = tuned.judge(arguments, *options)
        runs = re.search(r"After (\d+) runs", output)
        if runs is None:
            raise BenchError(f"drts tune did not say how many runs it made:\n{output}")
        targets = [
            report.at_most(other.ratio, MOST_RATIO),
            report.verdict(f"≤ {MOST_RUNS} runs", int(runs[1]) <= MOST_RUNS),
        ]
        ratios = map(report.ratio, (judgement_in(output).ratio, other.ratio))
        verdict = "yes" if _is_schedulable(output) else "no"
        return [tuned.name, *ratios, f"{other.behind:.2%}", verdict, runs[1], "; ".join(targets)]

    demo = Tuned(settings, "demo", sorted(DEMO.glob("*.cpp")), "-DEIGEN_NO_CPUID")
    rows = [row(demo, demo.tune([]), [], "--seed=1")]
    robot = Tuned(settings, "robot", [SOURCES / "robot.cpp"], "-DEIGEN_NO_CPUID", "-lz")
    with _echo_peer() as port:
        output = robot.tune([str(port)], "--aside=compress2")
        rows.append(row(robot, output, [str(port)], f"--record={robot.folder / 'inputs'}"))
    report.table(
        "Virtual over real busy time, for periodic programs",
        "The demo has no input, so it is judged under another seed. The robot has Eigen, the "
        "system's zlib, whose call runs aside, a logger and a UDP peer.",
        ["Program", "Tuned", "Other", "Windows behind", "Schedulable", "Runs", "Target"],
        rows,
    )


def _summary(settings: Settings, tuned: Tuned, arguments: list[str], clock: str) -> dict[str, Any]:
    path = tuned.folder / "summary.json"
    options = f"model={tuned.model}:summary={path}:clock={clock}:epoch=0"
    run([tuned.executable, *arguments], {**OTHER_INPUT, "DRTS_OPTIONS": options}, settings.cpu)
    return dict(json.loads(path.read_text()))


def _find_scale(settings: Settings, plain: Path) -> tuple[int, float]:
    """The argument at which the plain build takes LOAD of the CPU, and what it does take."""
    scale = 10
    for _ in range(3):
        scale = round(scale * LOAD / run([plain, str(scale)], cpu=settings.cpu).cpu_seconds)
    return scale, run([plain, str(scale)], cpu=settings.cpu).cpu_seconds


def _measure_task_set(settings: Settings) -> None:
    tuned = Tuned(settings, "task_set", [SOURCES / "task_set.c"])
    plain = tuned.build_plain()
    scale, load = _find_scale(settings, plain)
    output = tuned.tune([str(scale)])
    jobs = late_plain = late_tuned = 0
    for _ in range(settings.runs):
        late, count = run([plain, str(scale)], OTHER_INPUT, settings.cpu).two_numbers()
        jobs += count
        late_plain += late
        late_tuned += _summary(settings, tuned, [str(scale)], "real")["real_deadline_misses"]
    is_punctual = late_tuned / jobs <= late_plain / jobs + CHANCE
    charged = re.search(r"\(all\) +\S+ +(\S+)", output)
    report.table(
        "A task set that uses 70% of the CPU",
        f"Three tasks, and {jobs:,} jobs of each build, which take turns.",
        ["Build", "CPU", "Late jobs", "Target"],
        [
            ["Plain, `SCHED_FIFO`", f"{load:.0%} used", f"{late_plain / jobs:.2%}", ""],
            [
                "Tuned",
                f"{charged[1] if charged else '?'} charged",
                f"{late_tuned / jobs:.2%}",
                report.verdict("schedulable", _is_schedulable(output))
                + "; "
                + report.verdict("late no more often", is_punctual),
            ],
        ],
    )


def _measure_long_call(settings: Settings) -> None:
    blocking = Tuned(settings, "blocking", [SOURCES / "long_call.c"], "-lz")
    aside = Tuned(settings, "aside", [SOURCES / "long_call.c"], "-lz")
    blocking.tune([])
    aside.tune([], "--aside=compress2")
    cases = {
        "With no call": (aside, "0"),
        "With the call aside": (aside, "1"),
        "With the call blocking": (blocking, "1"),
    }
    latencies = {label: Latencies() for label in cases}
    misses = dict.fromkeys(cases, 0)
    hashes = set()
    for _ in range(settings.runs):
        for label, (tuned, argument) in cases.items():
            command: list[str | Path] = [tuned.executable, argument]
            latencies[label].values += traced_latencies(settings, command, f"model={tuned.model}")
            summary = _summary(settings, tuned, [argument], "real")
            misses[label] += summary["real_deadline_misses"]
            if label == "With the call aside":
                hashes.add(summary["schedule_hash"])
    hashes.add(_summary(settings, aside, ["1"], "virtual")["schedule_hash"])
    shares = [latencies[label].late_share() for label in cases]
    verdicts = [
        report.verdict("as punctual as with no call", shares[1] <= shares[0] + CHANCE),
        report.verdict("one hash on both clocks", len(hashes) == 1),
    ]
    report.table(
        "A 1 kHz task over a long call into zlib",
        f"Latency is from when a slice is due in virtual time, over {settings.runs} runs of a "
        "second. Misses are in real time, over as many more.",
        ["Program", "Median (µs)", "p99 (µs)", "Over 100 µs", "Misses", "Target"],
        [
            [label, *latencies[label].cells(), f"{share:.2%}", f"{misses[label]:,}", target]
            for label, share, target in zip(cases, shares, ["", "; ".join(verdicts), ""])
        ],
    )
