#!/bin/bash
# Stands in for fetchsim in the tests of sweeps. It notes each trace that it is run on in `started`.
# While a file `gate` exists, it writes half a result for the trace `held` and waits to be killed.
if [[ $1 == run && ${*: -1} != /dev/null ]]; then
    echo "${*: -1}" >>started
    if [[ ${*: -1} == held && -e gate ]]; then
        printf 'trace,model,pol' >"${*: -3:1}"
        echo $$ >held.pid
        exec sleep 100
    fi
fi
exec "$REAL_FETCHSIM" "$@"
