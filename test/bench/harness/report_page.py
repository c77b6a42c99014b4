"""How long the report of a million switches takes to write, and to open in headless Chromium."""

import os
import statistics
import tempfile
from pathlib import Path

from . import report
from .compiler import DEFAULT_COUNTER, build
from .process import BenchError, Outcome, run
from .settings import Settings
from .sources import runtime_program
from .summary import VIRTUAL_CLOCK, run_with_summary

SWITCHES = 1_000_000
TARGET_SECONDS = 3
TRIAL_MS = 500

# The browser gets no network, for the page or for itself.
BROWSER = ["chromium", "--headless", "--disable-gpu", "--window-size=1400,1000"]
BROWSER += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
if os.geteuid() == 0:  # Its sandbox does not run as root.
    BROWSER.append("--no-sandbox")


def browse(page: Path, action: str) -> Outcome:
    with tempfile.TemporaryDirectory() as profile:
        return run([*BROWSER, f"--user-data-dir={profile}", action, page.resolve().as_uri()])


def seconds_to_screenshot(page: Path) -> float:
    return browse(page, f"--screenshot={page.with_suffix('.png')}").wall_seconds


def measure(settings: Settings) -> None:
    program = build(settings, runtime_program("many_switches"), DEFAULT_COUNTER).executable
    drts = settings.tool()
    trace = settings.work_dir / "many_switches.trace"
    page = trace.with_suffix(".html")
    empty = page.with_name("empty.html")
    empty.write_text("<!DOCTYPE html>")

    _, trial = run_with_summary(settings, [program, str(TRIAL_MS)], VIRTUAL_CLOCK)
    length = str(int(1.01 * TRIAL_MS * SWITCHES / trial.switches))
    _, summary = run_with_summary(settings, [program, length], f"{VIRTUAL_CLOCK}:trace={trace}")
    writing = run([drts, "report", trace, "-o", page]).wall_seconds
    trace.unlink()

    document = browse(page, "--dump-dom").stdout
    drawn = "<body data-drawn-at=" in document
    if summary.switches < SWITCHES or not drawn or f">{summary.switches:,}<" not in document:
        raise BenchError(f"{page} did not draw a million switches")
    runs = [[seconds_to_screenshot(each) for each in (empty, page)] for _ in range(settings.runs)]
    baseline = statistics.median(times[0] for times in runs)
    opening = statistics.median(times[1] for times in runs)
    row = [f"{summary.switches:,}", f"{page.stat().st_size / 1e6:.1f}", f"{writing:.2f}"]
    row += [f"{baseline:.2f}", f"{opening:.2f}", report.at_most(opening, TARGET_SECONDS)]
    report.table(
        "Report",
        "Opening is the wall time of headless Chromium, from its start to a screenshot of the "
        f"drawn page. Median of {settings.runs}.",
        ["Switches", "Page (MB)", "Writing (s)", "Opening an empty page (s)", "Opening (s)"]
        + ["Target"],
        [row],
    )
