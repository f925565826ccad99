# shellcheck shell=bash
# Bash completion for deckhand. Commands, options and their values are read from its own help.

_deckhand_words() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

# _deckhand_paths -f|-d PREFIX
_deckhand_paths() {
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen "$1" -- "$2")
}

_deckhand() {
    local program=${1/#\~\//$HOME/} word=$2 at=$((COMP_CWORD - 1)) help option value
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        help=$("$program" --help 2>/dev/null)
        _deckhand_words "$(awk '$3 == "[options]" { print $2 }' <<<"$help") --help --version" "$word"
        return
    fi
    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null) || return

    # Bash makes a word of each equals sign, as in --engine=jit and --dd NAME=PATH.
    [[ ${COMP_WORDS[at]} == = ]] && at=$((at - 1))
    option=${COMP_WORDS[at]}
    value=$(sed -nE 's/^  (-[^ []+) ([^ ]+).*/\1 \2/p' <<<"$help" | awk -v name="$option" '$1 == name { print $2 }')
    case $value in
    '')
        if [[ $word == -* ]]; then
            _deckhand_words "$(sed -nE 's/^  (-[^ []+).*/\1/p' <<<"$help")" "$word"
        else
            _deckhand_paths -f "$word"
        fi
        ;;
    *'|'*) _deckhand_words "${value//|/ }" "$word" ;;
    DIR*) _deckhand_paths -d "$word" ;;
    FILE*) _deckhand_paths -f "$word" ;;
    esac
}

complete -F _deckhand deckhand
