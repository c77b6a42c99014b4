"""Removes the objects of a Ninja build whose headers have been replaced since they were compiled.

Ninja compares times of modification, and dpkg gives a file the time at which it was packaged, which
may be long past. The time of the inode's last change is that of the installation.
"""

import argparse
import functools
import subprocess
from collections.abc import Iterator
from pathlib import Path


@functools.cache
def changed_at(folder: Path, name: str) -> int:
    """0 for a missing file, which Ninja deals with itself."""
    try:
        return (folder / name).stat().st_ctime_ns
    except FileNotFoundError:
        return 0


def stale_objects(folder: Path) -> Iterator[Path]:
    listing = subprocess.check_output(["ninja", "-t", "deps"], cwd=folder, text=True)
    for record in filter(None, listing.split("\n\n")):
        title, *headers = record.splitlines()
        output = title.rpartition(": #deps")[0]
        newest = max((changed_at(folder, header.strip()) for header in headers), default=0)
        if 0 < changed_at(folder, output) < newest:
            yield folder / output


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build_dir", type=Path)
    top: Path = parser.parse_args().build_dir
    for manifest in [*top.glob("build.ninja"), *top.glob("cross/*/build/build.ninja")]:
        for path in stale_objects(manifest.parent):
            path.unlink()


if __name__ == "__main__":
    main()
