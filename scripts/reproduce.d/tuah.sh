# shellcheck shell=bash
# Tuah et al.: Figure 7 (prefetching alone), and Figures 8 and 9 (with a cache, on a Markov source).
# The claims are about the SKP solution, so they are judged on the exact one, with Figure 6's beside it.

# A stretch eats into the next viewing time, so Figure 7's 50,000 iterations depend on each other. They
# run as 2,000 readers side by side, for 25 rounds.
READERS=2000
ROUNDS=25

# deal skewy|flat ITEMS ROUND: a problem for each reader, with its request and its plain waits.
deal() {
    with_library -v method="$1" -v n="$2" -v round="$3" -v readers="$READERS" -v items="$SCRATCH/items.csv" \
        /dev/null >"$SCRATCH/readers.csv" <<'AWK'
    END {
        seed = int(2147483647 * (round * 0.6180339887 % 1))
        for (k = 1; k <= readers; k++) {
            v = 1 + int(100 * draw()); left = 1; total = none = perfect = 0; pick = draw(); request = n
            for (i = 1; i <= n; i++) {
                p[i] = method == "flat" ? draw() : i < n ? left * draw() : left
                left -= p[i]; total += p[i]
            }
            for (i = 1; i <= n; i++) {
                r = 1 + int(30 * draw()); q = p[i] / total
                none += q * r; perfect += r > v ? q * (r - v) : 0
                if (pick >= 0 && (pick -= q) < 0) request = i
                printf "%d,%d,%d,%.9g,%d\n", k, v, i, q, r >items
            }
            print v, none, perfect, request
        }
    }
AWK
}

# play SOLVER: prints each reader's expected wait, and leaves the stretch that outlives the request.
play() {
    local busy=$SCRATCH/$1.busy
    awk -F , -v OFS=, '
        BEGIN { print "instance,viewing_time,item,probability,retrieval_time" }
        NR == FNR { busy[NR] = $1; next }
        { $2 = $2 > busy[$1] ? $2 - busy[$1] : 0; print }' "$busy" "$SCRATCH/items.csv" |
        "$FETCHSIM" solve skp - --method "$1" --csv | tail -n +2 | cut -d , -f 4,5,9 | tr -d '"' |
        paste -d , "$SCRATCH/readers.csv" "$busy" - | awk -F , -v later="$busy.next" '
        {
            v = $1; none = $2; request = $4; busy = $5; gain = $6; stretch = $7; list = $8
            print none - gain + (busy > v ? busy - v : 0)
            print (index(";" list, ";" request ";") ? stretch : 0) >later
        }'
    mv "$busy.next" "$busy"
}

# panel skewy|flat ITEMS
panel() {
    local round solver
    for solver in kp paper exact; do
        seq "$READERS" | sed 's/.*/0/' >"$SCRATCH/$solver.busy"
    done
    for round in $(seq "$ROUNDS"); do
        deal "$1" "$2" "$round"
        for solver in kp paper exact; do
            play "$solver" >"$SCRATCH/$solver.waits"
        done
        paste -d , "$SCRATCH"/{readers.csv,kp.waits,paper.waits,exact.waits}
    done | awk -F , -v OFS=, -v panel="$1,$2" '
        { v = $1; n[v]++; none[v] += $2; perfect[v] += $3; kp[v] += $5; paper[v] += $6; exact[v] += $7 }
        END { for (v = 1; v <= 50; v++) print panel, v, none[v] / n[v], perfect[v] / n[v], kp[v] / n[v], paper[v] / n[v], exact[v] / n[v] }'
}

