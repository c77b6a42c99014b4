"""What a family of cases hands to the comparison."""

from dataclasses import dataclass
from pathlib import Path

DISTURBER_DIR = Path(__file__).resolve().parent.parent / "Inputs" / "disturber"


@dataclass(frozen=True)
class Subject:
    source: Path
    flags: tuple[str, ...] = ()
    arguments: tuple[str, ...] = ()
    # The ticks of the occasional long slice that moves the program on; 0 for none.
    leap: int = 0
    # If not, the disturber ends it.
    ends: bool = False

    @property
    def compiler(self) -> str:
        return "drts-clang++" if self.source.suffix == ".cpp" else "drts-clang"
