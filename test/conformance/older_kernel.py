#!/usr/bin/python3
"""Runs the runtime's tests on Debian 11's kernel, Linux 5.10, under QEMU.

They run on this machine first. The guest then runs the same binaries, since it would compile too
slowly, and must get the same schedule hashes. It can read this machine's files, but not change
them, and has no network.
"""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from suite import debian, runtime_tests
from suite.builds import Failure, succeed
from suite.cases import make_parser, run_main, select

INPUTS = Path(__file__).resolve().parent / "Inputs" / "older_kernel"
INSTALL_PACKAGES = runtime_tests.TESTS.parent / "tools" / "scripts" / "install-packages"
RELEASE = "bullseye"
KERNEL = "5.10.0-32-amd64"
MODULES = ["virtio_pci", "9pnet_virtio", "9p", "overlay"]
LEFT_OUT = [
    "inputs/cpus.c",  # It works on each entry of a folder in /sys, and those differ by kernel.
    "outside/tcp.c",  # It replays a recording of its own, which depends on the kernel's buffers.
    "tools/coverage.c",  # Its compiler writes a second file, which the guest would lack.
    # These are not reliable under emulation.
    "outside/udp.test",
    "startup/any-machine.c",
    "tools/asan.c",
]
PASSED = "The guest's tests have passed."


def make_initramfs(kernel_root: Path, job: str, folder: Path) -> Path:
    (folder / "modules").mkdir(parents=True)
    shutil.copy("/bin/busybox", folder)
    shutil.copy(INPUTS / "init", folder)
    (folder / "job").write_text(job)
    succeed(["depmod", "--basedir", kernel_root, KERNEL], folder)
    query = ["modprobe", f"--dirname={kernel_root}", f"--set-version={KERNEL}", "--show-depends"]
    lines = succeed([*query, "--all", *MODULES], folder).splitlines()
    needed = (line.removeprefix("insmod ").strip() for line in lines if line.startswith("insmod "))
    for index, module in enumerate(dict.fromkeys(needed)):
        shutil.copy(module, folder / "modules" / f"{index:02}.ko")
    succeed(["sh", "-c", "find . | busybox cpio -o -H newc > ../initramfs"], folder)
    return folder.with_name("initramfs")


def run_in_guest(command: list[str], kernel_root: Path, work: Path, cpus: int) -> bool:
    job = f"""
        export PATH=/usr/sbin:/usr/bin HOME=/root TERM=dumb
        mount -t tmpfs none {shlex.quote(str(work / "runtime"))}
        uname -sr
        {shlex.join(command)} && echo {shlex.quote(PASSED)}
        exec busybox poweroff -f
    """
    qemu: list[str | Path] = [
        *("qemu-system-x86_64", "-accel", "tcg", "-cpu", "max", "-smp", str(cpus), "-m", "6G"),
        *("-nodefaults", "-display", "none", "-serial", "stdio", "-no-reboot"),
        *("-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"),
        *("-kernel", kernel_root / "boot" / f"vmlinuz-{KERNEL}"),
        *("-initrd", make_initramfs(kernel_root, job, work / "initramfs.d")),
        *("-append", "console=ttyS0 quiet panic=-1"),
    ]
    passed = False
    with subprocess.Popen(
        qemu, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, errors="replace"
    ) as guest:
        for line in guest.stdout or []:
            print(line, end="", flush=True)
            passed |= line.strip() == PASSED
    return passed


def main() -> int:
    parser = make_parser(__doc__)
    arguments = parser.parse_args()
    names = [name for name in runtime_tests.names() if name not in LEFT_OUT]
    chosen = select(parser, names, arguments.only or [])
    home = arguments.build_dir / "conformance" / "older_kernel"
    if subprocess.call([INSTALL_PACKAGES, "busybox-static", "kmod", "qemu-system-x86"]) != 0:
        raise Failure("its packages could not be installed")
    kernel_root = debian.fetch(RELEASE, [f"linux-image-{KERNEL}-unsigned"], home / "packages")

    work = home / "lit"
    store = work / "store"
    shutil.rmtree(work, ignore_errors=True)
    store.mkdir(parents=True)
    substitutions = [
        (pattern, rf"{shlex.join([str(INPUTS / helper), str(store)])} %\1")
        for pattern, helper in [
            (r"%(cc|cxx)\b", "compile-once"),
            ("%(both-clocks|hash-of)", "same-as-host"),
        ]
    ]
    lit = runtime_tests.lit_command(
        chosen, arguments.build_dir, work, substitutions, arguments.jobs
    )
    if subprocess.call(lit) != 0:
        return 1
    return 0 if run_in_guest(lit, kernel_root, work, arguments.jobs) else 1


if __name__ == "__main__":
    sys.exit(run_main(main))
