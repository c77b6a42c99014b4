#!/usr/bin/python3
"""Runs the commands of docs/fitting.md as they stand, which takes some minutes."""

import os
import subprocess
import sys
from pathlib import Path

from suite.builds import Failure, succeed
from suite.cases import kept_on_failure, make_parser, run_cases, run_main, select

TEST = Path(__file__).resolve().parent.parent
PAGE = TEST.parent / "docs" / "fitting.md"


def follow(page: Path, folder: Path, bin_dir: Path) -> None:
    process = subprocess.run(
        [TEST / "Inputs" / "follow-page", page],
        cwd=folder,
        env={**os.environ, "PATH": f"{bin_dir}{os.pathsep}{os.environ['PATH']}"},
        capture_output=True,
        text=True,
    )
    if process.returncode != 0 or "failed with" in process.stdout:
        raise Failure(f"a command of {page.name} failed:\n{process.stdout}{process.stderr}")


def main() -> int:
    parser = make_parser(__doc__)
    arguments = parser.parse_args()

    def check(_name: str) -> str:
        with kept_on_failure(arguments.build_dir / "conformance" / "calibration_page") as folder:
            succeed([TEST / "docs" / "Inputs" / "prepare-folder"], folder)
            follow(PAGE, folder, arguments.build_dir / "bin")
        return ""

    return run_cases(select(parser, ["calibration"], arguments.only or []), check, 1)


if __name__ == "__main__":
    sys.exit(run_main(main))
