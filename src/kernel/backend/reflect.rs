//! Householder reflections, for the interpreter and the machine code alike.
//!
//! Vectors are taken several at a time, but each sum keeps its order. So a result depends on neither the width nor the occupancy.

use crate::kernel::program::index::Index;
use crate::kernel::program::statement::{CHAIN, Reflection};
use crate::math::base::number::{Field, Lanes, Number, Pair, compiled};

/// So many sums at a time hide the latency of each.
const GROUP: usize = 4;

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
    /// The stride of the entries.
    entry_bytes: usize,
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
        let (first_entry, entries_end) = (extent[0] as usize, extent[1] as usize);
        let (first_vector, vectors_end, reflector) = (extent[2] as usize, extent[3] as usize, extent[4] as usize);
        let &Reflection { matrix, has_table, entry_stride, vector_stride, scale, .. } = reflection;
        let first_line = if has_table { 0 } else { first_entry };
        let cells = cells.cast::<C>();
        Some(Self {
            matrix: cells.wrapping_add(matrix + first_line * entry_stride + first_vector * vector_stride),
            lines: has_table.then(|| tables.wrapping_add(first_entry)),
            length: entries_end - first_entry,
            entry_bytes: entry_stride * size_of::<C>(),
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
            self.matrix.byte_add(line * self.entry_bytes)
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

    /// The same for a chain.
    #[inline(always)]
    unsafe fn chain<T: Lanes>(&self, mut first: usize) -> usize {
        let step = T::WIDTH / C::WIDTH;
        // SAFETY: see `Work`. The proof covers the further cells of a chain, which has no table.
        unsafe {
            let mut links = [[T::splat(0.0); 5]; CHAIN];
            for k in 0..CHAIN {
                let (v, t) = (self.reflector.add(2 * k), self.scale.add(3 * k));
                links[k] = [
                    (*v).repeated(),
                    (*v.add(1)).repeated(),
                    (*t).repeated(),
                    (*t.add(1)).repeated(),
                    (*t.add(2)).repeated(),
                ];
            }
            while first + step <= self.vectors {
                let vector = self.matrix.add(first * self.vector_stride);
                let cell = |i: usize| vector.byte_add(i * self.entry_bytes).cast::<T>();
                let (mut x, mut y) = (cell(0).read_unaligned(), cell(1).read_unaligned());
                for k in 0..CHAIN {
                    let ([v1, v2, t0, t1, t2], z) = (links[k], cell(k + 2).read_unaligned());
                    let sum = x.plus_product(v1, y).plus_product(v2, z);
                    cell(k).write_unaligned(x.minus_product(sum, t0));
                    (x, y) = (y.minus_product(sum, t1), z.minus_product(sum, t2));
                }
                cell(CHAIN).write_unaligned(x);
                cell(CHAIN + 1).write_unaligned(y);
                first += step;
            }
        }
        first
    }

    /// One pass over the entries. It reflects `OLD` times a `T` of vectors by their weights, and finds the weights of the `NEW`
    /// that follow. Sums wait for their last term and updates for their stores, so they go well together.
    ///
    /// The k-th `T` starts `k` steps after vector `first`, but none before vector zero. Each entry is read for all before it is
    /// written for any, so the old ones may overlap.
    #[inline(always)]
    unsafe fn pass<T: Lanes, const OLD: usize, const NEW: usize>(&self, first: isize, weights: [T; OLD]) -> [T; NEW] {
        let step = (T::WIDTH / C::WIDTH * self.vector_stride) as isize;
        let start = first * self.vector_stride as isize;
        let lead = if T::WIDTH > C::WIDTH { -start.min(0) } else { 0 };
        // Adding a product to -0 gives just that product.
        let mut sums = [T::splat(-0.0); NEW];
        // SAFETY: see `Work`.
        unsafe {
            for i in 0..self.length {
                let (v, entry): (T, _) = ((*self.reflector.add(i)).repeated(), self.entry(i).wrapping_offset(start));
                let cell = |k: usize| entry.wrapping_offset(if k == 0 { lead } else { k as isize * step }).cast::<T>();
                for k in 0..NEW {
                    sums[k] = sums[k].plus_product(v, cell(OLD + k).read_unaligned());
                }
                let mut x = weights;
                for k in 0..OLD {
                    x[k] = cell(k).read_unaligned().minus_product(weights[k], v);
                }
                for k in 0..OLD {
                    cell(k).write_unaligned(x[k]);
                }
            }
            for k in 0..NEW {
                sums[k] = sums[k] * (*self.scale).repeated();
            }
        }
        sums
    }

    /// Of `count` times a `T` that end with the last vector, reflects the first `HEAD`. If a group follows, it returns where that
    /// starts, and its weights.
    #[inline(always)]
    unsafe fn head<T: Lanes, const HEAD: usize>(&self, count: usize) -> Option<(isize, [T; GROUP])> {
        let step = T::WIDTH / C::WIDTH;
        let first = self.vectors as isize - (count * step) as isize;
        // SAFETY: see `Work`.
        unsafe {
            let weights = self.pass::<T, 0, HEAD>(first, []);
            if count == HEAD {
                self.pass::<T, HEAD, 0>(first, weights);
                return None;
            }
            Some((first + (HEAD * step) as isize, self.pass(first, weights)))
        }
    }

    /// Reflects all vectors, which must fill at least one `T`. If they leave a part of one, the first two overlap.
    #[inline(always)]
    unsafe fn in_groups<T: Lanes>(&self) {
        let step = T::WIDTH / C::WIDTH;
        let count = self.vectors.div_ceil(step);
        // SAFETY: see `Work`. The head holds the first two, and leaves whole groups.
        unsafe {
            let next = match count % GROUP {
                _ if count == 1 => self.head::<T, 1>(count),
                2 => self.head::<T, 2>(count),
                3 => self.head::<T, 3>(count),
                0 => self.head::<T, 4>(count),
                _ => self.head::<T, 5>(count),
            };
            let Some((mut first, mut weights)) = next else { return };
            while first + ((GROUP * step) as isize) < self.vectors as isize {
                weights = self.pass(first, weights);
                first += (GROUP * step) as isize;
            }
            self.pass::<T, GROUP, 0>(first, weights);
        }
    }

    /// Reflects `N` vectors at a time, from `first` on for as long as so many are left. Returns where it stopped.
    #[inline(always)]
    unsafe fn plainly<const N: usize>(&self, mut first: usize) -> usize {
        while first + N <= self.vectors {
            // SAFETY: see `Work`.
            unsafe { self.pass::<C, N, 0>(first as isize, self.pass(first as isize, [])) };
            first += N;
        }
        first
    }

    /// Reflects vectors that are neighbours. Each case gets loops of its own, in which the stride and the kind of lines are known.
    #[inline(always)]
    unsafe fn neighbours<T: Lanes>(&self) {
        // SAFETY: see `Work`.
        unsafe {
            match self.lines {
                Some(lines) => Self { vector_stride: 1, lines: Some(lines), ..*self }.in_groups::<T>(),
                None => Self { vector_stride: 1, lines: None, ..*self }.in_groups::<T>(),
            }
        }
    }

    /// Reflects all vectors in registers of type `T`, which is `C` unless the row is a single one.
    #[inline(always)]
    unsafe fn real<T: Lanes>(&self, is_chain: bool) {
        let is_across = T::WIDTH > C::WIDTH && self.vector_stride == 1 && self.vectors >= T::WIDTH;
        // SAFETY: see `Work`. Vectors share a `T` only if they are neighbours.
        unsafe {
            match self.length {
                _ if is_chain => _ = self.chain::<C>(if is_across { self.chain::<T>(0) } else { 0 }),
                2 => _ = self.short::<C, 2>(if is_across { self.short::<T, 2>(0) } else { 0 }),
                3 => _ = self.short::<C, 3>(if is_across { self.short::<T, 3>(0) } else { 0 }),
                _ if is_across || (T::WIDTH == C::WIDTH && self.vector_stride == 1) => self.neighbours::<T>(),
                _ if self.lines.is_none() => Self { lines: None, ..*self }.in_groups::<C>(),
                _ => _ = self.plainly::<1>(0),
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
                None => work.real::<Register>(reflection.is_chain),
            }
        }
    })
}

/// A [`Reflect`] for cells of several registers, where one vector at a time keeps the processor busy. Only the sums of double-double
/// wait so long that they are taken in groups.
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
            let is_double_double = size_of::<C>() > C::WIDTH * size_of::<f64>();
            if reflection.is_chain {
                work.chain::<C>(0);
            } else {
                work.plainly::<1>(if is_double_double { work.plainly::<GROUP>(0) } else { 0 });
            }
        }
    })
}
