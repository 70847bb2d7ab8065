#!/bin/sh
# need.sh [--check] PACKAGE...: installs those of the named Debian packages whose contents are missing, and says so first.
# With --check it installs nothing, and fails with their names.
set -eu

may_install=true
if [ "${1-}" = --check ]; then
    may_install=false
    shift
fi

is_there() {
    case $1 in
    libopenblas-dev) pkg-config --exists openblas ;;
    libeigen3-dev) pkg-config --exists eigen3 ;;
    libopengv-dev) test -d /usr/include/opengv ;;
    gcc-arm-none-eabi) command -v arm-none-eabi-gcc ;;
    libnewlib-arm-none-eabi) test -f "$(arm-none-eabi-gcc -print-file-name=libm.a)" ;;
    gcc-aarch64-linux-gnu) command -v aarch64-linux-gnu-gcc ;;
    libc6-dev-arm64-cross) test -f "$(aarch64-linux-gnu-gcc -print-file-name=libm.a)" ;;
    qemu-user) command -v qemu-aarch64 ;;
    phcpack) command -v phc ;;
    python3-venv) python3 -c 'import ensurepip' ;;
    *) command -v "$1" ;;
    esac >/dev/null 2>&1
}

missing=
for package in "$@"; do
    is_there "$package" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0
if ! $may_install || ! command -v apt-get >/dev/null; then
    echo "These packages are missing; install them first (Debian's names):$missing" >&2
    exit 1
fi
echo "Installing what is missing, with apt-get:$missing"
as_root=
[ "$(id -u)" -eq 0 ] || as_root=sudo
$as_root apt-get update -qq
# shellcheck disable=SC2086 # The list is meant to split into words.
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
