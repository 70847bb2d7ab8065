//! The original package's files: supports, then after an `@` their coefficients; or the rows of a matrix.
#![no_main]

use sparseres::internal::with_coefficients;
use sparseres::{Row, Supports};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (supports, coefficients) = text.split_once('@').unwrap_or((text, ""));
    if let Ok(supports) = Supports::parse(supports) {
        let _ = with_coefficients(&supports.points, coefficients);
    }
    let _ = Row::parse_indx(text);
});
