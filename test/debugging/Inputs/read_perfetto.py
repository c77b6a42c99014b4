"""Prints the tracks of a Perfetto trace, and fails if it breaks a rule of track events."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

BEGIN, END, INSTANT = 1, 2, 3


def varint(stream: Iterator[int]) -> int:
    value = 0
    for index, byte in enumerate(stream):
        value |= (byte & 0x7F) << 7 * index
        if byte < 0x80:
            break
    return value


def fields(data: bytes) -> dict[int, list[Any]]:
    result: dict[int, list[Any]] = defaultdict(list)
    stream = iter(data)
    while key := varint(stream):
        assert key & 7 in (0, 2), "only integers and strings are expected"
        value = varint(stream)
        result[key >> 3].append(bytes(next(stream) for _ in range(value)) if key & 7 else value)
    return result


def describe(event: dict[int, list[Any]]) -> str:
    words = [event[23][0].decode()]
    for note in map(fields, event[4]):
        value = note[6][0].decode() if note[6] else (note[4][0] + 2**63) % 2**64 - 2**63
        words.append(f"{note[10][0].decode()}={value}")
    return " | ".join(words)


def main() -> None:
    names: dict[int, str] = {}
    lines: dict[int, list[str]] = {}
    begun: dict[int, int] = {}  # The line of each track's open slice.
    now = 0
    for packet in map(fields, fields(Path(sys.argv[1]).read_bytes())[1]):
        assert packet[10][0] != 0, "a packet needs a sequence"
        for track in map(fields, packet[60]):
            (uuid,) = track[1]
            assert uuid != 0 and uuid not in names
            names[uuid] = "".join(f"{names[up]} / " for up in track[5]) + track[2][0].decode()
            lines[uuid] = []
        for event in map(fields, packet[11]):
            assert packet[8][0] >= now, "time runs back"
            (now,), (uuid,), (kind,) = packet[8], event[11], event[9]
            if kind == END:
                index = begun.pop(uuid)
                lines[uuid][index] = lines[uuid][index].replace("..", f"..{now}", 1)
                continue
            assert kind == INSTANT or (kind == BEGIN and uuid not in begun), "slices overlap"
            if kind == BEGIN:
                begun[uuid] = len(lines[uuid])
            lines[uuid].append(f"  {now}{'..' * (kind == BEGIN)} {describe(event)}")
    assert not begun, "a slice has no end"
    for uuid, name in sorted(names.items(), key=lambda item: item[1]):
        print(name, *lines[uuid], sep="\n")


if __name__ == "__main__":
    main()
