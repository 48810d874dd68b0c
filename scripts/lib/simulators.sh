# shellcheck shell=bash
# How scripts/bench calls the two simulators and reads their results. Needs measure.sh.

# fetchsim_contender NAME FILE POLICY CACHE [OPTION...]
fetchsim_contender() {
    contender "$1" "$FETCHSIM" run "$2" -p "$3" -k "$4" --csv "${@:5}"
}

# cachesim_contender NAME FILE ALGORITHM CACHE [OPTION...]
# cachesim gets its quickest path. One algorithm and a whole-number size make one pass, with no
# survey of the working set. Text keys are read as numbers; by default each is interned as a string.
# --consider-obj-metadata turns itself off when all sizes are 1, but rewinds the file to find out,
# and after a rewind glibc answers the ftell that cachesim makes on each line without a system call.
cachesim_contender() {
    local format=(txt --trace-type-params obj-id-is-num=true --consider-obj-metadata true)
    [[ $2 != *.oracleGeneral* ]] || format=(oracleGeneral)
    contender "$1" env -C "$SCRATCH" "$CACHESIM" "$(realpath "$2")" "${format[@]}" "$3" "$4" \
        --ignore-obj-size 1 --print-head-req false --verbose false --output /dev/null "${@:5}"
}

# csv_column COLUMN: its values in the CSV on standard input. Fields are counted from the right,
# as the first is a path and may hold commas.
csv_column() {
    awk -F , -v name="$1" '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) { found = 1; back = NF - i }; next }
        found { print $(NF - back) }
        END { exit !(found && NR > 1) }
    ' || die "fetchsim's output has no '$1'"
}

# fetchsim_result NAME: "REFERENCES MISS-RATIO", to the four decimals that cachesim prints.
fetchsim_result() {
    local references misses
    references=$(output "$1" | csv_column references)
    misses=$(output "$1" | csv_column misses)
    echo "$references $(ratio "$misses" "$references" 4)"
}

cachesim_result() {
    output "$1" | sed -nE 's/.* ([0-9]+) req, miss ratio ([0-9.]+).*/\1 \2/p' | grep . ||
        die "cachesim printed no miss ratio"
}

# require_agreement FETCHSIM-NAME CACHESIM-NAME [TOLERANCE]
require_agreement() {
    local ours theirs
    ours=$(fetchsim_result "$1")
    theirs=$(cachesim_result "$2")
    awk -v most="${3:-0}" '{ exit !($1 == $3 && $2 - $4 <= most && $4 - $2 <= most) }' <<<"$ours $theirs" ||
        die "references and miss ratio differ: $1 has $ours, but cachesim has $theirs"
}

# memory_bound FILE: 12 bytes a reference plus 100 a distinct block.
memory_bound() {
    local whole references distinct
    whole=$("$FETCHSIM" run "$1" -p lru-demand -k 100% --csv)
    references=$(csv_column references <<<"$whole")
    distinct=$(csv_column cache <<<"$whole")
    echo $((12 * references + 100 * distinct))
}

# json_member NAME KEY: a number or a word at the top of the JSON object that a contender printed.
json_member() {
    output "$1" | sed -nE "s/^  \"$2\": \"?([^\",]*)\"?,?$/\1/p"
}
