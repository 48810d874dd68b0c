# shellcheck shell=bash
# Timing for scripts/bench: name some commands with `contender`, run them with `alternate`, then ask
# for `wall`, `cpu`, `peak` and `output` by name. Needs RUNS, and a folder in SCRATCH.

# contender NAME COMMAND...
contender() {
    printf '%s\0' "${@:2}" >"$SCRATCH/$1.command"
}

# The shell's clock resolves milliseconds; GNU time adds the peak resident size.
time_once() {
    local record=$SCRATCH/$1 command TIMEFORMAT='%3R %3U %3S'
    mapfile -d '' -t command <"$record.command"
    { time env time -f %M -o "$record.peak" "${command[@]}" >"$record.out" 2>"$record.err"; } \
        2>"$record.time" || die "${command[*]} failed:"$'\n'"$(tail "$record.err")"
    paste "$record.time" "$record.peak" |
        awk '{ printf "%s %.3f %.0f\n", $1, $2 + $3, $4 * 1024 }' >>"$record.samples"
}

# alternate NAME...: taking turns spreads any drift in the machine's speed over all of them.
alternate() {
    local name round
    for name; do
        time_once "$name"
        rm "$SCRATCH/$name.samples"
    done
    for ((round = 0; round < RUNS; round++)); do
        for name; do
            time_once "$name"
        done
    done
}

# samples NAME COLUMN: in rising order.
samples() {
    cut -d ' ' -f "$2" "$SCRATCH/$1.samples" | sort -g
}

median() {
    awk '{ x[NR] = $1 } END { printf "%.3f\n", (x[int((NR + 1) / 2)] + x[int(NR / 2) + 1]) / 2 }'
}

wall() {
    samples "$1" 1 | median
}

# User and system time, over all threads.
cpu() {
    samples "$1" 2 | median
}

# The most bytes resident in any run.
peak() {
    samples "$1" 3 | tail -n 1
}

# What the last run wrote to standard output.
output() {
    cat "$SCRATCH/$1.out"
}

# ratio A B [DECIMALS]
ratio() {
    awk -v a="$1" -v b="$2" -v format="%.${3:-2}f" 'BEGIN { printf format, a / b }'
}

mebibytes() {
    ratio "$1" 1048576 0
}

# verdict VALUE at-least|at-most TARGET
verdict() {
    awk -v value="$1" -v sense="$2" -v target="$3" \
        'BEGIN { print (sense == "at-least" ? value >= target : value <= target) ? "met" : "MISSED" }'
}
