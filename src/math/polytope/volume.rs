//! Mixed volumes and mixed cells: Bernstein's bound on the number of isolated roots, and its affine refinements.

use super::homotopy::{Cell, Homotopy, LIFT_RANGE, overflow};
use super::traverse::for_each_cell;
use super::vertices::without_midpoints;
use crate::math::base::control::{Budget, Monitor};
use crate::math::base::error::{Result, ensure, ensure_length};
use crate::math::base::limits;
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::linalg::threads::thread_count;
use crate::math::poly::monomial::{MonomialSet, Support};
use crate::math::poly::shape::Shape;
use crate::math::poly::sizes::{ensure_points, term_count};

/// Which isolated roots a mixed volume bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// Those with no zero coordinate: the mixed volume itself.
    #[default]
    Torus,
    /// All: the mixed volume with the origin added to each support.
    WithOrigin,
    /// All, and never above the last: the stable mixed volume of Huber and Sturmfels.
    Stable,
}

/// Options of [`mixed_volume`].
#[derive(Clone, Debug)]
pub struct VolumeOptions {
    bound: Bound,
    cells: bool,
    seed: u64,
    lifting: Option<Vec<i32>>,
    threads: usize,
    monitor: Monitor,
}

impl Default for VolumeOptions {
    fn default() -> Self {
        Self { bound: Bound::Torus, cells: false, seed: 0, lifting: None, threads: 1, monitor: Monitor::default() }
    }
}

impl VolumeOptions {
    /// The plain mixed volume, without its cells, on the calling thread.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the bound.
    pub fn bound(self, bound: Bound) -> Self {
        Self { bound, ..self }
    }

    /// Keeps the mixed cells.
    pub fn cells(self, cells: bool) -> Self {
        Self { cells, ..self }
    }

    /// Seeds the lifting. The cells depend on it; the volume does not.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Gives the lift of every point, support after support; an added origin gets 0. Ties are broken consistently.
    pub fn lifting(self, lifting: &[i32]) -> Self {
        Self { lifting: Some(lifting.to_vec()), ..self }
    }

    /// The number of threads; 0 for one on each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Calls back on the calling thread with a stage's name and its count so far. Returning `false` cancels.
    pub fn progress(self, callback: impl Fn(&str, u64) -> bool + Send + Sync + 'static) -> Self {
        self.monitor(Monitor::new(callback))
    }

    pub(crate) fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }
}

/// A cell of the mixed subdivision that is a sum of one edge from each support.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MixedCell {
    /// For each support, the indices of its edge's two points. The index one past the last is an added origin.
    pub edges: Vec<[usize; 2]>,
    /// The cell's volume.
    pub volume: u64,
    /// The `w` for which `w·a + lift(a)` is least on each edge. For the stable bound the lifting meant is 1 on added
    /// origins and 0 elsewhere, so `w` is positive where the cell's roots have zero coordinates.
    pub normal: Vec<f64>,
}

/// The result of [`mixed_volume`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MixedVolume {
    /// The exact volume.
    pub volume: u64,
    /// The cells, sorted by their edges, if they were asked for.
    pub cells: Vec<MixedCell>,
    /// The lift of each point of each support, an added origin last.
    pub lifting: Vec<Vec<i32>>,
}

/// The mixed volume of n supports in n dimensions, in exact arithmetic.
pub fn mixed_volume(supports: &[Vec<Vec<i32>>], options: &VolumeOptions) -> Result<MixedVolume> {
    let n = dimension(supports)?;
    ensure!(
        supports.len() == n,
        InvalidArgument,
        "a mixed volume in {n} dimensions needs {n} supports, not {}",
        supports.len()
    );
    // An unknown with a negative exponent cannot be zero. Moving its lowest exponents to zero makes the bounds valid.
    let shape = Shape::new(supports, n, false);
    let supports = if options.bound == Bound::Stable { &shape.supports } else { supports };
    compute(supports, &shape.nonzero, options, &mut Budget::new(f64::MAX))
}

/// For n + 1 supports in n dimensions, the mixed volume of all but the first, all but the second, and so on. Each is
/// the degree of the sparse resultant in the coefficients of the polynomial left out, and their sum is its total degree.
pub fn partial_mixed_volumes(supports: &[Vec<Vec<i32>>], options: &VolumeOptions) -> Result<Vec<u64>> {
    let (n, count) = (dimension(supports)?, supports.len());
    ensure!(count == n + 1, InvalidArgument, "a resultant in {n} unknowns needs {} supports, not {count}", n + 1);
    let options = VolumeOptions { cells: false, lifting: None, ..options.clone() };
    (0..count).map(|i| Ok(mixed_volume(&[&supports[..i], &supports[i + 1..]].concat(), &options)?.volume)).collect()
}

/// Checks the points, and returns the number of their coordinates.
fn dimension(supports: &[Support]) -> Result<usize> {
    let n = supports.iter().flatten().next().map_or(0, Vec::len);
    ensure!(n > 0, InvalidArgument, "the supports have no points or no coordinates");
    ensure_points(supports, n, limits::COORDINATE)?;
    Ok(n)
}

/// The lift of each given point, support by support: the caller's, or else random ones.
fn lifting_of(supports: &[Support], options: &VolumeOptions, random: &mut Random) -> Result<Vec<Vec<i32>>> {
    let drawn = || (0..term_count(supports)).map(|_| random.below(LIFT_RANGE) as i32).collect();
    let flat: Vec<i32> = options.lifting.clone().unwrap_or_else(drawn);
    ensure_length(flat.len(), term_count(supports), "the lifting")?;
    let mut flat = flat.into_iter();
    Ok(supports.iter().map(|support| flat.by_ref().take(support.len()).collect()).collect())
}

