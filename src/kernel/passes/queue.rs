//! The eigenvalues that the full pass follows. Of a real row, those are the real ones and the upper one of each conjugate pair.

use super::setting::Setting;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::{Flag, Real};

/// Some of the eigenvalues, numbered from zero in each lane.
pub struct Queue<'b> {
    /// Each eigenvalue, with the number of those before it that are taken.
    entries: Vec<(Complex<'b>, Real<'b>)>,
    pub length: Real<'b>,
}

impl<'b> Queue<'b> {
    fn new(values: impl Iterator<Item = (Complex<'b>, Flag<'b>)>, none: Real<'b>) -> Self {
        let mut queue = Self { entries: Vec::new(), length: none };
        for (value, is_taken) in values {
            queue.entries.push((value, queue.length));
            queue.length = queue.length + is_taken;
        }
        queue
    }

    /// The real eigenvalues and the others. A row that is not served has none, and a complex row has no real ones.
    pub fn of(setting: &Setting<'_, 'b>, values: &[Complex<'b>], is_served: Flag<'b>) -> [Self; 2] {
        let (is_complex, zero) = (setting.builder.flag(setting.has_complex_rows()), setting.builder.constant(0.0));
        let real = values.iter().map(|own| (own.re.into(), !is_complex & own.im.abs().is_at_most(0.0)));
        let others = values.iter().map(|&own| (own, is_complex | own.im.is_above(0.0)));
        [Self::new(real, zero), Self::new(others, zero)]
            .map(|queue| Self { length: is_served.select(queue.length, 0.0), ..queue })
    }

    /// The eigenvalue of a number: the last at which that number has not been passed.
    pub fn get(&self, number: Real<'b>) -> Complex<'b> {
        let later = self.entries[1..].iter();
        later
            .fold(self.entries[0].0, |found, &(value, before)| Complex::select(before.is_at_most(number), value, found))
    }
}
