# shellcheck shell=bash
# Loading compressed text, beside decompressing it and beside loading it uncompressed.

# A run that counts almost nothing but loading: one slot, so no state to speak of.
loader() {
    fetchsim_contender "$1" "$2" lru-demand 1
}

compress() {
    "$1" -c "$2" >"$3.part" && mv "$3.part" "$3"
}

compression_columns() {
    printf '%-14s %-6s %10s %12s %10s %6s %s\n' "$@"
}

compare_codecs() {
    local text=$1 codec tool file slower cost
    for codec in gzip:gz zstd:zst xz:xz bzip2:bz2; do
        tool=${codec%:*}
        file=$(cached "$text.${codec#*:}" compress "$tool" "$text" "$text.${codec#*:}")
        loader plain "$text"
        loader packed "$file"
        contender unpack "$tool" -t "$file"
        alternate plain packed unpack
        slower=$(printf '%s\n' "$(wall plain)" "$(wall unpack)" | sort -g | tail -n 1)
        cost=$(ratio "$(wall packed)" "$slower")
        compression_columns "$(basename "$text")" "$tool" "$(wall unpack)" "$(wall plain)" \
            "$(wall packed)" "$cost" "1.5 $(verdict "$cost" at-most 1.5)"
    done
}

printf '\n== Compressed text\n'
compression_columns file codec decompress uncompressed compressed ratio "at most"
if [[ -f $TRACES/w106.txt.zst ]]; then
    list=$(public_list w106.txt.zst)
    compare_codecs "$list"
fi
list=$(zipf_list 2)
compare_codecs "$list"
