# shellcheck shell=bash
# The exact optimum of public traces, once each, against the values computed elsewhere.

optimum_columns() {
    printf '%-18s %10s %6s %3s %10s %10s %-7s %8s %s\n' "$@"
}

# solve_exactly FILE REFERENCES CACHE FETCH-TIME [EXPECTED]
solve_exactly() {
    local found
    contender exact "$FETCHSIM" bounds "$TRACES/$1" --limit "$2" -k "$3" -F "$4" --exact --json
    rm -f "$SCRATCH/exact.samples"
    time_once exact
    found=$(json_member exact optimum)
    [[ $found == "${5:-$found}" ]] || die "$1: the optimum is $5, but fetchsim says $found"
    optimum_columns "$1" "$2" "$3" "$4" "$(json_member exact aggressive)" "$found" \
        "$(json_member exact method)" "$(wall exact)" "60 $(verdict "$(wall exact)" at-most 60)"
}

printf '\n== The exact optimum\n'
expected=$TRACES/../../expected/optimum.csv
if [[ -f $expected ]]; then
    optimum_columns trace references k F aggressive optimum method seconds "at most"
    while IFS=, read -ra row; do
        solve_exactly "${row[@]}"
    done < <(tail -n +2 "$expected")
    solve_exactly sprite.trace.gz 133996 896 5
    solve_exactly w106.txt.zst 5292456 40000 3
else
    echo "Skipped: there is no $expected."
fi
