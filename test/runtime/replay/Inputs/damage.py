"""Usage: damage.py RECORDING PROGRAM [ARGUMENT]...

Replays copies that have a bit flipped, or a block left out or repeated. Prints those that pass.
"""

import os
import random
import struct
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

FILE_HEADER, BLOCK_HEADER = 16, 40


def copies(whole: bytes) -> Iterator[tuple[str, bytes]]:
    chance = random.Random(1)
    bits = [*range(8 * (FILE_HEADER + BLOCK_HEADER)), *chance.sample(range(8 * len(whole)), 200)]
    for bit in bits:
        at = bit // 8
        yield f"bit {bit}", whole[:at] + bytes([whole[at] ^ 1 << bit % 8]) + whole[at + 1:]
    starts = [FILE_HEADER]
    while starts[-1] < len(whole):
        sizes = struct.unpack_from("<HH", whole, starts[-1] + 4)
        starts.append(starts[-1] + BLOCK_HEADER + sum(sizes))
    assert len(starts) > 3 and starts[-1] == len(whole)
    for start, end in zip(starts, starts[1:-1]):
        yield f"without {start}", whole[:start] + whole[end:]
        yield f"{start} twice", whole[:end] + whole[start:]


def main() -> None:
    copy = Path("damaged.rec")
    environment = {**os.environ, "DRTS_OPTIONS": f"clock=virtual:replay={copy}"}
    for name, content in copies(Path(sys.argv[1]).read_bytes()):
        copy.write_bytes(content)
        run = subprocess.run(sys.argv[2:], env=environment, capture_output=True, text=True)
        if run.returncode != 2 or f"'{copy}'" not in run.stderr:
            print(name, run.returncode, run.stderr)


main()
