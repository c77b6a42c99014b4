"""What the command line asked for."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Settings:
    build_dir: Path
    programs: list[str]
    variants: list[str]
    runs: int
    cpu: int
    instructions: bool
    compile_time: bool
    extra_flags: list[str]

    @property
    def work_dir(self) -> Path:
        return self.build_dir / "bench"

    def tool(self, name: str = "drts") -> Path:
        return self.build_dir / "bin" / name
