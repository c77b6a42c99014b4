#!/usr/bin/env bash
# Completes the command lines of drts and drts-clang. The build appends two tables:
#   _drts_subcommands  their names
#   _drts_options      for each of them and for drts-clang, words such as --gdb or --clock=real|virtual
# shellcheck disable=SC2154 # Those, and the variables that bash-completion sets.

# Usage: _drts_offer WORD...
_drts_offer() {
  mapfile -t COMPREPLY < <(compgen -W "$*" -- "$cur")
}

# Usage: _drts_complete_value OPTION...
# Fails unless the word before the cursor is one of them, and takes a value.
_drts_complete_value() {
  local option value
  for option; do
    [[ $option == "$prev="* ]] || continue
    value=${option#*=}
    case $value in
      FILE | MODEL) _filedir ;;
      FOLDER) _filedir -d ;;
      # A word in capitals only stands for a value.
      *) _drts_offer "$(tr '|,' '\n' <<<"$value" | grep -v '[[:upper:]]')" ;;
    esac
    return 0
  done
  return 1
}

_drts() {
  # shellcheck disable=SC2034 # _init_completion sets them all.
  local cur prev words cword split options index
  _init_completion -s || return

  for ((index = 2; index < COMP_CWORD; ++index)); do
    if [[ ${COMP_WORDS[index]} == -- ]]; then
      _command_offset $((index + 1))
      return
    fi
  done
  if ((cword == 1)); then
    _drts_offer "${_drts_subcommands[@]}" --help --version
    return
  fi

  read -ra options <<<"${_drts_options[${words[1]}]-}"
  if _drts_complete_value "${options[@]}"; then
    return
  elif [[ $cur == -* ]]; then
    _drts_offer "${options[@]%%=*}" --help
  else
    _filedir
  fi
}

_drts_clang() {
  # shellcheck disable=SC2034 # _init_completion sets them all.
  local cur prev words cword split options
  _init_completion -s || return

  read -ra options <<<"${_drts_options[drts-clang]}"
  if _drts_complete_value "${options[@]}"; then
    return
  elif [[ $cur == -* ]]; then
    _drts_offer "${options[@]/=*/=}"
    [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace
  else
    _filedir
  fi
}

complete -F _drts drts
complete -F _drts_clang drts-clang drts-clang++
