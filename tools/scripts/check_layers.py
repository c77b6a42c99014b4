#!/usr/bin/python3
"""Fails if an #include points against the layers of docs/architecture.md, or closes a ring."""

import argparse
import graphlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the bottom up. A folder may include those before it.
RUNTIME_LAYERS = [
    "core", "port", "exec", "platform", "port/linux", "output", "sandbox", "host", "background",
    "realtime", "signals", "io", "observers", "posix", "startup", "firmware",
]
# These may include only so much of that.
NARROW_LAYERS: dict[str, list[str]] = {
    "port": [],
    "platform": [],
    "port/linux": ["port", "platform"],
    "output": ["platform"],
    "sandbox": ["platform", "output"],
    "firmware": ["core"],
}
# These run with no operating system, and so take only C++'s own headers.
PORTABLE_LAYERS = ["core", "port", "exec"]
PORTABLE_HEADERS = "algorithm array atomic cstddef cstdint optional span utility".split()

TOPS = ["include", "pass", "runtime", "tools"]
SUFFIXES = {".c", ".cpp", ".h", ".hpp", ".inc"}
INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)')


def layer_of(path: Path) -> str:
    """The folder of the runtime that holds the file, or else its top folder."""
    if "pass" in path.parts:  # A tool may have a plugin of its own.
        return "pass"
    if path.parts[0] != "runtime":
        return path.parts[0]
    return "port/linux" if path.parts[1:3] == ("port", "linux") else path.parts[1]


def may_include(source: Path, header: Path) -> bool:
    upper, lower = layer_of(source), layer_of(header)
    if lower in (upper, "include"):
        return True
    if upper not in RUNTIME_LAYERS:
        return False
    return lower in NARROW_LAYERS.get(upper, RUNTIME_LAYERS[: RUNTIME_LAYERS.index(upper)])


def resolve(name: str, source: Path, files: set[Path]) -> Path | None:
    """The file of this tree that the name means, from any folder that a build might search."""
    folders = [*source.parents, *map(Path, TOPS)]
    places = (Path(os.path.normpath(folder / name)) for folder in folders)
    return next((place for place in places if place in files), None)


def find_faults(top: Path) -> Iterator[str]:
    found = (path for folder in TOPS for path in (top / folder).rglob("*"))
    files = {path.relative_to(top) for path in found if path.suffix in SUFFIXES}
    # A header and its source are one module.
    needs: dict[str, set[str]] = {}
    for source in sorted(files):
        module = str(source.with_suffix(""))
        lines = (top / source).read_text(encoding="utf-8").splitlines()
        for number, match in enumerate(map(INCLUDE.match, lines), 1):
            if match is None:
                continue
            header = resolve(match[2], source, files) if match[1] == '"' else None
            if header is None:
                if layer_of(source) in PORTABLE_LAYERS and match[2] not in PORTABLE_HEADERS:
                    yield f"{source}:{number}: {layer_of(source)} may not include {match[2]}"
            elif not may_include(source, header):
                yield f"{source}:{number}: {layer_of(source)} may not include {header}"
            elif str(header.with_suffix("")) != module:
                needs.setdefault(module, set()).add(str(header.with_suffix("")))
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        yield "a ring of includes: " + " -> ".join(reversed(error.args[1]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("top", type=Path, help="the source tree")
    faults = list(find_faults(parser.parse_args().top))
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
