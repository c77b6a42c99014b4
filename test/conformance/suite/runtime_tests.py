"""Runs the lit tests of test/runtime/ again, with some of their commands replaced."""

import sys
from collections.abc import Sequence
from pathlib import Path

TESTS = Path(__file__).resolve().parents[2]
LIT = Path("/usr/lib/llvm-19/build/utils/lit/lit.py")

LIT_CONFIG = """
lit_config.load_config(config, {site!r})
config.test_exec_root = {work!r}
config.substitutions[:0] = {substitutions!r}
"""


def names() -> list[str]:
    return [
        str(path.relative_to(TESTS / "runtime"))
        for path in sorted((TESTS / "runtime").rglob("*"))
        if path.suffix in (".c", ".cpp", ".test") and "Inputs" not in path.parts
    ]


def lit_command(
    chosen: Sequence[str], build: Path, work: Path, substitutions: list[tuple[str, str]], jobs: int
) -> list[str]:
    """The tests run in `work`. The substitutions are applied before the suite's own."""
    site = str(build / "test/lit.site.cfg.py")
    (work / "lit.site.cfg.py").write_text(
        LIT_CONFIG.format(site=site, work=str(work), substitutions=substitutions)
    )
    tests = [str(work / "runtime" / name) for name in chosen]
    return [sys.executable, str(LIT), "-v", f"-j{jobs}", *tests]
