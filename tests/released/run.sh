#!/bin/sh
# run.sh LIBRARY_FOLDER: builds the examples of each release against that release's headers, and runs them on this library.
set -eu
library=$1
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

while read -r release; do
    if ! git -C "$root" cat-file -e "$release" 2>/dev/null; then
        echo "This checkout lacks the release $release, so its examples were skipped."
        continue
    fi
    mkdir "$work/$release"
    git -C "$root" archive "$release" c_examples include | tar -x -C "$work/$release"
    make -s -C "$work/$release/c_examples" --old-file=library LIBRARY="$library" run run-cpp >/dev/null
    echo "The examples of the release $release pass."
done <"$root/tests/released/commits.txt"
