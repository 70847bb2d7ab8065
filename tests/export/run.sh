#!/bin/sh
# run.sh PROGRAM: compiles exported solvers for other processors and in other languages, checks what they need, and prints their sizes.
# shellcheck disable=SC2086 # The flags are meant to split into words.
set -eu
program=$1
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
strict="-Wall -Wextra -Werror -pedantic"
example="$root/c_examples/exported"
cortex="-mcpu=cortex-m7 -mthumb -mfpu=fpv5-d16 -mfloat-abi=hard"

fail() {
    echo "$*" >&2
    exit 1
}

export_as() {
    "$program" plan "$2" -o "$1.plan" >/dev/null
    "$program" export "$1.plan" -o "$1.c" >/dev/null
}

# sizes NAME PROCESSOR TOOL_PREFIX FLAGS: compiles a solver, and prints its code and its stack.
sizes() {
    "$3gcc" -std=c99 -O2 -ffp-contract=fast $4 $strict -fcallgraph-info=su -c "$1.c"
    stack=$(awk -v entry="$1_solve" -f "$root/tests/export/deepest.awk" "$1.ci") || fail "$1 has no bound on its stack"
    stated=$("$3gcc" $4 -E -dM "$1.h" | awk '/_STACK_BYTES/ { print $3 }')
    [ "$stack" -le "$stated" ] || fail "$1 needs $stack bytes of stack on $2, and its header says $stated"
    code=$("$3size" "$1.o" | awk 'NR == 2 && $2 + $3 == 0 { print $1 }')
    [ -n "$code" ] || fail "$1 has writable data"
    [ "$("$3nm" -g --defined-only "$1.o" | awk '{ print $3 }')" = "$1_solve" ] || fail "$1 defines other symbols"
    # A compiler may turn any loop into a call of memset or its like.
    if "$3nm" -u "$1.o" | grep -Ev ' (sqrt|fma|copysign|mem(set|cpy|move)|__stack_chk_.*|_GLOBAL_OFFSET_TABLE_)$'; then
        fail "$1 needs more than it should"
    fi
    echo "$code | $stack"
}

# With the same arguments, prints a row of the table.
measure() {
    small=$(sizes "$1" "$2" "$3" "$4 -DSPARSERES_DOUBLES_ONLY")
    whole=$(sizes "$@")
    echo "| $1 | $2 | $whole | $small |"
}

export_as p3p "$example/p3p.txt"
export_as five_point "$root/tests/families/five-point.txt"
export_as ring "$root/tests/families/ring.txt"

echo "| Solver | Processor | Code | Stack | Code, doubles only | Stack, doubles only |"
for name in p3p five_point ring; do
    [ "$(uname -m)" != x86_64 ] || measure $name "x86-64 with AVX2" "" "-mavx2 -mfma"
    measure $name Cortex-M7 arm-none-eabi- "$cortex"
done
arm-none-eabi-gcc $cortex $strict -I. --specs=nosys.specs "$example/main.c" p3p.o -lm -o firmware 2>linked || fail "$(cat linked)"

# Three solvers in one program, on aarch64.
for name in p3p five_point ring; do
    measure $name aarch64 aarch64-linux-gnu- ""
done
aarch64-linux-gnu-gcc $strict -I. -static "$example/main.c" p3p.o five_point.o ring.o -lm -o on-aarch64
qemu-aarch64 on-aarch64 >/dev/null

# As C++, with callers in both languages.
${CXX:-c++} -std=c++11 -O1 -march=native $strict -x c++ -c p3p.c five_point.c
${CC:-cc} -std=c99 $strict -I. "$example/main.c" p3p.o five_point.o -lm -o from-c
${CXX:-c++} -std=c++17 $strict -I. -x c++ "$example/main.c" -x none p3p.o -o from-cpp
./from-c >/dev/null
./from-cpp >/dev/null

if ${CC:-cc} -ffast-math -fsyntax-only p3p.c 2>/dev/null; then
    fail "-ffast-math is not refused"
fi
echo "The exported solvers pass."
