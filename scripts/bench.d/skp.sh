# shellcheck shell=bash
# The exact stretch knapsack, timed inside a program since a solve is far shorter than a process.

skp_columns() {
    printf '%6s %-6s %13s %10s %10s %9s  %s\n' "$@"
}

printf '\n== The stretch knapsack (microseconds)\n'
quietly make -C "$(build_dir)" test/bench/skp
skp_columns items method "viewing up to" median longest unproved target
"$(build_dir)/test/bench/skp" | while read -r items method viewing median longest unproved; do
    target="median 20 $(verdict "$median" at-most 20)"
    ((items == 25)) || target="longest 1000000 $(verdict "$longest" at-most 1000000)"
    skp_columns "$items" "$method" "$viewing" "$median" "$longest" "$unproved" "$target"
done
