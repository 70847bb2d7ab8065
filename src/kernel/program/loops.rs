//! Lets an algorithm on matrices be written once, and be either unrolled or run as loops.
//!
//! Unrolled, its loops run while the program is built. Its vectors then hold recorded numbers, so zeros fold away and nothing goes
//! through memory unless it must. That is fastest for small matrices. Large ones would outgrow the processor's cache of code.

use super::builder::{Array, Builder};
use super::complex::Complex;
use super::index::Index;
use super::instruction::Stage;
use super::real::Real;
use super::statement::{CHAIN, Reflection};
use std::cell::RefCell;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Loops<'b> {
    pub builder: &'b Builder,
    pub is_unrolled: bool,
    /// Whether the vectors may hold numbers that are not real.
    pub is_complex: bool,
}

enum Storage<'b> {
    Recorded(RefCell<Vec<Complex<'b>>>),
    /// Any imaginary parts follow all the real ones.
    Cells {
        array: Array,
        imaginary: Option<usize>,
    },
}

pub struct Vector<'b> {
    builder: &'b Builder,
    storage: Storage<'b>,
}

/// Some rows or some columns of a matrix.
#[derive(Clone)]
pub struct Lines {
    pub range: Range<Index>,
    /// The distance between neighbours in the matrix's vector.
    pub stride: usize,
    /// Whether the range is of positions in the program's tables, which hold the lines.
    pub has_table: bool,
}

impl Lines {
    pub fn new(from: impl Into<Index>, to: impl Into<Index>, stride: usize) -> Self {
        Self { range: from.into()..to.into(), stride, has_table: false }
    }

    /// Where the line at a position of the range starts.
    pub fn start(&self, builder: &Builder, position: Index) -> Index {
        (if self.has_table { builder.look_up(position) } else { position }) * self.stride
    }
}

/// The matrix `I - scale v vᴴ`, where `v` stands in a vector from `first` on.
#[derive(Clone, Copy)]
pub struct Reflector<'a, 'b> {
    pub vector: &'a Vector<'b>,
    pub first: Index,
    pub scale: Real<'b>,
}

/// The reflector `I - t vᴴ` of three entries, with `v = (1, v₁, v₂)`. In this form it takes five operations for a vector.
#[derive(Clone, Copy)]
pub struct Link<'b> {
    pub v: [Complex<'b>; 2],
    pub t: [Complex<'b>; 3],
}

impl<'b> Link<'b> {
    /// It does to a row what this one does when it multiplies that row from the right.
    pub fn conjugate(self) -> Self {
        Self { v: self.v.map(Complex::conjugate), t: self.t.map(Complex::conjugate) }
    }

    pub fn applied(self, x: [Complex<'b>; 3]) -> [Complex<'b>; 3] {
        let sum = x[0].plus_product(self.v[0].conjugate(), x[1]).plus_product(self.v[1].conjugate(), x[2]);
        [0, 1, 2].map(|i| x[i].plus_product(-sum, self.t[i]))
    }
}

/// Links that act in turn, each one entry after the last.
pub struct Chain<'b> {
    links: Vec<Link<'b>>,
    /// The cells of their `v` and of their `t`, if the loop kernel can take them.
    cells: Option<[Array; 2]>,
}

impl<'b> Chain<'b> {
    pub fn conjugate(&self) -> Self {
        Self { links: self.links.iter().map(|link| link.conjugate()).collect(), cells: self.cells }
    }
}

fn known(index: Index) -> usize {
    // A range that ends below zero is empty, as it is when the program runs.
    index.known().expect("an unrolled loop depends on an index register").cast_signed().max(0).cast_unsigned()
}

impl<'b> Vector<'b> {
    pub fn get(&self, index: impl Into<Index>) -> Complex<'b> {
        let index = index.into();
        match self.storage {
            Storage::Recorded(ref entries) => entries.borrow()[known(index)],
            Storage::Cells { array, imaginary } => Complex {
                re: self.builder.load(array, index),
                im: imaginary.map_or(self.builder.constant(0.0), |gap| self.builder.load(array, index + gap)),
            },
        }
    }

    pub fn set(&self, index: impl Into<Index>, value: Complex<'b>) {
        let index = index.into();
        match self.storage {
            Storage::Recorded(ref entries) => entries.borrow_mut()[known(index)] = value,
            Storage::Cells { array, imaginary } => {
                self.builder.store(array, index, value.re);
                if let Some(gap) = imaginary {
                    self.builder.store(array, index + gap, value.im);
                }
            }
        }
    }
}

