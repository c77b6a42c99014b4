"""What a long run costs: its files, a look at its end, a step back, and idle descriptors."""

import re
import shlex
from functools import partial
from pathlib import Path

from . import report
from .compiler import DEFAULT_COUNTER, build
from .process import BenchError, run
from .sampling import best_of
from .settings import Settings
from .sources import BENCH_DIR, Program
from .summary import VIRTUAL_CLOCK

MOST_KB_A_SECOND = 10
MOST_SLOWDOWN = 2
REAL_SECONDS = 10
LONG_SECONDS = 8 * 3600
REPLAY_SECONDS = 600
MOST_STEP_BACK = 0.05
IDLE = 5000
EVENTS = (1000, 101_000)


def measure(settings: Settings) -> None:
    source = Program(BENCH_DIR.parent / "Inputs" / "flight.c")
    program = build(settings, source, DEFAULT_COUNTER).executable
    short, long, recording = (program.with_suffix(end) for end in (".short", ".long", ".rec"))

    _fly(program, REAL_SECONDS, f"trace={short}:record={recording}")
    rows = []
    for name, path in (("Trace", short), ("Recording", recording)):
        rate = path.stat().st_size / 1000 / REAL_SECONDS
        rows.append([name, f"{rate:.1f}", report.at_most(rate, MOST_KB_A_SECOND)])
    report.table(
        "The files of a flight",
        f"{REAL_SECONDS} s on the real clock of a 1 kHz task that takes 4 random bytes a job, over "
        "a 100 Hz one.",
        ["File", "kB a second", "Target"],
        rows,
    )

    _fly(program, 1, f"{VIRTUAL_CLOCK}:trace={short}")
    _fly(program, LONG_SECONDS, f"{VIRTUAL_CLOCK}:trace={long}")
    times = best_of(
        settings.runs,
        {
            "short": partial(_report_seconds, settings, short, 0),
            "long": partial(_report_seconds, settings, long, LONG_SECONDS - 1),
        },
    )
    ratio = times["long"] / times["short"]
    row = [f"{long.stat().st_size / 1e6:.0f}", *(f"{time * 1e3:.1f}" for time in times.values())]
    long.unlink()
    report.table(
        "The last second of 8 hours",
        f"Wall time of `drts report`. Best of {settings.runs}.",
        ["Trace (MB)", "A trace of 1 s (ms)", "That second (ms)", "Ratio", "Target"],
        [[*row, report.ratio(ratio), report.at_most(ratio, MOST_SLOWDOWN)]],
    )
    _measure_step_back(settings, program)
    _measure_idle_descriptors(settings)


def _fly(program: Path, seconds: int, options: str) -> None:
    run([program, str(1000 * seconds)], {"DRTS_OPTIONS": options})


def _report_seconds(settings: Settings, trace: Path, start: int) -> float:
    page = trace.with_suffix(".html")
    return run([settings.tool(), "report", trace, f"--from={start}s", "-o", page]).wall_seconds


def _measure_step_back(settings: Settings, program: Path) -> None:
    recording = program.with_suffix(".rec")
    _fly(program, REPLAY_SECONDS, f"{VIRTUAL_CLOCK}:random=real:record={recording}")
    command: list[str | Path] = ["--", program, str(1000 * REPLAY_SECONDS)]
    replay = run([settings.tool(), "replay", recording, *command]).wall_seconds
    clock = "python import time; print('clock', time.monotonic())"
    typed = [clock, "drts switch -1", clock]
    words = shlex.join(["-batch", "-nx", *(word for line in typed for word in ("-ex", line))])
    debugged = run([settings.tool(), "replay", "--gdb-args", words, recording, *command])
    shown = debugged.stdout
    if not re.search(r"^Switch \d+", shown, re.MULTILINE):
        raise BenchError(f"gdb did not go back:\n{shown}")
    before, after = map(float, re.findall(r"^clock (\S+)", shown, re.MULTILINE))
    step = after - before
    rows = [
        [name, f"{whole:.2f}", f"{step:.3f}", f"{step / whole:.3f}"]
        + [report.at_most(step / whole, MOST_STEP_BACK)]
        for name, whole in (("In gdb", debugged.wall_seconds - step), ("By itself", replay))
    ]
    report.table(
        "One step back",
        f"Wall time of `drts switch -1` at the end of a replay of {REPLAY_SECONDS} s, and of that "
        "replay.",
        ["The replay", "Takes (s)", "Step (s)", "Ratio", "Target"],
        rows,
    )


def _measure_idle_descriptors(settings: Settings) -> None:
    source = Program(BENCH_DIR / "runtime" / "idle_descriptors.c")
    program = build(settings, source, DEFAULT_COUNTER).executable

    def seconds(kind: str, idle: int, events: int) -> float:
        command: list[str | Path] = [program, kind, str(idle), str(events)]
        return run(command, {"DRTS_OPTIONS": VIRTUAL_CLOCK}).cpu_seconds

    rows = []
    for kind in ("eventfd", "timerfd", "socket"):
        cases = {f"{i} {n}": partial(seconds, kind, i, n) for i in (0, IDLE) for n in EVENTS}
        few, many, idle_few, idle_many = best_of(settings.runs, cases).values()
        alone, among = many - few, idle_many - idle_few
        each = [f"{time * 1e6 / (EVENTS[1] - EVENTS[0]):.2f}" for time in (alone, among)]
        ratio = among / alone
        rows.append([kind, *each, report.ratio(ratio), report.at_most(ratio, MOST_SLOWDOWN)])
    report.table(
        "Idle descriptors",
        f"CPU time of an event through an epoll set. Best of {settings.runs}.",
        ["Kind", "With none (µs)", f"With {IDLE} (µs)", "Ratio", "Target"],
        rows,
    )
