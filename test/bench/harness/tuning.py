"""Runs `drts tune` on one input of a program, and judges the result on another."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from . import report
from .process import BenchError, run
from .settings import Settings
from .sources import FLAGS_FILE

OTHER_INPUT = {"BENCH_INPUT": "2"}

_HEADLINE = re.compile(r"charges ([\d.]+) times the real busy time\.(?:.* in ([\d.]+)% of)?")


@dataclass(frozen=True)
class Judgement:
    ratio: float  # Virtual over real busy time.
    behind: float  # The share of the windows in which the median run falls behind the model.


def judgement_in(output: str) -> Judgement:
    match = _HEADLINE.search(output)
    if match is None:
        raise BenchError(f"drts printed no ratio:\n{output}")
    return Judgement(float(match[1]), float(match[2] or 0) / 100)


class Tuned:
    """A program that is built from `sources` with one command."""

    def __init__(self, settings: Settings, name: str, sources: Sequence[Path], *flags: str) -> None:
        self.settings = settings
        self.name = name
        self.folder = settings.work_dir / "tune" / name
        self.folder.mkdir(parents=True, exist_ok=True)
        self.executable = self.folder / "program"
        self.model = self.folder / "model.json"
        self.profile = self.folder / "other.profile"
        self.is_cxx = any(source.suffix == ".cpp" for source in sources)
        self.flags = ["-O2", *FLAGS_FILE.read_text().split(), *map(str, sources), *flags]
        self.flags += ["-std=c++20"] if self.is_cxx else []

    def build_command(self, executable: Path) -> list[str]:
        compiler = self.settings.tool("drts-clang++" if self.is_cxx else "drts-clang")
        return [str(compiler), *self.flags, *self.settings.extra_flags, "-o", str(executable)]

    def build_plain(self) -> Path:
        compiler = "clang++-19" if self.is_cxx else "clang-19"
        run([compiler, *self.flags, "-pthread", "-o", self.folder / "plain"])
        return self.folder / "plain"

    def tune(self, arguments: Sequence[str], *options: str, afresh: bool = True) -> str:
        """Returns what `drts tune` printed. A verdict of 'not schedulable' is no error."""
        report.progress(f"tuning {self.name}")
        if afresh:
            for name in ("prices.json", "model.json"):
                (self.folder / name).unlink(missing_ok=True)
        build = shlex.join(self.build_command(self.executable))
        command = ["tune", "--build", build, "-o", str(self.folder), *options]
        output = self._drts([*command, "--", str(self.executable), *arguments], {}, (0, 1))
        (self.folder / "tune.log").write_text(output)
        return output

    def judge(self, arguments: Sequence[str], *options: str) -> Judgement:
        """Leaves the profile of the other input in `profile`."""
        command = ["profile", "--model", str(self.model), "-o", str(self.profile), *options]
        program = [str(self.executable), *arguments]
        return judgement_in(self._drts([*command, "--", *program], OTHER_INPUT, (0,)))

    def worst_loss(self, unit_ms: int) -> float:
        """Of main, with one function, in that profile."""
        command = [str(self.settings.tool()), "fit", str(self.profile), f"--unit={unit_ms}ms"]
        match = re.search(r"^  main .*? ([\d.]+)%", run(command).stdout, re.MULTILINE)
        if match is None:
            raise BenchError(f"drts fit printed no figures for main in {self.profile}")
        return float(match[1]) / 100

    def _drts(self, words: list[str], environment: dict[str, str], statuses: Sequence[int]) -> str:
        options = [f"--runs={self.settings.runs}", f"--cpu={self.settings.cpu}", "--spread=7s"]
        command = [str(self.settings.tool()), words[0], *options, *words[1:]]
        return run(command, environment, statuses=statuses).stdout