printf '\n== Tuah et al.\n'
{
    echo probabilities,items,viewing_time,none,perfect,kp,paper,exact
    for items in 10 25; do
        panel skewy "$items"
        panel flat "$items"
    done
} >"$OUT/tuah-7.csv"
with_library "$OUT/tuah-7.csv" <<'AWK'
    {
        part = cell("probabilities") (cell("viewing_time") < 5 ? " short" : "")
        for (name in column) wait[part, name] += cell(name)
        by_size[cell("probabilities"), cell("items")] += cell("exact")
    }
    function exact(part, other) { return wait[part, "exact"] / wait[part, other] }
    function both(part, other) { return "it waits " percent(exact(part, other)) " as long; Figure 6, " percent(wait[part, "paper"] / wait[part, other]) }
    END {
        claim("Fig. 7: with skewy probabilities, SKP is slightly better than KP", both("skewy", "kp"), exact("skewy", "kp") < 1)
        claim("Fig. 7: below a viewing time of 5, it is worse than no prefetch", both("skewy short", "none"), exact("skewy short", "none") > 1)
        claim("Fig. 7: with flat ones, it is almost the same as KP (taken as 5%)", both("flat", "kp"), (exact("flat", "kp") - 1) ^ 2 < 0.05 ^ 2)
        more = by_size["flat", 25] / by_size["flat", 10]
        claim("Fig. 7: 25 items wait longer than 10 when flat", percent(more) " as long", more > 1)
    }
AWK

# The paper's policies know the source's probabilities. Ours learn them from 300,000 requests.
"$FETCHSIM" gen markov -n 305000 -o "$SCRATCH/markov.csv"

# figure NUMBER RUN-OPTION...
figure() {
    "$FETCHSIM" run - --train 300000 --csv "${@:2}" <"$SCRATCH/markov.csv" >"$OUT/tuah-$1.csv"
    "$FETCHSIM" report "$OUT/tuah-$1.csv" -o "$OUT/tuah-$1.html"
}

figure 8 -p pr-demand:tie=lru,kp:tie=lru,skp:tie=lru,skp:tie=lfu,skp:tie=ds,skp:method=paper:tie=lru \
    -k "$(seq -s , 10 10 100)" --bandwidth 5kbit,10kbit,20kbit --latency 0
with_library "$OUT/tuah-8.csv" <<'AWK'
    { policy = cell("policy"); gsub(/(method|tie)=/, "", policy); wait[policy, cell("bandwidth") / 1000] += cell("mean_access") }
    function against(a, b, kbit) { return wait[a, kbit] / wait[b, kbit] }
    function exact(kbit) { return against("skp:lru", "kp:lru", kbit) }
    function both(kbit) { return "it waits " percent(exact(kbit)) " as long; Figure 6, " percent(against("skp:paper:lru", "kp:lru", kbit)) }
    END {
        for (kbit = 5; kbit <= 10; kbit *= 2)
            claim("Fig. 8: SKP beats KP (taken as by 1%) at " kbit " kbit/s", both(kbit), exact(kbit) < 0.99)
        claim("Fig. 8: it is very slightly behind KP at 20 kbit/s", both(20), exact(20) > 1 && exact(20) < 1.05)
        for (kbit = 5; kbit <= 20; kbit *= 2)
            ds_wins += against("skp:ds", "skp:lru", kbit) < 1 && against("skp:ds", "skp:lfu", kbit) < 1
        claim("Fig. 8: DS is the best sub-arbitration", "at " ds_wins " of 3 bandwidths", ds_wins == 3)
        lfu = against("skp:lfu", "skp:lru", 20)
        claim("Fig. 8: at 20 kbit/s LFU is worse than none", "it waits " percent(lfu) " of LRU's time", lfu > 1)
    }
AWK

figure 9 -p pr-demand:tie=lru,skp:tie=ds -k 100 --latency 0,1s,2s,4s \
    --bandwidth 5kbit,10kbit,20kbit,40kbit,80kbit,160kbit,320kbit
with_library "$OUT/tuah-9.csv" <<'AWK'
    cell("latency") == 0 { wait[cell("policy") ~ /^skp/, cell("bandwidth") / 1000] = cell("mean_access") }
    function each_doubling(prefetching, kbit) { return (wait[prefetching, kbit] / wait[prefetching, 8 * kbit]) ^ (1 / 3) }
    END {
        plain = each_doubling(0, 5); eager = each_doubling(1, 5)
        claim("Fig. 9: doubling the bandwidth halves the wait without prefetch", sprintf("divides it by %.2f", plain), plain > 1.8 && plain < 2.2)
        claim("Fig. 9: with prefetch it divides the wait by about 5", sprintf("by %.2f; if the rates are kilobytes, by %.2f", eager, each_doubling(1, 40)), eager > 4 && eager < 6)
    }
AWK
