#!/bin/sh
# Uses the last commit as cargo's users do: installed from git and from the package, and as a dependency.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export CARGO_TARGET_DIR="$work/target"
solves() { echo 'x^2 = 4' | "$1" solve - | grep -q '2 roots, 2 real; complete'; }

cargo install --quiet --debug --locked --root from-git --git "file://$root" sparseres
solves from-git/bin/sparseres

git clone --quiet "$root" clone
cargo package --quiet --no-verify --manifest-path clone/Cargo.toml
mkdir package untouched
for folder in package untouched; do
    tar -xzf target/package/sparseres-*.crate --strip-components=1 -C "$folder"
done
cargo install --quiet --debug --locked --root from-package --path package
solves from-package/bin/sparseres

cargo new --quiet --vcs none user
echo 'sparseres = { path = "../package", default-features = false }' >>user/Cargo.toml
cat >user/src/main.rs <<'END'
use sparseres::{PlanOptions, SolveOptions, System};

fn main() -> sparseres::Result<()> {
    let system = System::parse("x^2 + y^2 = 25; x*y = 12")?;
    assert_eq!(sparseres::solve(&system, &PlanOptions::new(), &SolveOptions::new())?.roots().len(), 4);
    Ok(())
}
END
cargo run --quiet --manifest-path user/Cargo.toml
diff -r package untouched
echo "The crate installs, and works as a dependency."
