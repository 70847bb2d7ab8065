//! Checks that OpenBLAS is installed, names the shared library, and generates the C header.

use std::env::var;
use std::path::{Path, PathBuf};

/// Raised only if the C ABI ever breaks.
const ABI_VERSION: u32 = 1;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for path in ["build.rs", "cbindgen.toml", "src/capi"] {
        println!("cargo::rerun-if-changed={path}");
    }
    println!("cargo::rerun-if-env-changed=SPARSERES_HEADER");
    // Cargo would pass the soname on to the shared library of a dependent, so it is set only when this crate is the target.
    if option_env!("CARGO_PRIMARY_PACKAGE").is_some() {
        name_shared_library()?;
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
    let header = generate_header(&root, config.clone())?;
    header.write_to_file(PathBuf::from(var("OUT_DIR")?).join("sparseres.h"));
    if let Ok(path) = var("SPARSERES_HEADER") {
        header.write_to_file(path);
    }
    if var("CARGO_FEATURE_PYTHON_WHEEL").is_ok() {
        write_declarations_for_cffi(&root, config)?;
    }
    Ok(())
}

fn generate_header(root: &Path, config: cbindgen::Config) -> Result<cbindgen::Bindings, cbindgen::Error> {
    cbindgen::Builder::new().with_config(config).with_src(root.join("src/capi/mod.rs")).generate()
}

/// maturin takes `header.h` in the target folder, which must be without the directives that cffi cannot read. Left to itself, it
/// would generate one from every constant of the crate.
fn write_declarations_for_cffi(root: &Path, mut config: cbindgen::Config) -> Result<(), Box<dyn std::error::Error>> {
    config.include_guard = None;
    config.cpp_compat = false;
    config.sys_includes.clear();
    let out = PathBuf::from(var("OUT_DIR")?);
    // The path is TARGET/PROFILE/build/CRATE/out, with the triple after TARGET if one was asked for.
    let mut target = out.ancestors().nth(4).ok_or("the build folder is not within a target folder")?;
    if target.ends_with(var("TARGET")?) {
        target = target.parent().unwrap_or(target);
    }
    generate_header(root, config)?.write_to_file(target.join("header.h"));
    Ok(())
}

/// Gives the shared library the name by which programs ask for it when they start.
fn name_shared_library() -> Result<(), Box<dyn std::error::Error>> {
    let (file, soname, flag) = match var("CARGO_CFG_TARGET_OS")?.as_str() {
        "macos" => ("libsparseres.dylib", format!("libsparseres.{ABI_VERSION}.dylib"), "-install_name,@rpath/"),
        "linux" | "freebsd" | "netbsd" | "openbsd" => {
            ("libsparseres.so", format!("libsparseres.so.{ABI_VERSION}"), "-soname,")
        }
        _ => return Ok(()),
    };
    println!("cargo::rustc-cdylib-link-arg=-Wl,{flag}{soname}");

    // A program that is linked against the library in `target/release` must find that name there too.
    #[cfg(unix)]
    if let Some(profile) =
        PathBuf::from(var("OUT_DIR")?).ancestors().nth(3).filter(|folder| folder.join("deps").is_dir())
    {
        // It may exist already, and a build without it still installs.
        let _ = std::os::unix::fs::symlink(file, profile.join(soname));
    }
    Ok(())
}
