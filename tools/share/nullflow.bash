# Bash completion for nullflow. Options, kinds and examples come from the program itself.

_nullflow() {
  local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]} current=${COMP_WORDS[COMP_CWORD]}
  local previous=${COMP_WORDS[COMP_CWORD - 1]} words=
  local -a path=("$command")
  if [[ $command == cache ]] && ((COMP_CWORD > 2)); then path+=("${COMP_WORDS[2]}"); fi

  if ((COMP_CWORD == 1)); then
    words="run plan check graph kinds examples cache submit status --help --version"
  elif [[ $current == -* ]]; then
    words=$("$program" "${path[@]}" --help 2>/dev/null | grep -oE -- '--[a-z-]+')
  elif [[ $previous == --out || $previous == --cache ]]; then
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -d -- "$current")
    return
  elif [[ $previous == cache ]]; then
    words="stats verify gc clear"
  elif [[ $previous == kinds || $previous == examples ]]; then
    words=$("$program" "$previous" 2>/dev/null | sed '/^$/,$d; s/ .*//')
  else
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -d -- "$current"; compgen -f -X '!*.toml' -- "$current")
    return
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -F _nullflow nullflow
