//! Checks that OpenBLAS is installed, names the shared library, and generates the C header.

use std::env::var;
use std::path::PathBuf;

/// Raised only if the C ABI ever breaks.
const ABI_VERSION: u32 = 1;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for path in ["build.rs", "cbindgen.toml", "src/capi"] {
        println!("cargo::rerun-if-changed={path}");
    }
    println!("cargo::rerun-if-env-changed=SPARSERES_HEADER");
    // Cargo would pass the soname on to the shared library of a dependent, so it is set only when this crate is the target.
    if option_env!("CARGO_PRIMARY_PACKAGE").is_some() && var("CARGO_CFG_TARGET_OS")? == "linux" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libsparseres.so.{ABI_VERSION}");
        link_soname()?;
    }
    if pkg_config::Config::new().cargo_metadata(false).probe("openblas").is_err() {
        println!(
            "cargo::warning=pkg-config does not find OpenBLAS. If linking fails, install it (Debian: apt-get install libopenblas-dev pkg-config)."
        );
    }

    // The header goes to the build directory, since a build must not write into a source tree. `make header` sets the
    // variable to renew the committed copy.
    let root = PathBuf::from(var("CARGO_MANIFEST_DIR")?);
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml"))?;
    let header = cbindgen::Builder::new().with_config(config).with_src(root.join("src/capi/mod.rs")).generate()?;
    header.write_to_file(PathBuf::from(var("OUT_DIR")?).join("sparseres.h"));
    if let Ok(path) = var("SPARSERES_HEADER") {
        header.write_to_file(path);
    }
    Ok(())
}

/// A program linked against `target/release/libsparseres.so` asks for the soname when it starts, so that name must be
/// there too.
fn link_soname() -> Result<(), Box<dyn std::error::Error>> {
    #[cfg(unix)]
    if let Some(profile) =
        PathBuf::from(var("OUT_DIR")?).ancestors().nth(3).filter(|folder| folder.join("deps").is_dir())
    {
        // It may exist already, and a build without it still installs.
        let _ = std::os::unix::fs::symlink("libsparseres.so", profile.join(format!("libsparseres.so.{ABI_VERSION}")));
    }
    Ok(())
}
