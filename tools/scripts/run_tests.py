"""Runs the unit tests and the lit tests of a build, and ends with one line of totals."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

LIT = "/usr/lib/llvm-19/build/utils/lit/lit.py"
LIT_PASSES = {"PASS", "XFAIL"}
LIT_SKIPS = {"UNSUPPORTED", "EXCLUDED"}


@dataclass
class Results:
    passed: int = 0
    failed: list[str] = field(default_factory=list)

    def record(self, name: str, passed: bool) -> None:
        if passed:
            self.passed += 1
        else:
            self.failed.append(name)


def gtest_results(report: Any) -> Results:
    results = Results()
    for suite in report["testsuites"]:
        for test in suite["testsuite"]:
            if test["result"] == "COMPLETED":
                results.record(f"{suite['name']}.{test['name']}", "failures" not in test)
    return results


def lit_results(report: Any) -> Results:
    results = Results()
    for test in report["tests"]:
        if test["code"] not in LIT_SKIPS:
            results.record(test["name"], test["code"] in LIT_PASSES)
    return results


def run_suite(
    name: str, command: list[str], report_flag: str, read: Callable[[Any], Results]
) -> Results:
    """Runs a command that writes a JSON report to the path after `report_flag`."""
    print(f"== {name}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.json")
        status = subprocess.call([*command, f"{report_flag}{path}"], stdin=subprocess.DEVNULL)
        results = read(json.loads(path.read_bytes())) if path.exists() else Results()
    # A suite that crashes or runs nothing names no failed test.
    if not results.failed and (status != 0 or results.passed == 0):
        results.failed.append(f"{name} (exit status {status}, {results.passed} passed)")
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build_dir", type=Path)
    tests: Path = parser.parse_args().build_dir.resolve() / "test"

    suites = [
        run_suite(path.name, [str(path), "--gtest_brief=1"], "--gtest_output=json:", gtest_results)
        for path in sorted(tests.glob("unit/**/*_tests"))
        if path.is_file() and os.access(path, os.X_OK)
    ] or [Results(failed=["no unit tests were built"])]
    lit = [sys.executable, LIT, "--succinct", "--verbose", str(tests)]
    suites.append(run_suite("lit", lit, "--output=", lit_results))

    failed = [name for suite in suites for name in suite.failed]
    for name in failed:
        print(f"FAILED: {name}")
    print(f"{sum(suite.passed for suite in suites)} passed, {len(failed)} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
