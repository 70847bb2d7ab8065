//! Numbers as people and programs write them.

use crate::math::base::error::{Result, ensure, error};
use crate::math::numbers::exact::Exact;
use num_complex::Complex64;

/// A number may have so many digits, and a decimal exponent of this size. Written out exactly, a double needs at most 767
/// digits and an exponent of 1074.
const MOST_DIGITS: usize = 2_000;

/// The length of the unsigned decimal number that starts the text: `2`, `2.`, `.5`, `1e-3` or Fortran's `4.0D+00`.
pub fn decimal_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    // Where the run of digits that begins at `start` ends.
    let digits_from =
        |start: usize| start + bytes[start.min(bytes.len())..].iter().take_while(|b| b.is_ascii_digit()).count();
    let whole = digits_from(0);
    let end = if bytes.get(whole) == Some(&b'.') { digits_from(whole + 1) } else { whole };
    // A point alone is no number.
    if whole == 0 && end <= 1 {
        return 0;
    }
    let Some(rest) = text[end..].strip_prefix(['e', 'E', 'd', 'D']) else { return end };
    let start = text.len() - rest.strip_prefix(['+', '-', '−']).unwrap_or(rest).len();
    if digits_from(start) > start { digits_from(start) } else { end }
}

/// The exact value of a number that [`decimal_length`] has measured.
pub fn exact_decimal(text: &str) -> Result<Exact> {
    let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = match exponent.replace('−', "-").parse::<i32>() {
        Ok(value) if value.unsigned_abs() as usize <= MOST_DIGITS => value,
        _ => return Err(error!(Limit, "the number is past the range of a double")),
    };
    ensure!(mantissa.len() <= MOST_DIGITS, Limit, "the number has more than the limit of {MOST_DIGITS} digits");
    let fraction = fraction.trim_end_matches('0');
    Ok(Exact::decimal([whole, fraction].concat().as_bytes(), exponent - fraction.len() as i32))
}

/// A short quotation of a piece of input.
pub fn quoted(text: &str) -> String {
    const MOST_SHOWN: usize = 40;
    let shown = |letter: char| if letter.is_control() { letter.escape_default().collect() } else { letter.to_string() };
    let more = if text.chars().nth(MOST_SHOWN).is_some() { "..." } else { "" };
    format!("`{}{more}`", text.chars().take(MOST_SHOWN).map(shown).collect::<String>())
}

/// The texts of a cell's real and imaginary part.
fn cell_parts(text: &str) -> Option<[String; 2]> {
    let text = text.trim().replace('−', "-").replace(',', ".").replace(['d', 'D'], "e");
    if real_value(&text).is_some() {
        return Some([text, "0".into()]);
    }
    // Only a complex number may stand in brackets. Around a real one, spreadsheets mean a minus sign by them.
    let text = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(&text);
    let text = text.strip_suffix(['i', 'I', 'j', 'J'])?.trim_end_matches('*');
    // The imaginary part starts at the last sign that belongs to no exponent.
    let is_sign =
        |&at: &usize| matches!(text.as_bytes()[at], b'+' | b'-') && !matches!(text.as_bytes()[at - 1], b'e' | b'E');
    let (re, im) = text.split_at((1..text.len()).rfind(is_sign).unwrap_or(0));
    let im = im.replace(' ', "");
    let im = if im == "+" || im == "-" { im + "1" } else { im };
    let re = if re.is_empty() { "0" } else { re.trim() };
    Some([re.into(), im])
}

/// A decimal, or a fraction of two.
fn real_value(text: &str) -> Option<f64> {
    match text.split_once('/') {
        Some((above, below)) => Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?),
        None => text.parse().ok(),
    }
}

/// A cell of a table: a real number, a fraction, or a complex number such as `1-2i` or `(1-2j)`. It may be NaN.
pub fn cell_value(text: &str) -> Option<Complex64> {
    let [re, im] = cell_parts(text)?;
    Some(Complex64::new(real_value(&re)?, real_value(&im)?))
}

/// As [`cell_value`], but with an error that says why a cell is of no use.
pub fn finite_value(text: &str) -> Result<Complex64> {
    ensure!(!text.trim().is_empty(), Parse, "the value is missing");
    let value = cell_value(text).ok_or_else(|| error!(Parse, "{} is not a number", quoted(text.trim())))?;
    ensure!(value.is_finite(), NotFinite, "{} is not a finite number", quoted(text.trim()));
    Ok(value)
}

/// The exact value of a decimal that may have a sign.
pub fn signed_decimal(word: &str) -> Option<Exact> {
    let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
    if digits.is_empty() || decimal_length(digits) != digits.len() {
        return None;
    }
    let size = exact_decimal(digits).ok()?;
    Some(if word.starts_with('-') { size.negated() } else { size })
}

/// The exact value of a cell; `None` if it is no number, or past the limit on digits.
pub fn exact_cell(text: &str) -> Option<Exact> {
    let [re, im] = cell_parts(text)?.map(|part| {
        let (above, below) = part.split_once('/').unwrap_or((&part, "1"));
        let above = signed_decimal(above)?;
        let below = signed_decimal(below).filter(|below| !below.is_zero())?;
        Some(above.times(&below.reciprocal()))
    });
    Some(Exact::from_parts(re?, &im?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_read_in_every_usual_spelling() {
        let cases = [
            ("−1,5", -1.5, 0.0),
            ("2D-1", 0.2, 0.0),
            ("1/4", 0.25, 0.0),
            ("(1e-2-3e+1j)", 0.01, -30.0),
            ("2 + i", 2.0, 1.0),
        ];
        for (text, re, im) in cases {
            assert_eq!(cell_value(text), Some(Complex64::new(re, im)), "{text}");
        }
        assert!(["", "i", "1.234,5", "x1", "1 2", "(0.3)"].iter().all(|text| cell_value(text).is_none()));
    }
}
