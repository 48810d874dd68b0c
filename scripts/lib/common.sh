# shellcheck shell=bash
# What every script needs: messages, the number of cores and the build folder.

say() {
    echo "${0##*/}: $*" >&2
}

die() {
    say "$@"
    exit 1
}

cores() {
    nproc 2>/dev/null || getconf _NPROCESSORS_ONLN
}

# A relative BUILD_DIR is taken from the project's root, where the scripts work.
build_dir() {
    echo "${BUILD_DIR:-build}"
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return
    echo "$output" >&2
    die "$1 failed"
}
