//! Camera motion.

use super::blocks::{optional, write_block};
use crate::apps::geometry::Motion;
use crate::capi::pointers::{create, exclusive, fill, free, offer, place, require, shared, slice, slice_mut};
use crate::capi::status::{guard, sparseres_status};
use crate::{Estimate, EstimateOptions, Pose, RelativePose, Verdict};

/// The count of matches that are repeated or collinear, or show no translation.
pub const SPARSERES_DEGENERATE: i32 = -1;
/// The most essential matrices, or poses, of one five-point problem.
pub const SPARSERES_RELPOSE_MOST: usize = 10;

/// A solver for camera motion.
pub struct sparseres_relpose {
    solver: RelativePose,
    options: EstimateOptions,
    last: Option<Estimate>,
}

fn matrix_of(pose: &Pose) -> [[f64; 4]; 3] {
    Motion { rotation: pose.rotation, shift: pose.translation }.matrix()
}

/// Makes a solver, which plans the ten cubics of an essential matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_new(out: *mut *mut sparseres_relpose) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        create(out, || {
            Ok(sparseres_relpose { solver: RelativePose::new()?, options: EstimateOptions::new(), last: None })
        })
    })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_free(solver: *mut sparseres_relpose) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(solver) }
}

/// Solves `count` problems on the calling thread. first, second: count x 5 x 3 bearing vectors, of any length.
/// essentials: count x 10 x 9, each of norm one, with second' E first = 0. found: the number of real solutions of
/// each problem, or SPARSERES_DEGENERATE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_essentials(
    solver: *mut sparseres_relpose,
    count: usize,
    first: *const f64,
    second: *const f64,
    essentials: *mut f64,
    found: *mut i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let first = slice(first.cast(), count, "first")?;
        let second = slice(second.cast(), count, "second")?;
        let essentials = slice_mut(essentials.cast(), count, "essentials")?;
        let found = slice_mut(found, count, "found")?;
        Ok(exclusive(solver, "solver")?.solver.essentials(first, second, essentials, found)?)
    })
}

/// The poses, with X2 = R X1 + t, that fit `count` matches and have the points in front of both cameras, best
/// first. first, second: count x 3 bearing vectors, with a count of at least 5. poses: 10 x 3 x 4, each [R | t]
/// with t of length one. errors: 10 sums of |second' E first|, or null. found: the number of poses, or
/// SPARSERES_DEGENERATE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_poses(
    solver: *mut sparseres_relpose,
    count: usize,
    first: *const f64,
    second: *const f64,
    poses: *mut f64,
    errors: *mut f64,
    found: *mut i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let first = slice(first.cast(), count, "first")?;
        let second = slice(second.cast(), count, "second")?;
        let poses = slice_mut(poses.cast::<[[[f64; 4]; 3]; SPARSERES_RELPOSE_MOST]>(), 1, "poses")?;
        let errors = optional(errors.cast::<[f64; SPARSERES_RELPOSE_MOST]>(), 1, "errors")?;
        let found = place(found, "found")?;
        let answer = exclusive(solver, "solver")?.solver.poses(first, second)?;
        write_block(poses, 0, answer.poses.iter().map(matrix_of));
        write_block(errors, 0, answer.poses.iter().map(|pose| pose.error));
        found.write(if answer.degenerate { SPARSERES_DEGENERATE } else { answer.poses.len() as i32 });
        Ok(())
    })
}

/// After sparseres_relpose_essentials with `count` problems, or sparseres_relpose_poses with a count of 1. complete: count
/// flags, with 0 where the list may be short since its roots could not all be verified. That is very rare.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_last_complete(
    solver: *const sparseres_relpose,
    count: usize,
    complete: *mut u8,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let short = shared(solver, "solver")?.solver.incomplete();
        let complete = slice_mut(complete, count, "complete")?;
        for (problem, flag) in complete.iter_mut().enumerate() {
            *flag = short.binary_search(&problem).is_err().into();
        }
        Ok(())
    })
}

/// Sets how sparseres_relpose_estimate searches: the seed of its samples, the probability of having drawn one of inliers at
/// which it stops, and the most samples. The defaults are 0, 0.9999 and 100000.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_set_search(
    solver: *mut sparseres_relpose,
    seed: u64,
    confidence: f64,
    most_samples: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = EstimateOptions::new().seed(seed).confidence(confidence).most_samples(most_samples);
        options.validate()?;
        exclusive(solver, "solver")?.options = options;
        Ok(())
    })
}

/// The pose, with X2 = R X1 + t, that most of `count` raw matches fit. first, second: count x 3 bearings. threshold: an
/// inlier's largest error in radians (about pixels over focal length), or 0 to estimate it. pose: 3 x 4, [R | t]. inliers:
/// count flags, or null. found: the number of inliers; 0 where no pose has real support, and the pose is then all zeros; or
/// SPARSERES_DEGENERATE where the matches show no translation, and the pose is then [R | 0] if they show a rotation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_estimate(
    solver: *mut sparseres_relpose,
    count: usize,
    first: *const f64,
    second: *const f64,
    threshold: f64,
    pose: *mut f64,
    inliers: *mut u8,
    found: *mut i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let first = slice(first.cast(), count, "first")?;
        let second = slice(second.cast(), count, "second")?;
        let own = exclusive(solver, "solver")?;
        let pose = place(pose.cast::<[[f64; 4]; 3]>(), "pose")?;
        let found = place(found, "found")?;
        let inliers = optional(inliers, count, "inliers")?;
        require(i32::try_from(count).is_ok(), || format!("{count} matches are more than `found` can count"))?;
        let estimate =
            own.last.insert(own.solver.estimate(first, second, &own.options.clone().threshold(threshold))?);
        let rotation = estimate.rotation.unwrap_or_default();
        let shift = estimate.pose.map(|pose| pose.translation).unwrap_or_default();
        pose.write(Motion { rotation, shift }.matrix());
        for (flag, &is_inlier) in inliers.iter_mut().zip(&estimate.inliers) {
            *flag = is_inlier.into();
        }
        found.write(match estimate.verdict {
            Verdict::Found => estimate.inliers.iter().filter(|&&is_inlier| is_inlier).count() as i32,
            Verdict::NoSupport => 0,
            Verdict::NoTranslation | Verdict::Degenerate => SPARSERES_DEGENERATE,
        });
        Ok(())
    })
}

/// More about the last sparseres_relpose_estimate. threshold: the one that was given or estimated. has_rival: whether a
/// clearly different pose fits about as well, as with the points of a plane. rival: 3 x 4, that pose if so. Each may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_last_estimate(
    solver: *const sparseres_relpose,
    threshold: *mut f64,
    has_rival: *mut bool,
    rival: *mut f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let Some(last) = &shared(solver, "solver")?.last else {
            return require(false, || "no pose has been estimated yet".into());
        };
        offer(threshold, last.threshold);
        offer(has_rival, last.rival.is_some());
        last.rival
            .filter(|_| !rival.is_null())
            .map_or(Ok(()), |pose| fill(rival, 12, matrix_of(&pose).as_flattened(), "rival"))
    })
}
