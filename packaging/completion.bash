# shellcheck shell=bash
# Completion for relaylab and its daemons. Every word comes from the program's own --help.

_relaylab_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$current")
}

# Folders, and the files that match an extended regular expression.
_relaylab_offer_files() {
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <({
        compgen -d -- "$current"
        compgen -f -- "$current" | grep -E "$1"
    } | sort -u)
}

# For an option's value, which the help calls $1 and explains with $2.
_relaylab_offer_value() {
    case $1 in
    NAME)
        # Choices open the explanation: "a, b or c".
        local choices='^(([a-z0-9_-]+,? )+)or ([a-z0-9_-]+)'
        [[ $2 =~ $choices ]] && _relaylab_offer "${BASH_REMATCH[1]//,/} ${BASH_REMATCH[3]}"
        ;;
    DIR) _relaylab_offer_files '^$' ;;
    FILE* | F.*) _relaylab_offer_files . ;;
    COMMAND) mapfile -t COMPREPLY < <(compgen -c -- "$current") ;;
    esac
}

# For an operand, which the usage line calls $1.
_relaylab_offer_operand() {
    case $1 in
    COMMAND*) _relaylab_offer "$(sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p' <<<"$help")" ;;
    *MATRIX*) _relaylab_offer_files '\.(ya?ml|json|alist|qc|mtx|mat|npy|txt|csv|gz)$' ;;
    *TOPOLOGY*) _relaylab_offer_files '\.(ya?ml|json)$' ;;
    *RESULTS*) _relaylab_offer_files '\.json$' ;;
    '[NAME]'*) _relaylab_offer "$("${command[@]}" | cut -d ' ' -f 1)" ;;
    [a-z]*) _relaylab_offer "$(tr '|' ' ' <<<"${1%% *}")" ;;
    esac
}

_relaylab() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local command=("${COMP_WORDS[0]/#\~\//$HOME/}") help operands
    COMPREPLY=()
    # Bash cuts --option=value into three words.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    # What follows the KEY= of --set is the user's own.
    [[ " ${COMP_WORDS[*]:COMP_CWORD-1:2} " == *' = '* && $previous != -* ]] && return

    # Go down through the subcommands that are typed in full.
    while help=$("${command[@]}" --help 2>/dev/null) || return 0; do
        operands=$(sed -En "1s/^Usage:( [a-z-]+){${#command[@]}} +//p" <<<"$help")
        [[ $operands == COMMAND* || $operands == [a-z]* ]] || break
        ((${#command[@]} < COMP_CWORD)) || break
        command+=("${COMP_WORDS[${#command[@]}]}")
    done

    [[ $previous == -o ]] && previous=--output
    local row=$'\n'"  $previous " value="([^ ]+) +([^"$'\n'"]*)"
    if [[ $previous == -* && $help =~ "$row"$value ]]; then
        _relaylab_offer_value "${BASH_REMATCH[1]}" "${BASH_REMATCH[2]}"
    elif [[ $current == -* ]]; then
        _relaylab_offer "$({
            grep -Eo '^  --[^ ]+' <<<"$help"
            printf '  %s\n' --help --version
        } | sort -u)"
    else
        _relaylab_offer_operand "$operands"
    fi
}

complete -F _relaylab relaylab relaylab-{channel,source,relay,destination}
