# shellcheck shell=bash
# Khan: Figure 4. Of 21 links, size peaks at the third, and probability at the 13th down to the third.
# The paper leaves out the rest. Here both are bell curves 4 links wide, an item plays at the link's
# rate, and the reader stays for no time, or for half of the time that all the leads take.

printf '\n== Khan\n'
echo mode,viewing_time,method,expected_lag,speedup >"$OUT/khan-4.csv"
for mode in 13 11 9 7 5 3; do
    viewing=$(
        with_library -v mode="$mode" -v links="$SCRATCH/links.csv" /dev/null <<'AWK'
    function bell(i, peak) { return exp(-(i - peak) ^ 2 / 32) }
    END {
        print "item,probability,size,render_rate" >links
        for (i = 1; i <= 21; i++) total += bell(i, mode)
        for (i = 1; i <= 21; i++) {
            size = 1 + int(1e6 * bell(i, 3)); bytes += size
            printf "%d,%.9g,%d,125000\n", i, bell(i, mode) / total, size >links
        }
        print bytes / 125000 / 2
    }
AWK
    )
    for time in 0 "$viewing"; do
        for method in q probability; do
            printf '%s,%s,%s,' "$mode" "$time" "$method"
            "$FETCHSIM" solve rank "$SCRATCH/links.csv" --bandwidth 1Mbit --viewing-time "$time" --method "$method" --json |
                members expected_lag speedup
        done
    done
done >>"$OUT/khan-4.csv"

with_library "$OUT/khan-4.csv" <<'AWK'
    { m = cell("method"); stays = cell("viewing_time") > 0; lag[stays, cell("mode"), m] = cell("expected_lag"); modes[cell("mode")] }
    stays {
        speedup = cell("speedup") + 0
        if (!(m in least) || speedup < least[m]) least[m] = speedup
        if (speedup > most[m]) most[m] = speedup
    }
    END {
        for (mode in modes)
            for (stays = 0; stays <= 1; stays++) wins[stays] += lag[stays, mode, "q"] <= lag[stays, mode, "probability"]
        claim("ordering by Q lags no more than by probability, with no viewing time", "in " wins[0] " of 6 cases", wins[0] == 6)
        claim("the same while the reader stays", "in " wins[1] " of 6 cases", wins[1] == 6)
        open_claim("Fig. 4: the mean speed-up is 1.5 to 1.75 by Q, and below 1.4 by probability",
              sprintf("%.2f to %.2f, and %.2f to %.2f", least["q"], most["q"], least["probability"], most["probability"]),
              least["q"] >= 1.5 && most["q"] <= 1.75 && most["probability"] < 1.4)
    }
AWK
