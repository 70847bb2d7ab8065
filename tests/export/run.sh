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
most_firmware_code=24000
most_firmware_stack=4000

fail() {
    echo "$*" >&2
    exit 1
}

export_as() {
    "$program" plan "$2" -o "$1.plan" >/dev/null
    "$program" export "$1.plan" -o "$1.c" >/dev/null
}

# checked_stack NAME PROCESSOR TOOL_PREFIX FLAGS FUNCTION MACRO: prints the stack of a compiled function, which its macro must bound.
checked_stack() {
    stack=$(awk -v entry="$1_$5" -f "$root/tests/export/deepest.awk" "$1.ci") || fail "$1_$5 has no bound on its stack"
    macro=$(echo "$1_$6" | tr '[:lower:]' '[:upper:]')
    stated=$("$3gcc" $4 -E -dM "$1.h" | awk -v macro="$macro" '$2 == macro { print $3 }')
    [ "$stack" -le "$stated" ] || fail "$1_$5 needs $stack bytes of stack on $2, and $macro is $stated"
    echo "$stack"
}

# sizes NAME PROCESSOR TOOL_PREFIX FLAGS: compiles a solver, and sets `code`, `single_stack` and `batch_stack` to their bytes.
sizes() {
    "$3gcc" -std=c99 -O2 -ffp-contract=fast $4 $strict -fcallgraph-info=su -c "$1.c"
    single_stack=$(checked_stack "$@" solve STACK_BYTES)
    batch_stack=$(checked_stack "$@" solve_batch BATCH_STACK_BYTES)
    code=$("$3size" "$1.o" | awk 'NR == 2 && $2 + $3 == 0 { print $1 }')
    [ -n "$code" ] || fail "$1 has writable data"
    symbols=$("$3nm" -g --defined-only "$1.o" | awk '{ print $3 }' | LC_ALL=C sort | xargs)
    [ "$symbols" = "$1_solve $1_solve_batch" ] || fail "$1 defines $symbols"
    # A compiler may turn any loop into a call of memset or its like.
    if "$3nm" -u "$1.o" | grep -Ev ' (sqrt|fma|copysign|mem(set|cpy|move)|__stack_chk_.*|_GLOBAL_OFFSET_TABLE_)$'; then
        fail "$1 needs more than it should"
    fi
}

# With the same arguments, prints a row of the table. Its two builds run side by side.
measure() {
    mkdir -p doubles-only
    cp "$1.c" "$1.h" doubles-only
    (
        cd doubles-only
        sizes "$1" "$2" "$3" "$4 -DSPARSERES_DOUBLES_ONLY"
        echo "$code | $single_stack | $batch_stack" >cells
    ) &
    sizes "$@"
    wait $!
    echo "| $1 | $2 | $code | $single_stack | $batch_stack | $(cat doubles-only/cells) |"
}

# refused_or_right COMPILER FLAGS: the solver's own message stops the build, or its answers hold.
refused_or_right() {
    if $1 -std=c99 -O1 $2 -c sextic.c 2>refusal; then
        $1 rounding.o sextic.o -lm -o rounding
        ./rounding || fail "$1 $2 gives wrong answers"
    else
        grep -q 'The checks of this solver rely on' refusal || fail "$1 $2: $(cat refusal)"
    fi
}

export_as p3p "$example/p3p.txt"
export_as five_point "$root/tests/families/five-point.txt"
export_as ring "$root/tests/families/ring.txt"
export_as leg "$root/tests/families/leg.txt"
echo 'parameters a, c; (x - a)^6 = c;' >sextic.txt
export_as sextic sextic.txt

echo "| Solver, smallest build for the Cortex-M7 | Code | Stack |"
for name in p3p leg; do
    sizes $name Cortex-M7 arm-none-eabi- "$cortex -Os -DSPARSERES_DOUBLES_ONLY"
    echo "| $name | $code | $single_stack |"
    [ "$code" -le $most_firmware_code ] || fail "$name takes more than $most_firmware_code bytes of code"
    [ "$single_stack" -le $most_firmware_stack ] || fail "$name takes more than $most_firmware_stack bytes of stack"
done

echo
echo "| Solver | Processor | Code | Stack | Batch stack | Doubles only: code | Stack | Batch stack |"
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
${CXX:-c++} -std=c++11 -O1 -march=native $strict -x c++ -c p3p.c leg.c
${CXX:-c++} -std=c++11 -march=native $strict -x c++ -fsyntax-only five_point.c
${CC:-cc} -std=c99 $strict -I. "$example/main.c" p3p.o leg.o -lm -o from-c
${CXX:-c++} -std=c++17 $strict -I. -x c++ "$example/main.c" -x none p3p.o -o from-cpp
./from-c >/dev/null
./from-cpp >/dev/null

if ${CC:-cc} -ffast-math -fsyntax-only p3p.c 2>/dev/null; then
    fail "-ffast-math is not refused"
fi

# Flags that let a compiler reassociate, or assume that there is no NaN.
${CC:-cc} -std=c99 $strict -I. -c "$root/tests/export/rounding.c"
for compiler in gcc $(command -v clang || true); do
    for flags in -ffast-math -Ofast -ffinite-math-only -freciprocal-math "-ffast-math -fno-finite-math-only" \
        "-funsafe-math-optimizations -march=native" "-fassociative-math -fno-signed-zeros -fno-trapping-math"; do
        refused_or_right "$compiler" "$flags"
    done
done
echo "The exported solvers pass."
