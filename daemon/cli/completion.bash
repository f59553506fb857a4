# shellcheck shell=bash
# Completes commands, options and their choices from the program's own help, so that it cannot fall behind.

_xics() {
  local word help choices words=() current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ ! $word =~ ^[a-z][a-z-]*$ ]] || ((${#words[@]} == 2)); then break; fi
    words+=("$word")
  done
  help=$("${COMP_WORDS[0]}" "${words[@]}" --help 2>/dev/null) || return
  if [[ $current == -* ]]; then
    choices=$(sed -n '/^Options:/,/^$/s/^  \(-.,\)\?\(--[a-z-]*\).*/\2/p' <<<"$help")
  elif [[ $previous =~ ^--[a-z-]+$ ]]; then
    choices=$(sed -n "s/^  $previous :\?{\([^}]*\)}.*/\1/p" <<<"$help" | tr , ' ')
  else
    choices=$(sed -n '/^Subcommands:/,/^$/s/^  \([a-z][a-z-]*\).*/\1/p' <<<"$help")
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}
complete -o default -F _xics xics