/// The supports as the homotopy takes them, slot by slot.
#[derive(Default)]
struct ArrangedSupports {
    /// The given support in each slot.
    order: Vec<usize>,
    /// The index that each point has in that support.
    indices: Vec<Vec<usize>>,
    points: Vec<Support>,
    lifts: Vec<Vec<i32>>,
    /// Whether the last point is an added origin that the stable bound lifts above the rest.
    lifted_origins: Vec<bool>,
}

impl ArrangedSupports {
    /// Drops the points that cannot matter, and adds the origins that the bound needs. Their lifts are appended to `lifting`.
    fn new(supports: &[Support], lifting: &mut [Vec<i32>], options: &VolumeOptions, random: &mut Random) -> Self {
        let origin = vec![0; supports.len()];
        // Small supports go first, which keeps the early stages of the homotopy small.
        let mut order: Vec<usize> = (0..supports.len()).collect();
        order.order_by_key(|&i| supports[i].len());
        let mut arranged = Self::default();
        for i in order {
            let (support, lifts) = (&supports[i], &mut lifting[i]);
            // The volume depends on the vertices alone, but the cells of a lifting may use any point.
            let mut indices = if options.cells { distinct(support, lifts) } else { without_midpoints(support) };
            let adds_origin = options.bound != Bound::Torus && !support.contains(&origin);
            if adds_origin {
                indices.push(support.len());
                lifts.push(if options.lifting.is_some() { 0 } else { random.below(LIFT_RANGE) as i32 });
            }
            arranged.order.push(i);
            arranged.points.push(indices.iter().map(|&k| support.get(k).unwrap_or(&origin).clone()).collect());
            arranged.lifts.push(indices.iter().map(|&k| lifts[k]).collect());
            arranged.lifted_origins.push(adds_origin && options.bound == Bound::Stable);
            arranged.indices.push(indices);
        }
        arranged
    }

    /// The edges of a cell of the homotopy, in the order and with the indices of the given supports.
    fn given_edges(&self, edges: &[[usize; 2]]) -> Vec<[usize; 2]> {
        let mut given = vec![[0; 2]; edges.len()];
        for (slot, edge) in edges.iter().enumerate() {
            given[self.order[slot]] = edge.map(|k| self.indices[slot][k]);
        }
        given
    }
}

/// The cells that one thread has found.
#[derive(Default)]
struct PartialVolume {
    volume: u128,
    cells: Vec<MixedCell>,
}

/// Whether a cell counts for the stable bound. A coordinate of its roots is infinite where its normal is negative, and zero
/// where that is positive.
fn is_stable(normal: &[i128], nonzero: &[bool]) -> bool {
    normal.iter().zip(nonzero).all(|(&entry, &nonzero)| if nonzero { entry == 0 } else { entry >= 0 })
}

/// As [`mixed_volume`], for checked supports and within a budget. The stable bound leaves out roots where an unknown
/// marked `nonzero` is zero.
pub fn compute(
    supports: &[Support],
    nonzero: &[bool],
    options: &VolumeOptions,
    budget: &mut Budget,
) -> Result<MixedVolume> {
    let threads = thread_count(options.threads)?;
    let mut random = Random::new(options.seed);
    let mut lifting = lifting_of(supports, options, &mut random)?;
    let arranged = ArrangedSupports::new(supports, &mut lifting, options, &mut random);
    if arranged.points.iter().any(|support| support.len() < 2) {
        return Ok(MixedVolume { volume: 0, cells: Vec::new(), lifting });
    }

    let homotopy = Homotopy::new(&arranged.points, &arranged.lifts, &arranged.lifted_origins, &mut random);
    let visit = |part: &mut PartialVolume, cell: &Cell| {
        let stable_normal = (options.bound == Bound::Stable).then(|| homotopy.normal_by_origins(cell));
        if stable_normal.as_ref().is_some_and(|normal| !is_stable(normal, nonzero)) {
            return;
        }
        part.volume += cell.volume as u128;
        if options.cells {
            let normal = stable_normal.unwrap_or_else(|| homotopy.normal(cell));
            part.cells.push(MixedCell {
                edges: arranged.given_edges(&homotopy.edges(cell)),
                volume: cell.volume as u64,
                normal: normal.iter().map(|&entry| entry as f64 / cell.volume as f64).collect(),
            });
        }
    };
    let parts = for_each_cell(&homotopy, threads, &options.monitor, budget, visit)?;
    let volume = u64::try_from(parts.iter().map(|part| part.volume).sum::<u128>()).map_err(|_| overflow())?;
    let mut cells: Vec<_> = parts.into_iter().flat_map(|part| part.cells).collect();
    cells.order_by(|a, b| a.edges.cmp(&b.edges));
    Ok(MixedVolume { volume, cells, lifting })
}

/// The indices of the distinct points; of a repeated one, that with the lowest lift.
fn distinct(support: &Support, lifts: &[i32]) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..support.len()).collect();
    indices.order_by_key(|&k| lifts[k]);
    let mut seen = MonomialSet::default();
    indices.retain(|&k| seen.insert_new(&support[k]));
    indices.sort_unstable();
    indices
}
