#!/bin/sh
# run.sh LIBRARY_FOLDER: runs the examples of each release on this library, built against their own headers and against today's.
set -eu
library=$1
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The examples' own Makefile would build the release's library first.
run_examples() {
    make -s -C "$1" --old-file=library LIBRARY="$library" run run-cpp >/dev/null </dev/null
}

while read -r release; do
    if ! git -C "$root" cat-file -e "$release" 2>/dev/null; then
        echo "This checkout lacks the release $release, so its examples were skipped."
        continue
    fi
    mkdir "$work/$release"
    # The examples also read fixtures of their release.
    git -C "$root" archive "$release" c_examples include tests | tar -x -C "$work/$release"
    run_examples "$work/$release/c_examples"
    cp "$root"/include/* "$work/$release/include"
    run_examples "$work/$release/c_examples"
    echo "The examples of the release $release pass."
done <"$root/tests/released/commits.txt"
