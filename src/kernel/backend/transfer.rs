//! Moves numbers between a caller's rows and the lanes of cells, several at a time.

use crate::math::linalg::lanes::InstructionSet;

/// The rows that are turned into lanes together.
pub const TOGETHER: usize = 4;

/// Turns rows into lanes, with the vector instructions that a target allows.
#[derive(Clone, Copy)]
pub struct Transposer {
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    has_avx: bool,
}

impl Transposer {
    pub fn new(instruction_set: InstructionSet) -> Self {
        let is_available = InstructionSet::available().any(|set| set == instruction_set);
        Self { has_avx: is_available && instruction_set != InstructionSet::Portable }
    }

    /// Writes entry `k` of row `l` to `cells[k * stride + l]`. The rows must be equally long.
    #[inline]
    pub fn write<P: Copy>(self, rows: [&[P]; TOGETHER], number: impl Fn(P) -> f64, cells: &mut [f64], stride: usize) {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx {
            // SAFETY: the processor has an instruction set that includes AVX.
            return unsafe { x86::write(rows, number, cells, stride) };
        }
        let [a, b, c, d] = rows;
        for k in 0..a.len() {
            cells[k * stride..][..TOGETHER].copy_from_slice(&[number(a[k]), number(b[k]), number(c[k]), number(d[k])]);
        }
    }
}

/// One bit for each of at most 64 numbers, which is set if that is zero or more.
#[inline]
pub fn nonnegative_bits(numbers: &[f64]) -> u64 {
    let (mut rest, mut bits) = (numbers, 0);
    while let Some((earlier, four)) = rest.split_last_chunk() {
        (rest, bits) = (earlier, bits << 4 | bits_of_four(four));
    }
    while let [earlier @ .., last] = rest {
        (rest, bits) = (earlier, bits << 1 | u64::from(*last >= 0.0));
    }
    bits
}

#[cfg(not(target_arch = "x86_64"))]
#[inline]
fn bits_of_four(numbers: &[f64; 4]) -> u64 {
    (0..4).map(|k| u64::from(numbers[k] >= 0.0) << k).sum()
}

#[cfg(target_arch = "x86_64")]
use x86::bits_of_four;

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::TOGETHER;
    use std::arch::x86_64::*;

    #[inline]
    pub fn bits_of_four(numbers: &[f64; 4]) -> u64 {
        // SAFETY: every x86-64 processor has SSE2, and each load reads two of the four numbers.
        unsafe {
            let low = _mm_cmple_pd(_mm_setzero_pd(), _mm_loadu_pd(numbers.as_ptr()));
            let high = _mm_cmple_pd(_mm_setzero_pd(), _mm_loadu_pd(numbers.as_ptr().add(2)));
            _mm_movemask_ps(_mm_shuffle_ps::<0b10_00_10_00>(_mm_castpd_ps(low), _mm_castpd_ps(high))) as u64
        }
    }

    /// It stores whole registers, since a program could not load one from several stores that are still under way.
    #[target_feature(enable = "avx")]
    pub fn write<P: Copy>(rows: [&[P]; TOGETHER], number: impl Fn(P) -> f64, cells: &mut [f64], stride: usize) {
        let length = rows[0].len();
        let Some(last) = length.checked_sub(1) else { return };
        let [a, b, c, d] = [rows[0], &rows[1][..length], &rows[2][..length], &rows[3][..length]];
        let cells = cells[..last.saturating_mul(stride).saturating_add(TOGETHER)].as_mut_ptr();
        // SAFETY: no `k` is above `last`, whose four cells were just checked.
        let store = |k: usize, lanes: __m256d| unsafe { _mm256_storeu_pd(cells.add(k * stride), lanes) };
        let mut k = 1;
        while k < length {
            let even = _mm256_setr_pd(number(a[k - 1]), number(a[k]), number(c[k - 1]), number(c[k]));
            let odd = _mm256_setr_pd(number(b[k - 1]), number(b[k]), number(d[k - 1]), number(d[k]));
            store(k - 1, _mm256_unpacklo_pd(even, odd));
            store(k, _mm256_unpackhi_pd(even, odd));
            k += 2;
        }
        if length % 2 == 1 {
            store(last, _mm256_setr_pd(number(a[last]), number(b[last]), number(c[last]), number(d[last])));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_become_lanes_and_nothing_else_is_written() {
        const STRIDE: usize = 8;
        for (set, length) in InstructionSet::available().flat_map(|set| (0..6).map(move |length| (set, length))) {
            let rows = [0, 1, 2, 3].map(|lane| (0..length).map(|k| (k * STRIDE + lane) as f64).collect::<Vec<_>>());
            let mut cells = [-1.0; 6 * STRIDE];
            Transposer::new(set).write(rows.each_ref().map(|row| &row[..]), |own| own, &mut cells, STRIDE);
            for (position, &cell) in cells.iter().enumerate() {
                let is_written = position % STRIDE < TOGETHER && position / STRIDE < length;
                assert_eq!(cell, if is_written { position as f64 } else { -1.0 }, "{set:?}, {length}");
            }
        }
    }

    #[test]
    fn each_number_has_its_bit() {
        let numbers: Vec<f64> = [0.0, -1.0, 3.0, f64::NAN, -0.0, 1.0, -2.0].into_iter().cycle().take(64).collect();
        for length in 0..=numbers.len() {
            let expected: u64 = (0..length).map(|k| u64::from(numbers[k] >= 0.0) << k).sum();
            assert_eq!(nonnegative_bits(&numbers[..length]), expected);
        }
    }
}
