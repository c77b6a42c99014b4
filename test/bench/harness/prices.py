"""How much CPU the benchmark programs lose under the prices and the model of `drts tune`."""

from statistics import geometric_mean

from . import report
from .process import run
from .sampling import paired_medians
from .settings import Settings
from .sources import BENCH_DIR, overhead_programs
from .tuning import OTHER_INPUT, Tuned, judgement_in
from .wcei import PAPER_GCC, PAPER_ONE_FUNCTION

MOST_GEOMEAN = 1.25
MOST_WORST = 1.5
MOST_BEHIND = 0.01
MOST_SLOWDOWN = 1.02
MOST_PNG_LOSS = 0.30

# Each program is tuned on this share of its usual repeats.
SHARE = 3


def measure(settings: Settings) -> None:
    rows = []
    ratios, behind, slowdowns = [], [], []
    losses = []
    for name in settings.programs:
        program = overhead_programs()[name]
        arguments = [str(program.default_repeats() // SHARE)]
        tuned = Tuned(settings, name, [program.source])
        own = judgement_in(tuned.tune(arguments))
        other = tuned.judge(arguments)
        ratios.append(other.ratio)
        behind.append(other.behind)
        slowdowns.append(_slowdown(settings, tuned, arguments))
        figures = [own.ratio, other.ratio]
        shares = [f"{other.behind:.2%}", f"{tuned.worst_loss(1):.1%}"]
        rows.append([name, *map(report.ratio, figures), *shares, report.ratio(slowdowns[-1])])
        if name == "duktape_script":
            losses += [_loss_row(tuned, unit, paper) for unit, paper in PAPER_GCC.items()]

    mean, worst, slowdown = geometric_mean(ratios), max(ratios), geometric_mean(slowdowns)
    mean_behind = sum(behind) / len(behind)
    rows.append(["**mean**", "", report.ratio(mean), f"{mean_behind:.2%}", "", f"{slowdown:.3f}"])
    rows.append(["**worst**", "", report.ratio(worst), f"{max(behind):.2%}", "", ""])
    targets = [
        f"{report.at_most(mean, MOST_GEOMEAN)}; worst {report.at_most(worst, MOST_WORST)}",
        report.verdict(f"≤ {MOST_BEHIND:.0%}", mean_behind <= MOST_BEHIND),
    ]
    rows.append(["Target", "", *targets, "", report.at_most(slowdown, MOST_SLOWDOWN)])
    report.table(
        "Virtual over real busy time, with prices",
        "Each program is tuned on one input and judged on another. Real time is the median of "
        f"{settings.runs} runs, and a window is 1 ms.",
        ["Program", "Tuned", "Other", "Windows behind", "Worst loss", "Run time, over no prices"],
        rows,
    )
    _report_losses(settings, losses)


def _slowdown(settings: Settings, tuned: Tuned, arguments: list[str]) -> float:
    unpriced = tuned.folder / "unpriced"
    run(tuned.build_command(unpriced))
    environment = {**OTHER_INPUT, "DRTS_OPTIONS": "clock=virtual"}
    rounds = [
        {
            program: run([program, *arguments], environment, settings.cpu).cpu_seconds
            for program in (unpriced, tuned.executable)
        }
        for _ in range(2 * settings.runs + 1)
    ]
    medians = paired_medians(rounds, unpriced)
    return medians[tuned.executable] / medians[unpriced]


def _loss_row(tuned: Tuned, unit_ms: int, paper: str) -> list[str]:
    loss = tuned.worst_loss(unit_ms)
    verdict = report.verdict("below the paper's", loss < float(paper.rstrip("%")) / 100)
    return ["Duktape", f"{unit_ms} ms", f"{loss:.2%}", paper, verdict]


def _report_losses(settings: Settings, rows: list[list[str]]) -> None:
    if "png" in settings.programs:
        tuned = Tuned(settings, "compressor", [BENCH_DIR / "phased" / "compressor.c"])
        tuned.tune([])
        tuned.judge([])
        loss = tuned.worst_loss(1)
        verdict = report.verdict(f"≤ {MOST_PNG_LOSS:.0%}", loss <= MOST_PNG_LOSS)
        rows.append(["A large PNG", "1 ms", f"{loss:.2%}", PAPER_ONE_FUNCTION, verdict])
    if rows:
        report.table(
            "Worst loss, with prices",
            "With one function and no marker, on the other input.",
            ["Program", "T_unit", "Worst loss", "The paper's", "Target"],
            rows,
        )
