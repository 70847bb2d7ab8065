#!/bin/sh
# run.sh LIBRARY_FOLDER: the tests of the C ABI and the C++ header, and the list of exported symbols. They need Linux.
set -eu
library=$1
root=$(cd "$(dirname "$0")/../.." && pwd)
tests=$root/tests/c
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# compile COMPILER FLAG... FILE
compile() {
    "$@" -D_GNU_SOURCE -O1 -g -Wall -Wextra -Werror -pedantic -I"$root/include" -I"$root/c_examples"
}

# silently COMMAND...: the library must print nothing, whatever it is given.
silently() {
    if ! "$@" >printed 2>&1 || [ -s printed ]; then
        echo "This failed, or printed: $*" >&2
        cat printed >&2
        exit 1
    fi
}

mkdir objects
for file in "$tests"/*.c "$root"/c_examples/*.c; do
    compile "${CC:-cc}" -std=c99 -c "$file" -o "objects/$(basename "$(dirname "$file")")-$(basename "$file" .c).o"
done
for file in "$tests"/*.c; do
    name=$(basename "$file" .c)
    "${CC:-cc}" "objects/c-$name.o" -pthread -L"$library" -Wl,-rpath,"$library" -lsparseres -lm -o "$name"
done
for name in views aborts; do
    compile "${CXX:-c++}" -std=c++17 "$tests/$name.cpp" -L"$library" -Wl,-rpath,"$library" -lsparseres -o "$name"
done
compile "${CXX:-c++}" -std=c++11 -fsyntax-only -x c++ "$root/include/sparseres.h"

for name in errors certificates systems plans solutions tools views; do
    silently valgrind --quiet --leak-check=full --error-exitcode=1 "./$name"
done
for name in floating_point cancel threads aborts; do
    silently env OPENBLAS_NUM_THREADS=2 "./$name"
done
if ! grep -q 'an exception that leaves a callback' "$root/include/sparseres.h"; then
    echo "The header's contract does not say what aborts." >&2
    exit 1
fi

nm -D --defined-only "$library/libsparseres.so" | awk '{ print $3 }' | LC_ALL=C sort >exported
if ! diff "$tests/exported-symbols.txt" exported; then
    echo "The exported symbols changed. Add a new one to tests/c/exported-symbols.txt; none may ever go." >&2
    exit 1
fi
nm --undefined-only objects/*.o | awk '{ print $2 }' | LC_ALL=C sort -u >called
if LC_ALL=C comm -23 exported called | grep .; then
    echo "No C test or example calls these functions." >&2
    exit 1
fi
echo "The C ABI passes."
