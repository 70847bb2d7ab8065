//! Householder reflections, for the interpreter and the machine code alike.
//!
//! Vectors are taken several at a time, but each sum keeps its order. So a result depends on neither the width nor the occupancy.

use crate::kernel::program::index::Index;
use crate::kernel::program::statement::Reflection;
use crate::math::base::number::{Field, Lanes, Number, Pair, compiled};

/// The values of [`indices_of`] a reflection.
pub type Extent = [i32; 5];

/// Applies a reflection to the row's cells, given the program's tables. It never panics.
///
/// The caller must pass the cells, the tables and the index values of a program that holds the reflection, with cells of
/// the type that the function was made for.
pub type Reflect = unsafe extern "C" fn(*mut f64, *const u32, &Reflection, &Extent);

pub fn indices_of(reflection: &Reflection) -> [Index; 5] {
    let Reflection { entries, vectors, reflector, .. } = reflection;
    [entries.start, entries.end, vectors.start, vectors.end, *reflector]
}

/// A reflection with at least one entry and one vector, among cells of type `C`.
///
/// Its methods are safe to call for entries below `length` and vectors below `vectors`: the program's bounds are proved for
/// those. A type `T` is either `C`, or holds neighbouring vectors of a single row.
struct Work<C> {
    /// The first vector, at the line of the first entry or, with a table, at line zero.
    matrix: *mut C,
    lines: Option<*const u32>,
    length: usize,
    entry_stride: usize,
    vectors: usize,
    vector_stride: usize,
    reflector: *const C,
    scale: *const C,
}

impl<C: Lanes> Work<C> {
    /// # Safety
    ///
    /// See [`Reflect`].
    #[inline(always)]
    unsafe fn new(cells: *mut f64, tables: *const u32, reflection: &Reflection, extent: &Extent) -> Option<Self> {
        if extent[1] <= extent[0] || extent[3] <= extent[2] {
            return None;
        }
        let [first_entry, entries_end, first_vector, vectors_end, reflector] = extent.map(|index| index as usize);
        let &Reflection { matrix, has_table, entry_stride, vector_stride, scale, .. } = reflection;
        let first_line = if has_table { 0 } else { first_entry };
        let cells = cells.cast::<C>();
        Some(Self {
            matrix: cells.wrapping_add(matrix + first_line * entry_stride + first_vector * vector_stride),
            lines: has_table.then(|| tables.wrapping_add(first_entry)),
            length: entries_end - first_entry,
            entry_stride,
            vectors: vectors_end - first_vector,
            vector_stride,
            reflector: cells.wrapping_add(reflector),
            scale: cells.wrapping_add(scale),
        })
    }

    /// An entry of the first vector.
    #[inline(always)]
    unsafe fn entry(&self, entry: usize) -> *mut C {
        // SAFETY: see `Work`.
        unsafe {
            let line = if let Some(lines) = self.lines { *lines.add(entry) as usize } else { entry };
            self.matrix.add(line * self.entry_stride)
        }
    }

    /// Reflects vectors of `LENGTH` entries, from `first` on for as long as a whole `T` is left. Returns where it stopped.
    #[inline(always)]
    unsafe fn short<T: Lanes, const LENGTH: usize>(&self, mut first: usize) -> usize {
        let step = T::WIDTH / C::WIDTH;
        // SAFETY: see `Work`.
        unsafe {
            let scale: T = (*self.scale).repeated();
            let (mut v, mut entries) = ([scale; LENGTH], [self.matrix; LENGTH]);
            for i in 0..LENGTH {
                (v[i], entries[i]) = ((*self.reflector.add(i)).repeated(), self.entry(i));
            }
            while first + step <= self.vectors {
                let cell = |i: usize| entries[i].add(first * self.vector_stride).cast::<T>();
                let mut x = v;
                for i in 0..LENGTH {
                    x[i] = cell(i).read_unaligned();
                }
                let mut sum = v[0] * x[0];
                for i in 1..LENGTH {
                    sum = sum.plus_product(v[i], x[i]);
                }
                let weight = sum * scale;
                for i in 0..LENGTH {
                    cell(i).write_unaligned(x[i].minus_product(weight, v[i]));
                }
                first += step;
            }
        }
        first
    }

