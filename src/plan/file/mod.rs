//! Plan files: a signature, the format version, the payload's length, the payload, and a CRC-32 of all before it.
//! The numbers are little-endian and the payload is in postcard's encoding. Each version has a module of its own.

mod recover;
mod v1;
mod v2;
mod v2_rewriting;

use super::prepared::{CompiledPlan, Plan};
use crate::math::base::error::{Result, ensure, error};
use crate::problem::files::file::{ensure_size, read_with, write_atomically};
use serde::de::DeserializeOwned;
use std::path::Path;

/// As in PNG, the high bit and the line ends show a transfer that treated the file as text.
const SIGNATURE: &[u8; 12] = b"\x89SPRSPLAN\r\n\x1a";
const VERSION: u32 = 2;
/// The version, the length and the checksum each take so many bytes.
const NUMBER_BYTES: usize = size_of::<u32>();
const HEADER_BYTES: usize = SIGNATURE.len() + 2 * NUMBER_BYTES;

fn number_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn payload<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let (payload, rest) = postcard::take_from_bytes(bytes).map_err(|cause| error!(DamagedPlan, "{cause}"))?;
    ensure!(rest.is_empty(), DamagedPlan, "{} bytes follow the plan", rest.len());
    Ok(payload)
}

fn decode(version: u32, bytes: &[u8]) -> Result<CompiledPlan> {
    match version {
        1 => payload::<v1::Plan>(bytes)?.decode(recover::problem_of),
        _ => payload::<v2::Plan>(bytes)?.decode(),
    }
}

impl Plan {
    /// The plan as the bytes of a file, which every later version can load.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let payload = postcard::to_stdvec(&v2::Plan::encode(&self.0.compiled))
            .map_err(|cause| error!(Io, "cannot encode the plan: {cause}"))?;
        ensure_size(HEADER_BYTES + payload.len() + NUMBER_BYTES).map_err(|error| error.within("the plan"))?;
        let mut bytes =
            [&SIGNATURE[..], &VERSION.to_le_bytes(), &(payload.len() as u32).to_le_bytes(), &payload].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    /// Validates and loads the bytes of a plan file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        ensure_size(bytes.len())?;
        ensure!(bytes.starts_with(SIGNATURE), DamagedPlan, "not a plan file: it lacks the signature");
        let header = number_at(bytes, SIGNATURE.len()).zip(number_at(bytes, SIGNATURE.len() + NUMBER_BYTES));
        let (version, length) =
            header.ok_or_else(|| error!(DamagedPlan, "the plan file is cut short within its header"))?;
        ensure!(
            (1..=VERSION).contains(&version),
            DamagedPlan,
            "the plan file has format version {version}, but this library reads only 1 to {VERSION}"
        );
        let end = HEADER_BYTES + length as usize;
        let expected = end + NUMBER_BYTES;
        let found = bytes.len();
        ensure!(
            found == expected,
            DamagedPlan,
            "the plan file is damaged: it has {found} bytes, but should have {expected}"
        );
        ensure!(
            number_at(bytes, end) == Some(crc32fast::hash(&bytes[..end])),
            DamagedPlan,
            "the plan file is damaged: its checksum is wrong"
        );
        let plan = decode(version, &bytes[HEADER_BYTES..end]).and_then(Self::from_compiled);
        plan.map_err(|cause| error!(DamagedPlan, "the plan file is damaged: {cause}"))
    }

    /// Saves the plan. If that fails, the file is as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path.as_ref(), &self.to_bytes()?)
    }

    /// Validates and loads a plan file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        read_with(path.as_ref(), Self::from_bytes)
    }
}
