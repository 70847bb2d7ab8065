#!/bin/sh
# Installs into a scratch folder, and uses the result from outside the checkout: from C through pkg-config, shared and
# static; from C++ through CMake, also for an exported solver; and as a program.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Without OpenBLAS, plain `make` and `make install` say so, and install no package.
mkdir "$work/mocks"
printf '#!/bin/sh\nexit 1\n' >"$work/mocks/pkg-config"
printf '#!/bin/sh\ntouch "%s"\n' "$work/was-called" | tee "$work/mocks/sudo" >"$work/mocks/apt-get"
chmod +x "$work"/mocks/*
for target in build install; do
    if PATH="$work/mocks:$PATH" make -s -C "$root" "$target" PREFIX="$work/refused" 2>"$work/said"; then exit 1; fi
    grep -q 'missing.*libopenblas-dev' "$work/said"
    test ! -e "$work/was-called"
done

make -s -C "$root" install DESTDIR="$work/staged" PREFIX="$work/prefix"
mv "$work/staged$work/prefix" "$work/prefix"
cp "$root/c_examples/first.c" "$root/tests/install/CMakeLists.txt" "$root/tests/install/user.cpp" "$work"
cp "$root/c_examples/exported/p3p.txt" "$root/c_examples/exported/main.c" "$work"
cd "$work"
export PKG_CONFIG_PATH="$work/prefix/lib/pkgconfig"

cmake -S . -B build -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
cmake --build build >/dev/null
build/user

echo 'x^2 = 4' | prefix/bin/sparseres solve - | grep -q '2 roots, 2 real; complete'

# shellcheck disable=SC2046 # The flags are meant to split into words.
${CC:-cc} -Wall -Wextra -Werror first.c $(pkg-config --cflags --libs sparseres) -o shared
readelf -d shared | grep -q 'libsparseres\.so\.1\]'
LD_LIBRARY_PATH=prefix/lib ./shared | grep -q 'x = 3, y = 4'

rm prefix/lib/libsparseres.so*
build/locate >/dev/null
# shellcheck disable=SC2046
${CC:-cc} -Wall -Wextra -Werror first.c $(pkg-config --static --cflags --libs sparseres) -o static
./static | grep -q 'x = 3, y = 4'
echo "The installed library and program work."
