#!/usr/bin/env bash
# Times `schemer decode` of a file against `jq -c .` on the same data as JSON.
#
#   SCHEMER_DATA=DIRECTORY schemer-bench/cli.sh [SCHEMER] [ROUNDS]
#
# SCHEMER is a release build of the command; by default, the one on PATH. It needs bash 5 and jq.
set -euo pipefail

schemer=${1:-schemer}
rounds=${2:-20}
data=${SCHEMER_DATA:?set it to the directory of the data sets; see schemer-bench/README.md}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

declare -A best

# Runs a command, and keeps its least time in microseconds under a name.
measure() {
    local name=$1 start=${EPOCHREALTIME//[.,]/}
    "${@:2}" > /dev/null
    local took=$((${EPOCHREALTIME//[.,]/} - start))
    if ((took < ${best[$name]:-took + 1})); then best[$name]=$took; fi
}

echo "Best of $rounds interleaved runs, against $(jq --version)"
printf '%-14s %8s %8s %8s %11s %8s\n' set 'jq ms' 'rows ms' jq/rows 'columns ms' jq/cols
for set in canada citm_catalog earthquakes flights-20k; do
    # jq reads the JSON without whitespace, which is its quickest input.
    jq -c . "$data/$set.json" > "$work/json"
    jq -cS . "$work/json" > "$work/expected"
    for layout in rows columns; do
        "$schemer" encode "$data/$set.json" --layout $layout -o "$work/$layout"
        if ! "$schemer" decode "$work/$layout" | jq -cS . | cmp -s - "$work/expected"; then
            echo "$set: decoding $layout does not give what jq gives" >&2
            exit 1
        fi
    done
    best=()
    for ((round = 0; round < rounds; round++)); do
        measure jq jq -c . "$work/json"
        measure rows "$schemer" decode "$work/rows"
        measure columns "$schemer" decode "$work/columns"
    done
    awk -v set=$set -v jq="${best[jq]}" -v rows="${best[rows]}" -v columns="${best[columns]}" 'BEGIN {
        printf "%-14s %8.1f %8.1f %7.1fx %11.1f %7.1fx\n", set, jq / 1e3, rows / 1e3, jq / rows, columns / 1e3, jq / columns
    }'
done
