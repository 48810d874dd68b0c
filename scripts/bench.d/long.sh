# shellcheck shell=bash
# Peak memory on 200 million references: the Zipf workload ten times over, through a pipe.

printf '\n== 200 million references\n'
list=$(zipf_list 20)
bound=$(($(memory_bound "$list") + 12 * 180000000))
contender long "$FETCHSIM" run - -p aggressive,conservative,lru-demand,arc-demand -k 100000 --csv
for _ in 1 2 3 4 5 6 7 8 9 10; do
    cat "$list"
done | time_once long
echo "$(output long | csv_column references | head -n 1) references, four policies: $(wall long) s," \
    "peak $(mebibytes "$(peak long)") MiB; at most $(mebibytes "$bound")" \
    "$(verdict "$(peak long)" at-most "$bound")"
