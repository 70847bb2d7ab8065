//! Supports, Newton polytopes and mixed volumes.

use super::options::{options_or_default, sparseres_options};
use super::pointers::{create, file_path, fill, fill_or_measure, fill_text, free, item, shared};
use super::status::{getter, guard, sparseres_status};
use super::system::{sparseres_system, supports_from};
use crate::math::poly::monomial::Support;
use crate::{MixedVolume, Supports, mixed_volume, newton_polytope, partial_mixed_volumes};
use libc::c_char;

/// Lists of lattice points, which may repeat.
pub struct sparseres_supports(Supports);

/// A mixed volume, with its cells if the options asked for them.
pub struct sparseres_volume(MixedVolume);

fn wrap(points: Vec<Support>) -> sparseres_supports {
    sparseres_supports(Supports { points, warnings: Vec::new() })
}

/// Makes supports from arrays, as in sparseres_system_new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_supports_new(
    unknowns: usize,
    term_counts: *const usize,
    polynomials: usize,
    exponents: *const i32,
    exponents_length: usize,
    out: *mut *mut sparseres_supports,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        create(out, || Ok(wrap(supports_from(unknowns, term_counts, polynomials, exponents, exponents_length)?)))
    })
}

/// Reads a .sites or .exps file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_supports_read(
    path: *const c_char,
    out: *mut *mut sparseres_supports,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(sparseres_supports(Supports::read(file_path(path)?)?))) })
}

/// The exponents of a system's terms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_supports_from_system(
    system: *const sparseres_system,
    out: *mut *mut sparseres_supports,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(wrap(shared(system, "system")?.inner.supports().to_vec()))) })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_supports_free(supports: *mut sparseres_supports) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(supports) }
}

/// The number of supports.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_supports_count(supports: *const sparseres_supports) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(supports, "supports")?.0.points.len()) })
}

/// The number of coordinates of a point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_supports_dimension(supports: *const sparseres_supports) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(supports, "supports")?.0.points.iter().flatten().next().map_or(0, Vec::len)) })
}

/// The coordinates of one support's points, one point after another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_supports_points(
    supports: *const sparseres_supports,
    index: usize,
    buffer: *mut i32,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill_or_measure(
            buffer,
            capacity,
            length,
            &item(&shared(supports, "supports")?.0.points, index, "support")?.concat(),
        )
    })
}

/// The indices of the points of one support that are vertices of its Newton polytope.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_supports_vertices(
    supports: *const sparseres_supports,
    index: usize,
    buffer: *mut usize,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill_or_measure(
            buffer,
            capacity,
            length,
            &newton_polytope(item(&shared(supports, "supports")?.0.points, index, "support")?)?,
        )
    })
}

/// What the reader found odd but could use, one line for each; empty if nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_supports_warnings(
    supports: *const sparseres_supports,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_text(buffer, capacity, length, &shared(supports, "supports")?.0.warnings.join("\n")) })
}

/// For n + 1 supports in n dimensions, the mixed volume without each. Their sum is the degree of the resultant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_supports_partial_volumes(
    supports: *const sparseres_supports,
    options: *const sparseres_options,
    volumes: *mut u64,
    volumes_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill(
            volumes,
            volumes_length,
            &partial_mixed_volumes(&shared(supports, "supports")?.0.points, &options_or_default(options)?.volume)?,
            "volumes",
        )
    })
}

/// Computes the exact mixed volume of n supports in n dimensions, or the bound that the options choose.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_volume_new(
    supports: *const sparseres_supports,
    options: *const sparseres_options,
    out: *mut *mut sparseres_volume,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        create(out, || {
            Ok(sparseres_volume(mixed_volume(
                &shared(supports, "supports")?.0.points,
                &options_or_default(options)?.volume,
            )?))
        })
    })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_volume_free(volume: *mut sparseres_volume) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(volume) }
}

/// The volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_volume_value(volume: *const sparseres_volume) -> u64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(volume, "volume")?.0.volume) })
}

/// The number of mixed cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_volume_cell_count(volume: *const sparseres_volume) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(volume, "volume")?.0.cells.len()) })
}

/// The volume of one cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_volume_cell_volume(volume: *const sparseres_volume, index: usize) -> u64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(item(&shared(volume, "volume")?.0.cells, index, "cell")?.volume) })
}

/// For each support, the indices of the two points of a cell's edge. The index one past the last is an added
/// origin.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_volume_cell_edges(
    volume: *const sparseres_volume,
    index: usize,
    edges: *mut usize,
    edges_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill(
            edges,
            edges_length,
            item(&shared(volume, "volume")?.0.cells, index, "cell")?.edges.as_flattened(),
            "edges",
        )
    })
}

/// A cell's inner normal w, for which w.a + lift(a) is least on each edge. For the stable bound the lifting meant
/// is 1 on added origins and 0 elsewhere.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_volume_cell_normal(
    volume: *const sparseres_volume,
    index: usize,
    normal: *mut f64,
    normal_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill(normal, normal_length, &item(&shared(volume, "volume")?.0.cells, index, "cell")?.normal, "normal")
    })
}

/// The lift of each point of one support, an added origin last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_volume_lifting(
    volume: *const sparseres_volume,
    support: usize,
    buffer: *mut i32,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill_or_measure(buffer, capacity, length, item(&shared(volume, "volume")?.0.lifting, support, "support")?)
    })
}