    /// Reflects `N` times a `T` of vectors from `first` on, with their sums side by side. Returns where it stopped.
    ///
    /// Those that would pass the end are moved back, and repeat some work: each entry is read for all before it is written
    /// for any. So a whole `T` must be left.
    #[inline(always)]
    unsafe fn group<T: Lanes, const N: usize>(&self, first: usize) -> usize {
        let step = T::WIDTH / C::WIDTH;
        let offsets: [usize; N] =
            std::array::from_fn(|k| (first + k * step).min(self.vectors - step) * self.vector_stride);
        // SAFETY: see `Work`.
        unsafe {
            let cell = |entry: *mut C, k: usize| entry.add(offsets[k]).cast::<T>();
            let (v, entry): (T, _) = ((*self.reflector).repeated(), self.entry(0));
            let mut sums = [v; N];
            for k in 0..N {
                sums[k] = v * cell(entry, k).read_unaligned();
            }
            for i in 1..self.length {
                let (v, entry) = ((*self.reflector.add(i)).repeated(), self.entry(i));
                for k in 0..N {
                    sums[k] = sums[k].plus_product(v, cell(entry, k).read_unaligned());
                }
            }
            for k in 0..N {
                sums[k] = sums[k] * (*self.scale).repeated();
            }
            for i in 0..self.length {
                let (v, entry) = ((*self.reflector.add(i)).repeated(), self.entry(i));
                let mut x = sums;
                for k in 0..N {
                    x[k] = cell(entry, k).read_unaligned().minus_product(sums[k], v);
                }
                for k in 0..N {
                    cell(entry, k).write_unaligned(x[k]);
                }
            }
        }
        first + N * step
    }

    /// Reflects all vectors, which must fill at least one `T`. Four sums at a time hide the latency of each.
    #[inline(always)]
    unsafe fn in_groups<T: Lanes>(&self) {
        let step = T::WIDTH / C::WIDTH;
        let mut first = 0;
        while first < self.vectors {
            let left = self.vectors - first;
            let would_leave_a_part = left > 4 * step && left < 5 * step;
            // SAFETY: see `Work`. Each group leaves nothing, or at least a whole `T`.
            first = unsafe {
                if left <= 2 * step || would_leave_a_part {
                    self.group::<T, 2>(first)
                } else {
                    self.group::<T, 4>(first)
                }
            };
        }
    }

    /// Reflects all vectors in registers of type `T`, which is `C` unless the row is a single one.
    #[inline(always)]
    unsafe fn real<T: Lanes>(&self) {
        let is_across = T::WIDTH > C::WIDTH && self.vector_stride == 1 && self.vectors >= T::WIDTH;
        // SAFETY: see `Work`. Vectors share a `T` only if they are neighbours.
        unsafe {
            match self.length {
                2 => _ = self.short::<C, 2>(if is_across { self.short::<T, 2>(0) } else { 0 }),
                3 => _ = self.short::<C, 3>(if is_across { self.short::<T, 3>(0) } else { 0 }),
                _ if is_across => self.in_groups::<T>(),
                _ => self.in_groups::<C>(),
            }
        }
    }

    #[inline(always)]
    unsafe fn complex(&self, [matrix_gap, reflector_gap]: [usize; 2]) {
        // SAFETY: see `Work`. The proof covers the imaginary parts too.
        unsafe {
            let read = |re: *const C, gap: usize| Pair { re: *re, im: *re.add(gap) };
            let v = |i: usize| read(self.reflector.add(i), reflector_gap);
            for vector in 0..self.vectors {
                let cell = |i: usize| self.entry(i).add(vector * self.vector_stride);
                let mut sum = v(0).conjugate() * read(cell(0), matrix_gap);
                for i in 1..self.length {
                    sum = sum.plus_product(v(i).conjugate(), read(cell(i), matrix_gap));
                }
                let weight = sum.scaled(*self.scale);
                for i in 0..self.length {
                    let x = read(cell(i), matrix_gap).minus_product(weight, v(i));
                    (*cell(i), *cell(i).add(matrix_gap)) = (x.re, x.im);
                }
            }
        }
    }
}

/// A [`Reflect`] for cells of type `C`, which are at most one `Register` wide.
pub unsafe extern "C" fn narrow<C: Lanes, Register: Lanes>(
    cells: *mut f64,
    tables: *const u32,
    reflection: &Reflection,
    extent: &Extent,
) {
    compiled!(Register, {
        // SAFETY: the caller keeps the contract of `Reflect`.
        unsafe {
            let Some(work) = Work::<C>::new(cells, tables, reflection, extent) else { return };
            match reflection.imaginary {
                Some(gaps) => work.complex(gaps),
                None => work.real::<Register>(),
            }
        }
    })
}

/// A [`Reflect`] for cells of several registers, where one vector at a time keeps the processor busy.
pub unsafe extern "C" fn broad<C: Lanes>(
    cells: *mut f64,
    tables: *const u32,
    reflection: &Reflection,
    extent: &Extent,
) {
    compiled!(C, {
        // SAFETY: the caller keeps the contract of `Reflect`.
        unsafe {
            let Some(work) = Work::<C>::new(cells, tables, reflection, extent) else { return };
            if let Some(gaps) = reflection.imaginary {
                return work.complex(gaps);
            }
            for vector in 0..work.vectors {
                work.group::<C, 1>(vector);
            }
        }
    })
}
