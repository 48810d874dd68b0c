# shellcheck shell=bash
# NCP, whole processes on seeded instances. Sizes run from 1 to 1,000, and a fifth of the total fits.

# ncp_instance DOMAINS OBJECTS SEED: two in three utilities depend on other domains, some inversely.
ncp_instance() {
    awk -v domains="$1" -v objects="$2" -v seed="$3" -v folder="$SCRATCH" '
        function roll(n) { seed = seed * 48271 % 2147483647; return seed % n }
        function curve() { return "upto(" 1 + roll(10) ", " 5 + roll(95) ", upto(" 1 + roll(20) ", " roll(40) ", " roll(5) "))" }
        function test() { return "#d" roll(domains) (roll(4) ? " > " : " < ") roll(12) }
        BEGIN {
            print "object,size" >(folder "/ncp.csv")
            for (i = 0; i < objects; i++)
                print "/d" roll(domains) "/" i "," 1 + roll(1000) >(folder "/ncp.csv")
            for (d = 0; d < domains; d++) {
                value = curve()
                if (roll(3))
                    value = "if " test() (roll(2) ? " and " : " or ") test() " then " value " else " roll(3)
                print "domain d" d " = \"/d" d "/*\" utility d" d " = " value >(folder "/ncp.profile")
            }
        }'
}

# ncp_solve METHOD OBJECTS
ncp_solve() {
    contender "$1" "$FETCHSIM" solve ncp "$SCRATCH/ncp.csv" --profile "$SCRATCH/ncp.profile" \
        --capacity $(($2 * 100)) --method "$1" --json
    alternate "$1"
}

printf '\n== NCP\n'
ncp_instance 1000 100000 1
ncp_solve greedy 100000
echo "greedy, 1,000 domains and 100,000 objects: $(wall greedy) s; 1 $(verdict "$(wall greedy)" at-most 1)"
echo "20 domains and 1,000 objects; greedy and anneal as a share of bnb's value:"
printf '%4s %6s %7s %7s %-9s %7s %7s\n' seed value optimal seconds "at most" greedy anneal
for seed in 1 2 3 4 5 6 7 8 9 10; do
    ncp_instance 20 1000 "$seed"
    for method in bnb greedy anneal; do
        ncp_solve "$method" 1000
    done
    best=$(json_member bnb value)
    printf '%4s %6s %7s %7s %-9s %7s %7s\n' "$seed" "$best" "$(json_member bnb optimal)" "$(wall bnb)" \
        "10 $(verdict "$(wall bnb)" at-most 10)" "$(ratio "$(json_member greedy value)" "$best" 3)" \
        "$(ratio "$(json_member anneal value)" "$best" 3)"
done
