#!/bin/sh
# run.sh WHEEL: installs the wheel in a new virtual environment outside the checkout, and runs the tests on it.
set -eu
tests=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work/venv"
"$work/venv/bin/pip" install --quiet "$1" --requirement "$tests/requirements.txt"
cd "$work"
venv/bin/python -B -m pytest -q -p no:cacheprovider "$tests"
