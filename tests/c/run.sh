#!/bin/sh
# run.sh LIBRARY_FOLDER: the tests of the C ABI, the headers in each language, and the list of exported symbols.
set -eu
library=$1
cd "$(dirname "$0")"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
strict="-Wall -Wextra -Werror -pedantic -I../../include"

# shellcheck disable=SC2086 # The flags are meant to split into words.
for test in errors certificates threads; do
    ${CC:-cc} -std=c99 -D_POSIX_C_SOURCE=200809L -O1 -g $strict -I../../c_examples "$test.c" -pthread \
        -L"$library" -Wl,-rpath,"$library" -lsparseres -lm -o "$work/$test"
done
# shellcheck disable=SC2086
${CXX:-c++} -std=c++11 $strict -fsyntax-only -x c++ ../../include/sparseres.h

# The library must print nothing, whatever it is given.
for test in errors certificates; do
    valgrind --quiet --leak-check=full --error-exitcode=1 "$work/$test" >>"$work/printed" 2>&1 || { cat "$work/printed"; exit 1; }
done
env -u OPENBLAS_NUM_THREADS "$work/threads" >>"$work/printed" 2>&1 || { cat "$work/printed"; exit 1; }
test ! -s "$work/printed"

nm -D --defined-only "$library/libsparseres.so" | awk '{ print $3 }' | LC_ALL=C sort >"$work/symbols"
if ! diff exported-symbols.txt "$work/symbols"; then
    echo "The exported symbols changed. Add a new one to tests/c/exported-symbols.txt; none may ever go." >&2
    exit 1
fi
echo "The C ABI passes."
