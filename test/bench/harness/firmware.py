"""Firmware over plain clang at -Os, by counted instructions and section sizes under QEMU."""

import re
import statistics
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import report
from .process import BenchError, run
from .settings import Settings

BENCH = Path(__file__).resolve().parent.parent
EXAMPLE = BENCH.parent.parent / "docs" / "examples" / "firmware"
PICOLIBC = Path("/usr/lib/picolibc/arm-none-eabi")
MULTILIB = "thumb/v7e-m+dp/hard"
# With double precision in hardware, so that no time in libgcc hides the counter's.
CORE = ["--target=thumbv7em-none-eabihf", "-mcpu=cortex-m7", "-mfpu=fpv5-d16"]
FLAGS = [*CORE, "-Os", "-ffp-contract=off", "-ffunction-sections", f"-I{EXAMPLE}"]
MEMORY = "--defsym=__flash=0,--defsym=__flash_size=4M,--defsym=__ram_size=4M"

# Every C program of the overhead section that needs no library but libc, and its repeats.
PROGRAMS = {
    "aes": 40,
    "avl_tree": 1,
    "biquad": 120,
    "checksums": 10,
    "cholesky": 100,
    "control": 1,
    "dsp": 2,
    "filter_bank": 150,
    "huffman": 8,
    "mode_logic": 30,
    "quantized_net": 5,
    "sorting": 10,
    "stencil": 1,
    "viterbi": 10,
}


@dataclass(frozen=True)
class Cost:
    checksum: str
    instructions: int
    flash: int


def measure(settings: Settings) -> None:
    (settings.work_dir / "firmware").mkdir(exist_ok=True)
    with ThreadPoolExecutor(2) as pool:
        pairs = list(pool.map(partial(_compare, settings), PROGRAMS))
    slower = [drts.instructions / plain.instructions for plain, drts in pairs]
    larger = [drts.flash / plain.flash for plain, drts in pairs]
    mean, flash = statistics.geometric_mean(slower), statistics.geometric_mean(larger)
    report.table(
        "Firmware",
        "A Cortex-M7 at `-Os`, over plain clang. Flash is the code in the program's object.",
        ["Program", "Instructions", "Flash"],
        [
            *([name, *map(report.ratio, pair)] for name, *pair in zip(PROGRAMS, slower, larger)),
            ["Geomean", report.ratio(mean), report.ratio(flash)],
            ["Target", report.at_most(mean, 1.2), report.at_most(flash, 1.5)],
        ],
    )
    _measure_runtime(settings)


def _compare(settings: Settings, name: str) -> tuple[Cost, Cost]:
    plain, drts = (_cost(settings, name, with_drts) for with_drts in (False, True))
    if plain.checksum != drts.checksum:
        raise BenchError(f"{name} printed {drts.checksum}, and {plain.checksum} without drts")
    return plain, drts


def _cost(settings: Settings, name: str, with_drts: bool) -> Cost:
    stem = settings.work_dir / "firmware" / f"{name}-{'drts' if with_drts else 'plain'}"
    code, image = stem.with_suffix(".o"), stem.with_suffix(".elf")
    libraries = PICOLIBC / "lib" / MULTILIB
    compiler: list[str | Path] = [settings.tool("drts-clang"), *FLAGS, *settings.extra_flags]
    link: list[str | Path] = [f"-Wl,--gc-sections,{MEMORY}", "-lsemihost"]
    if not with_drts:
        libgcc = next(Path("/usr/lib/gcc/arm-none-eabi").glob(f"*/{MULTILIB}/libgcc.a"))
        compiler = ["clang-19", *FLAGS, "-isystem", PICOLIBC / "include"]
        link = [
            *("-nostdlib", "--ld-path=arm-none-eabi-ld", f"-T{PICOLIBC}/lib/picolibc.ld"),
            *(f"{libraries}/crt0-hosted.o", f"-L{libraries}", "-Wl,--start-group"),
            *link,
            *("-lc", "-lm", str(libgcc), "-Wl,--end-group"),
        ]
    run([*compiler, "-Dmain=benchmark", "-c", BENCH / "programs" / f"{name}.c", "-o", code])
    repeats = f'-DREPEATS="{PROGRAMS[name]}"'
    run([*compiler, repeats, BENCH / "firmware" / "counted.c", code, *link, "-o", image])
    checksum, instructions = _run_image(image, 7)
    return Cost(checksum, int(instructions), _flash_of(code, (".text",)))


def _run_image(image: Path, shift: int) -> list[str]:
    outcome = run(
        [
            *("timeout", "60", "qemu-system-arm", "-M", "mps2-an500"),
            *("-display", "none", "-monitor", "none"),
            *("-serial", "stdio", "-semihosting", "-icount", f"shift={shift},sleep=off"),
            *("-kernel", image),
        ]
    )
    return re.sub(r"qemu-system-arm: .*", "", outcome.stdout + outcome.stderr).split()


def _sections(file: Path) -> dict[str, int]:
    listing = run(["llvm-size-19", "-A", file]).stdout
    sizes: dict[str, int] = {}
    for name, size in re.findall(r"^(\.\S+)\s+(\d+)", listing, re.MULTILINE):
        sizes[name] = sizes.get(name, 0) + int(size)
    return sizes


def _flash_of(file: Path, kinds: tuple[str, ...] = (".text", ".rodata", ".data")) -> int:
    return sum(size for name, size in _sections(file).items() if name.startswith(kinds))


def _measure_runtime(settings: Settings) -> None:
    folder = settings.work_dir / "firmware"
    compiler: list[str | Path] = [settings.tool("drts-clang"), *FLAGS, *settings.extra_flags]
    objects = [folder / "board.o", folder / "latency.o"]
    for source, code in zip([EXAMPLE / "board.c", BENCH / "firmware" / "latency.c"], objects):
        run([*compiler, "-ffreestanding", "-c", source, "-o", code])
    image = folder / "latency.elf"
    link = ["-nostdlib", f"-T{EXAMPLE}/board.ld", "-Wl,--gc-sections", "--drts-log=0"]
    run([*compiler, *link, *objects, "-o", image])
    flash = _flash_of(image) - sum(map(_flash_of, objects))
    ram = _sections(image)[".drts"]
    busy, asleep, device_busy, device_asleep = map(int, _run_image(image, 4))
    # The default bound is 4096 ticks of two cycles, and a cycle is 2.5 instructions here.
    bound = 4096 * 2 * 5 // 2
    report.table(
        "The firmware runtime",
        "Flash includes what the runtime takes from libgcc. The latencies are the worst, in the "
        "time of so many instructions, on a core that is faster than the model.",
        ["What", "Measured", "Target"],
        [
            [what, str(value), report.verdict(f"≤ {limit}", value <= limit)]
            for what, value, limit in (
                ("Flash (bytes)", flash, 12 << 10),
                ("RAM, less the log (bytes)", ram, 1 << 10),
                ("SysTick to its handler, while busy", busy, 150),
                ("SysTick to its handler, from WFI", asleep, 150),
                ("A device to its handler, while busy", device_busy, bound),
                ("A device to its handler, from WFI", device_asleep, bound),
            )
        ],
    )
