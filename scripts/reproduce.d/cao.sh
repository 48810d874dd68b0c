# shellcheck shell=bash
# Cao et al.: Figure 3 in both models, and the two models against each other.

# rows_of TRACE RUN-OPTION...: the rows, under the trace's own name.
rows_of() {
    local name
    name=$(basename "$1" | tr -c '[:alnum:].\n' _)
    "$FETCHSIM" run - -k "${CACHE:-50%}" --csv "${@:2}" <"$1" |
        awk -F , -v OFS=, -v name="$name" 'NR > 1 { $1 = name } 1'
}

one_header() {
    awk 'NR == 1 || !/^trace,model/'
}

printf '\n== Cao et al., on %d traces\n' "${#TRACES[@]}"
for trace in "${TRACES[@]}"; do
    rows_of "$trace" -F 3,5,10,20
done | one_header >"$OUT/cao-3-simplified.csv"
for trace in "${TRACES[@]:0:3}"; do
    rows_of "$trace" -F 100us --cpu-speedup 1,2,4,8
done | one_header >"$OUT/cao-3-realistic.csv"
"$FETCHSIM" report "$OUT"/cao-3-{simplified,realistic}.csv -o "$OUT/cao-3.html"

with_library "$OUT"/cao-3-{simplified,realistic}.csv <<'AWK'
    {
        setting = cell("model") SUBSEP cell("fetch_time") SUBSEP cell("cpu_speedup")
        policy = cell("policy"); run = cell("trace") SUBSEP setting
        settings[setting]; runs[run]; policies[policy]
        mean[setting, policy] += cell("elapsed") / cell("lower_bound")
        time[run, policy] = cell("elapsed"); fetches[run, policy] = cell("fetches")
        if (policy == "aggressive" && cell("gap") > gap[cell("model")]) gap[cell("model")] = cell("gap")
        if (policy == "aggressive" && cell("model") == "simplified") eager[cell("fetch_time")] += cell("fetches")
    }
    END {
        for (s in settings) {
            count++; best = best_lru = 1
            for (p in policies) {
                best = best && mean[s, "aggressive"] <= mean[s, p]
                best_lru = best_lru && (p !~ /^lru/ || mean[s, "lru-sensible"] <= mean[s, p])
            }
            wins += best; lru_wins += best_lru
            behind = mean[s, "conservative"] / mean[s, "aggressive"] - 1
            if (behind > most_behind) most_behind = behind
        }
        for (r in runs) {
            run_count++
            between += fetches[r, "opt-demand"] <= fetches[r, "aggressive"] && fetches[r, "aggressive"] <= fetches[r, "lru-demand"]
            thrashing += fetches[r, "lru-throttled"] > 1.05 * fetches[r, "lru-demand"]
            saved = 1 - time[r, "aggressive"] / time[r, "lru-obl"]
            if (saved > most_saved) most_saved = saved
        }
        slow = "simplified" SUBSEP 20 SUBSEP 1; ratio = mean[slow, "opt-demand"] / mean[slow, "lru-sensible"]
        claim("aggressive is the best policy", "in " wins " of " count " settings", wins == count)
        open_claim("aggressive is within 2.4% of the optimum, simplified model", "within " percent(gap["simplified"]) " of the lower bound", gap["simplified"] <= 0.024)
        open_claim("the same in the realistic model", "within " percent(gap["realistic"]) " of the lower bound", gap["realistic"] <= 0.024)
        claim("conservative is slightly worse (taken as 10%)", "up to " percent(most_behind) " worse", most_behind <= 0.1)
        claim("lru-sensible is the best on LRU", "in " lru_wins " of " count " settings", lru_wins == count)
        claim("with slow fetches, replacement matters more than prefetching", "at F=20 opt-demand takes " percent(ratio) " of lru-sensible's time", ratio < 1)
        claim("running time falls by up to 50% from lru-obl's", "by up to " percent(most_saved), most_saved >= 0.45)
        claim("aggressive's fetches lie between opt-demand's and lru-demand's", "in " between " of " run_count " runs", between == run_count)
        claim("they fall as fetches get slower", eager[3] " at F=3, and " eager[20] " at F=20", eager[20] < eager[3])
        claim("lru-throttled can fetch noticeably more than lru-demand", "over 5% more in " thrashing " of " run_count " runs", thrashing > 0)
    }
AWK

# The fetch time is made a whole multiple of the trace's mean reference time, as in the paper.
echo trace,fetch_time,policy,realistic,simplified >"$OUT/cao-models.csv"
for trace in "${TRACES[@]:0:3}"; do
    unit=$(rows_of "$trace" -F 1ms -p lru-demand | awk -F , 'NR == 2 { printf "%.0f", ($9 - $10) / $8 * 1e9 }')
    for multiple in 3 10; do
        paste -d , <(rows_of "$trace" -F "$((multiple * unit))ns" | cut -d , -f 1,3,9) <(rows_of "$trace" -F "$multiple" | cut -d , -f 9) |
            awk -F , -v OFS=, -v unit="$unit" -v f="$multiple" 'NR > 1 { print $1, f, $2, $3, $4 * unit / 1e9 }'
    done
done >>"$OUT/cao-models.csv"
with_library "$OUT/cao-models.csv" <<'AWK'
    {
        off = cell("simplified") / cell("realistic") - 1; off = off < 0 ? -off : off
        count++; near += off <= 0.02
        if (off > worst) worst = off
    }
    END { claim("the simplified model is within 2% of the realistic one", "in " near " of " count " runs; at worst " percent(worst), near == count) }
AWK
