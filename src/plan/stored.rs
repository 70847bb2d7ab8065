//! How plan files hold the public types, which thus promise no encoding and may grow without changing the format.

use super::options::Construction;
use serde::{Deserialize, Serialize};

/// A file stores the position of a variant, so new ones go last.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Construction")]
pub enum StoredConstruction {
    Automatic,
    Incremental,
    Subdivision,
    FullSubdivision,
    Template,
    Given,
}

/// Each row as its polynomial and its shift.
pub mod rows {
    use crate::plan::options::Row;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(rows: &[Row], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(rows.iter().map(|row| (row.polynomial, &row.shift)))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(input: D) -> Result<Vec<Row>, D::Error> {
        let pairs = Vec::<(usize, Vec<i32>)>::deserialize(input)?;
        Ok(pairs.into_iter().map(|(polynomial, shift)| Row::new(polynomial, shift)).collect())
    }
}
