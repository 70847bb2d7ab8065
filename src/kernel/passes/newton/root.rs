//! A root with what is known of its error, and cells that keep one from step to step.

use crate::kernel::program::builder::Builder;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::{Flag, Real, Variable};

pub struct Polished<'b> {
    pub x: Vec<Complex<'b>>,
    pub errors: Vec<Real<'b>>,
    /// The most that a coordinate moves for each unit of relative change in the magnitudes.
    pub sensitivity: Real<'b>,
    /// Whether a simple root lies within the errors, and they are within the tolerance.
    pub is_verified: Flag<'b>,
}

/// A complex number that changes within a loop. It takes one cell if it starts as real.
#[derive(Clone, Copy)]
pub struct Cell<'b>(Variable<'b>, Option<Variable<'b>>);

impl<'b> Cell<'b> {
    pub fn new(builder: &'b Builder, first: Complex<'b>, is_real: bool) -> Self {
        Self(builder.variable(first.re), (!is_real).then(|| builder.variable(first.im)))
    }

    pub fn get(self) -> Complex<'b> {
        self.1.map_or_else(|| self.0.get().into(), |im| Complex { re: self.0.get(), im: im.get() })
    }

    pub fn set(self, value: Complex<'b>) {
        self.0.set(value.re);
        if let Some(im) = self.1 {
            im.set(value.im);
        }
    }
}

/// A [`Polished`] root that later steps may replace.
pub struct Best<'b> {
    x: Vec<Cell<'b>>,
    errors: Vec<Variable<'b>>,
    sensitivity: Variable<'b>,
    is_verified: Variable<'b>,
}

impl<'b> Best<'b> {
    pub fn new(builder: &'b Builder, root: &Polished<'b>, is_real: bool) -> Self {
        Self {
            x: root.x.iter().map(|&own| Cell::new(builder, own, is_real)).collect(),
            errors: root.errors.iter().map(|&own| builder.variable(own)).collect(),
            sensitivity: builder.variable(root.sensitivity),
            is_verified: builder.variable(root.is_verified),
        }
    }

    /// Starts from a point that has not been checked.
    pub fn unchecked(x: Vec<Complex<'b>>, is_real: bool) -> Self {
        let (builder, zero) = (x[0].builder(), x[0].builder().constant(0.0));
        let root = Polished { errors: vec![zero; x.len()], x, sensitivity: zero, is_verified: builder.flag(false) };
        Self::new(builder, &root, is_real)
    }

    /// Moves the point, in the given lanes.
    pub fn move_to(&self, lanes: Flag<'b>, x: &[Complex<'b>]) {
        self.x.iter().zip(x).for_each(|(cell, &own)| cell.set(Complex::select(lanes, own, cell.get())));
    }

    pub fn get(&self) -> Polished<'b> {
        Polished {
            x: self.x.iter().map(|own| own.get()).collect(),
            errors: self.errors.iter().map(|own| own.get()).collect(),
            sensitivity: self.sensitivity.get(),
            is_verified: self.is_verified.get().as_flag(),
        }
    }

    pub fn replace(&self, lanes: Flag<'b>, root: &Polished<'b>) {
        self.move_to(lanes, &root.x);
        let numbers = self.errors.iter().zip(root.errors.iter().copied());
        for (cell, own) in
            numbers.chain([(&self.sensitivity, root.sensitivity), (&self.is_verified, root.is_verified.number())])
        {
            cell.set(lanes.select(own, cell.get()));
        }
    }
}
