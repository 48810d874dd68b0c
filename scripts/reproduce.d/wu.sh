# shellcheck shell=bash
# Wu and Kshemkalyani: Figures 1 to 4 and Table 1, and then Figures 5 and 6.

# experiment OBJECTS LONGEST-LIFETIME RATE METHOD...
experiment() {
    local count method
    with_library -v n="$1" -v longest="$2" /dev/null >"$SCRATCH/objects.csv" <<'AWK'
    END {
        print "object,probability,lifetime,size"
        for (i = 1; i <= n; i++) total += i ^ -0.75
        for (i = 1; i <= n; i++) printf "%d,%.9g,%d,%d\n", i, i ^ -0.75 / total, 1 + longest * draw(), 1 + 1e6 * draw()
    }
AWK
    for count in $(($1 / 1000)) $(($1 / 100)) $(($1 / 10)); do
        for method in "${@:4}"; do
            printf '%s,%s,%s,' "$1" "$count" "$method"
            "$FETCHSIM" solve longterm "$SCRATCH/objects.csv" --rate "$3" --count "$count" --method "$method" --json |
                members hit_rate bandwidth h_over_b
        done
    done
}

printf '\n== Wu and Kshemkalyani\n'
header=objects,count,method,hit_rate,bandwidth,h_over_b
echo "$header" | tee "$OUT/wu-5-6.csv" >"$OUT/wu-1-4.csv"
for objects in 1000 10000 100000 1000000; do
    experiment "$objects" 100000 0.01 popularity lifetime good-fetch apl hb-greedy hb-optimal
done >>"$OUT/wu-1-4.csv"
experiment 1000000 5000000 1 popularity hit-greedy lifetime bandwidth-greedy >>"$OUT/wu-5-6.csv"

with_library "$OUT"/wu-{1-4,5-6}.csv <<'AWK'
    {
        point = (FILENAME ~ /5-6.csv$/) SUBSEP cell("objects") SUBSEP cell("count"); points[point]; m = cell("method")
        score["hits", point, m] = cell("hit_rate"); score["thrift", point, m] = -cell("bandwidth"); score["ratio", point, m] = cell("h_over_b")
    }
    # A chain such as "a>b a>c" must hold at every point of its experiment.
    function order(text, later, measure, chain,    p, i, n, pairs, pair, all, met, total) {
        n = split(chain, pairs, " ")
        for (p in points) {
            if (substr(p, 1, 1) != later) continue
            all = 1
            for (i = 1; i <= n; i++) { split(pairs[i], pair, ">"); all = all && score[measure, p, pair[1]] >= score[measure, p, pair[2]] }
            met += all; total++
        }
        claim(text, "at " met " of " total " points", met == total)
    }
    END {
        order("Figs. 1-4: H/B-Greedy has the highest H/B of the five", 0, "ratio", "hb-greedy>apl hb-greedy>good-fetch hb-greedy>lifetime hb-greedy>popularity")
        order("Table 1, H/B: H/B-Greedy, APL, Lifetime, Popularity", 0, "ratio", "hb-greedy>apl apl>lifetime lifetime>popularity")
        order("Table 1, hit rate: Popularity, APL, H/B-Greedy, Lifetime", 0, "hits", "popularity>apl apl>hb-greedy hb-greedy>lifetime")
        order("Table 1, least bandwidth: Lifetime, H/B-Greedy, APL, Popularity", 0, "thrift", "lifetime>hb-greedy hb-greedy>apl apl>popularity")
        order("Table 1: Lifetime uses less bandwidth than H/B-Greedy", 0, "thrift", "lifetime>hb-greedy")
        order("Good Fetch and APL give the same H/B", 0, "ratio", "apl>good-fetch good-fetch>apl")
        order("Fig. 5: Hit Rate-Greedy has more hits than Popularity", 1, "hits", "hit-greedy>popularity")
        order("Fig. 6: Bandwidth-Greedy uses less than Lifetime", 1, "thrift", "bandwidth-greedy>lifetime")
        for (p in points)
            if (substr(p, 1, 1) == 0 && (gain = score["ratio", p, "hb-optimal"] / score["ratio", p, "hb-greedy"] - 1) > most) most = gain
        claim("H/B-Greedy approximates the optimum well (taken as 10%)", "the optimum is up to " percent(most) " higher", most <= 0.1)
    }
AWK