impl<'b> Loops<'b> {
    /// A vector whose entries must be written before they are read.
    pub fn vector(&self, length: usize) -> Vector<'b> {
        let storage = if self.is_unrolled {
            Storage::Recorded(RefCell::new(vec![self.builder.complex(0.0); length]))
        } else {
            let imaginary = self.is_complex.then_some(length);
            Storage::Cells { array: self.builder.array(length + imaginary.unwrap_or(0)), imaginary }
        };
        Vector { builder: self.builder, storage }
    }

    pub fn vector_of(&self, entries: &[Complex<'b>]) -> Vector<'b> {
        let vector = self.vector(entries.len());
        for (k, &entry) in entries.iter().enumerate() {
            vector.set(k, entry);
        }
        vector
    }

    pub fn zeros(&self, length: usize) -> Vector<'b> {
        /// Cells that one round of the loop clears, so that the loop costs less than the work.
        const TOGETHER: usize = 8;
        let rounds = length.div_ceil(TOGETHER);
        let vector = self.vector(rounds * TOGETHER);
        self.for_each(0, rounds, |round| {
            (0..TOGETHER).for_each(|k| vector.set(round * TOGETHER + k, self.builder.complex(0.0)));
        });
        vector
    }

    pub fn for_each(&self, from: impl Into<Index>, to: impl Into<Index>, mut body: impl FnMut(Index)) {
        if self.is_unrolled {
            (known(from.into())..known(to.into())).for_each(|k| body(k.into()));
        } else {
            self.builder.for_each(from, to, body);
        }
    }

    pub fn for_each_descending(&self, from: impl Into<Index>, to: impl Into<Index>, mut body: impl FnMut(Index)) {
        if self.is_unrolled {
            (known(from.into())..known(to.into())).rev().for_each(|k| body(k.into()));
        } else {
            self.builder.for_each_descending(from, to, body);
        }
    }

    /// Starts from some numbers, and has each round of a loop replace them.
    pub fn fold(
        &self,
        range: Range<Index>,
        first: &[Complex<'b>],
        mut step: impl FnMut(Index, &mut [Complex<'b>]),
    ) -> Vec<Complex<'b>> {
        let state = self.vector_of(first);
        let current = || (0..first.len()).map(|k| state.get(k)).collect::<Vec<_>>();
        self.for_each(range.start, range.end, |index| {
            let mut values = current();
            step(index, &mut values);
            values.into_iter().enumerate().for_each(|(k, value)| state.set(k, value));
        });
        current()
    }

    /// Applies a reflector to some vectors of a matrix, each of which has the given entries.
    pub fn reflect(&self, reflector: Reflector<'_, 'b>, matrix: &Vector<'b>, entries: &Lines, vectors: &Lines) {
        let builder = self.builder;
        let (&Storage::Cells { array: of_matrix, imaginary }, &Storage::Cells { array: of_reflector, imaginary: gap }) =
            (&matrix.storage, &reflector.vector.storage)
        else {
            return self.reflect_unrolled(reflector, matrix, entries, vectors);
        };
        let scale = builder.array(1);
        builder.store(scale, 0, reflector.scale);
        let reflection = Reflection {
            matrix: of_matrix.offset,
            entries: entries.range.clone(),
            has_table: entries.has_table,
            entry_stride: entries.stride,
            vectors: vectors.range.clone(),
            vector_stride: vectors.stride,
            reflector: reflector.first + of_reflector.offset,
            scale: scale.offset,
            is_chain: false,
            imaginary: imaginary.zip(gap).map(Into::into),
            stage: Stage::Elimination,
        };
        builder.reflect(reflection, [of_matrix, of_reflector, scale]);
    }

    pub fn chain(&self, links: Vec<Link<'b>>) -> Chain<'b> {
        let stored = |numbers: Vec<Complex<'b>>| {
            let array = self.builder.array(numbers.len());
            numbers.iter().enumerate().for_each(|(k, number)| self.builder.store(array, k, number.re));
            array
        };
        let cells = (links.len() == CHAIN && !self.is_unrolled && !self.is_complex).then(|| {
            [links.iter().flat_map(|link| link.v).collect(), links.iter().flat_map(|link| link.t).collect()].map(stored)
        });
        Chain { links, cells }
    }

    /// Applies a chain to some vectors of a matrix. Their entries start on line `first`, and are `stride` apart.
    pub fn reflect_chain(
        &self,
        chain: &Chain<'b>,
        matrix: &Vector<'b>,
        (first, stride): (Index, usize),
        vectors: &Lines,
    ) {
        let length = chain.links.len() + 2;
        if let (&Storage::Cells { array, .. }, Some([v, t])) = (&matrix.storage, chain.cells) {
            let reflection = Reflection {
                matrix: array.offset,
                entries: first..first + length,
                has_table: false,
                entry_stride: stride,
                vectors: vectors.range.clone(),
                vector_stride: vectors.stride,
                reflector: v.offset.into(),
                scale: t.offset,
                is_chain: true,
                imaginary: None,
                stage: Stage::Eigenvalues,
            };
            return self.builder.reflect(reflection, [array, v, t]);
        }
        self.for_each(vectors.range.start, vectors.range.end, |j| {
            let cell = |i: usize| (first + i) * stride + j * vectors.stride;
            let mut x: Vec<Complex> = (0..length).map(|i| matrix.get(cell(i))).collect();
            for (i, link) in chain.links.iter().enumerate() {
                [x[i], x[i + 1], x[i + 2]] = link.applied([x[i], x[i + 1], x[i + 2]]);
            }
            x.into_iter().enumerate().for_each(|(i, entry)| matrix.set(cell(i), entry));
        });
    }

    fn reflect_unrolled(&self, reflector: Reflector<'_, 'b>, matrix: &Vector<'b>, entries: &Lines, vectors: &Lines) {
        let positions = known(entries.range.start)..known(entries.range.end);
        let starts: Vec<Index> = positions.map(|position| entries.start(self.builder, position.into())).collect();
        let v: Vec<Complex> = (0..starts.len()).map(|k| reflector.vector.get(reflector.first + k)).collect();
        self.for_each(vectors.range.start, vectors.range.end, |j| {
            let cell = |k: usize| starts[k] + j * vectors.stride;
            let products = (0..v.len()).map(|k| (v[k].conjugate(), matrix.get(cell(k))));
            let weight = -(self.builder.dot(products) * reflector.scale);
            for k in 0..v.len() {
                matrix.set(cell(k), matrix.get(cell(k)).plus_product(weight, v[k]));
            }
        });
    }
}
