# flake8: noqa: F821
"""The lit suite. Run it from the build tree, where lit.site.cfg.py defines `config`."""

import os

import lit.formats

config.name = "drts"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".c", ".cpp", ".ll", ".test"]
config.excludes = ["Inputs", "bench", "conformance", "unit"]
config.test_source_root = os.path.join(config.drts_source_dir, "test")
config.test_exec_root = os.path.join(config.drts_build_dir, "test")
config.environment["PATH"] = os.pathsep.join(
    [os.path.join(config.drts_build_dir, "bin"), config.llvm_bin_dir, os.environ["PATH"]]
)

plugin = os.path.join(config.drts_build_dir, "lib", "drts", "drts-pass.so")
inputs = os.path.join(config.test_source_root, "Inputs")
config.substitutions += [
    # opt with the plugin. It verifies its output, as Debian's LLVM has no assertions.
    ("%opt", f"opt -S -verify-each -load-pass-plugin={plugin}"),
    ("%plugin", plugin),
    # Runs a program on both clocks, checks that the schedules and the output agree, and prints the
    # output and the summary.
    ("%both-clocks", os.path.join(inputs, "both-clocks")),
    # Runs a command and checks its exit status.
    ("%exits", os.path.join(inputs, "exits")),
    # Runs the shell commands that a page of the manual shows.
    ("%follow-page", os.path.join(inputs, "follow-page")),
    ("%inputs", inputs),
    ("%source-dir", config.drts_source_dir),
    ("%build-dir", config.drts_build_dir),
]

if os.geteuid() == 0:
    config.available_features.add("root")
with open("/proc/cpuinfo", encoding="utf-8") as cpuinfo:
    if "avx2" in cpuinfo.read().split():
        config.available_features.add("avx2")

# For each cross target, a feature such as `aarch64`, the flag %target-aarch64 for drts-clang, and
# %run-aarch64 to put before a program.
for triple in filter(None, config.cross_targets.split(";")):
    cpu = triple.split("-")[0]
    config.available_features.add(cpu)
    reserve = "-R 64G " if "64" in cpu else ""
    config.substitutions += [
        (f"%target-{cpu}", f"--target={triple}"),
        (f"%run-{cpu}", "env" if cpu == "i686" else f"qemu-{cpu} {reserve}-L /usr/{triple}"),
    ]

if config.llvm_22_bin_dir:
    config.available_features.add("llvm-22")
    plugin_22 = plugin.replace("drts-pass.so", "drts-pass-22.so")
    opt_22 = os.path.join(config.llvm_22_bin_dir, "opt")
    # In front, or %opt and %plugin would match first.
    config.substitutions[:0] = [
        ("%opt-22", f"{opt_22} -S -verify-each -load-pass-plugin={plugin_22}"),
        ("%plugin-22", plugin_22),
    ]
