//! Reading files in the encodings that editors save, and writing them all or nothing.

use crate::math::base::error::{Error, Result, ensure};
use crate::math::base::limits;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::fs::{File, Metadata};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

/// How a path appears in messages.
pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == Path::new("-") {
        return Ok(Box::new(std::io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| Error::io(name_of(path), cause))?))
}

pub fn ensure_size(bytes: usize) -> Result<()> {
    ensure!(bytes <= limits::FILE_BYTES, Limit, "the size is past the limit of {} MiB", limits::FILE_BYTES >> 20);
    Ok(())
}

/// Reads a file and hands it to `parse`, whose errors then name the file.
pub fn read_with<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let mut bytes = Vec::new();
    open(path)?
        .take(limits::FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|cause| Error::io(name_of(path), cause))?;
    ensure_size(bytes.len()).and_then(|()| parse(&bytes)).map_err(|error| error.within(name_of(path)))
}

/// UTF-16 without a byte-order mark shows by the zero bytes of its first ASCII character.
pub fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark; anything else is Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let guess = if std::str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { WINDOWS_1252 };
    unmarked_utf16(bytes).unwrap_or(guess).decode(bytes).0
}

/// A new file in the target's folder. The `tempfile` crate would do, but its random names leave a thread record behind
/// on the caller's thread, which a C program sees as a leak.
fn create_beside(target: &Path) -> std::io::Result<(File, PathBuf)> {
    let mut attempt = 0;
    loop {
        let path = target.with_file_name(format!(".sparseres-{}-{attempt}", std::process::id()));
        match File::create_new(&path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::AlreadyExists => attempt += 1,
            file => return Ok((file?, path)),
        }
    }
}

/// Fills a new file, gives it the permissions of the one that it is to replace, and waits until it is on the disk.
fn fill(file: &mut File, bytes: &[u8], old: Option<Metadata>) -> std::io::Result<()> {
    file.write_all(bytes)?;
    if let Some(old) = old {
        file.set_permissions(old.permissions())?;
    }
    file.sync_all()
}

fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    // A symbolic link stays, and the file that it points to is replaced.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_path_buf());
    let old = target.metadata().ok();
    // A pipe or a device cannot be replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return File::options().write(true).open(&target)?.write_all(bytes);
    }
    let (mut file, temporary) = create_beside(&target)?;
    let result = fill(&mut file, bytes, old).and_then(|()| std::fs::rename(&temporary, &target));
    if result.is_err() {
        _ = std::fs::remove_file(&temporary);
    }
    result
}

/// Writes beside the target and renames, so that a failure leaves the old file, or none, but never half of one.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes).map_err(|cause| Error::io(format!("cannot write {}", path.display()), cause))
}
