# shellcheck shell=bash
# What the checks share. Each is run as: CHECK PREFIX [FLAG]... [-- EMULATOR...]
# Its files start with PREFIX, the flags are for drts-clang, and the emulator runs the programs.
set -euo pipefail

inputs=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
shared_inputs=$inputs/../../Inputs
out=$1.$(basename "$0")
shift
flags=(-O2 -Wall -Wextra -Werror -D_GNU_SOURCE -I "$shared_inputs")
while [[ $# -gt 0 && $1 != -- ]]; do
  flags+=("$1")
  shift
done
emulator=("${@:2}")

cc() {
  drts-clang "${flags[@]}" "$@"
}

cxx() {
  drts-clang++ -std=c++20 "${flags[@]}" "$@"
}

# Usage: repeats PROGRAM [ARGUMENT]...
# Fails unless tasks are preempted, in the same way on both clocks. Prints the output and summary.
repeats() {
  "$shared_inputs/both-clocks" --preempted "${emulator[@]}" "$@"
}

# Usage: outcome PROGRAM [ARGUMENT]...
# Prints the output, the schedule hash and the ticks of each task.
outcome() {
  DRTS_OPTIONS=clock=virtual:summary=$out.json "${emulator[@]}" "$@"
  grep -E '"(schedule_hash|ticks|preemptions|repeatable)"' "$out.json"
}
