# shellcheck shell=bash
# How each policy's time grows with ten times the references, and with a hundred times the cache.
# Work in proportion to the cache would show as a cache ratio far above 1.

small_cache=1000
large_cache=100000
growth_limit=12

columns() {
    printf '%-13s | %6s %6s %6s %-9s | %6s %6s %6s | %7s %6s | %4s %s\n' "$@"
}

short=$(zipf_list 2)
long=$(zipf_list 20)
bound=$(memory_bound "$long")

printf '\n== Scaling\n'
echo "Zipf text lists; k=$large_cache and 20M references unless stated;" \
    "memory bound $(mebibytes "$bound") MiB."
printf '\n%-13s | %-30s | %-20s | %-14s | %s\n' "" "wall time" "CPU time" "k=$small_cache" "peak"
columns policy 2M 20M ratio "at most" 2M 20M ratio wall ratio MiB bound

for policy in {lru,opt}-demand {lru,opt}-obl lru-{sensible,throttled} conservative aggressive; do
    fetchsim_contender short "$short" "$policy" "$large_cache"
    fetchsim_contender long "$long" "$policy" "$large_cache"
    fetchsim_contender small "$long" "$policy" "$small_cache"
    alternate short long small

    growth=$(ratio "$(wall long)" "$(wall short)")
    columns "$policy" "$(wall short)" "$(wall long)" "$growth" \
        "$growth_limit $(verdict "$growth" at-most "$growth_limit")" \
        "$(cpu short)" "$(cpu long)" "$(ratio "$(cpu long)" "$(cpu short)")" \
        "$(wall small)" "$(ratio "$(wall long)" "$(wall small)")" \
        "$(mebibytes "$(peak long)")" "$(verdict "$(peak long)" at-most "$bound")"
done
