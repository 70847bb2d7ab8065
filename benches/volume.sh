#!/bin/bash
# volume.sh PROGRAM: the mixed volumes of the cyclic systems beside gfan's, each the best of three runs on one thread.
set -euo pipefail
program=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints the polynomials of cyclic-n, separated by commas. gfan needs names of equal length.
cyclic() {
    local n=$1 k i j
    for ((k = 1; k <= n; k++)); do
        for ((i = 0; i < (k < n ? n : 1); i++)); do
            ((i == 0)) || printf +
            for ((j = 0; j < k; j++)); do
                ((j == 0)) || printf '*'
                printf 'x%02d' $(((i + j) % n))
            done
        done
        if ((k < n)); then echo ,; else echo -1; fi
    done
}

# Prints the least milliseconds that a command takes on the given input, and leaves its output in a file.
best_time() {
    local input=$1 best=0 start took
    shift
    for _ in 1 2 3; do
        start=$(date +%s%N)
        "$@" <"$input" >"$work/out"
        took=$((($(date +%s%N) - start) / 1000000))
        if ((best == 0 || took < best)); then best=$took; fi
    done
    echo "$best"
}

for n in 10 11 12; do
    cyclic "$n" >"$work/ours"
    echo "Q[$(seq -f 'x%02g' -s , 0 $((n - 1)))]{$(cat "$work/ours")}" >"$work/theirs"
    theirs=$(best_time "$work/theirs" gfan _mixedvolume)
    volume=$(cat "$work/out")
    ours=$(best_time "$work/ours" "$program" mixed-volume - --threads 1)
    grep -qw "$volume" "$work/out"
    both=$(best_time "$work/ours" "$program" mixed-volume - --threads 2)
    echo "cyclic-$n: volume $volume; gfan $theirs ms; sparseres $ours ms, and $both ms on two threads"
done
