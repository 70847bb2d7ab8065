//! The options of volumes, joint eigenvalues and divisors.

use super::sparseres_options;
use crate::capi::constants::{BOUNDS, GCD_METHODS, JOINT_METHODS};
use crate::capi::pointers::{choice, exclusive, slice};
use crate::capi::status::{guard, sparseres_status};
use std::mem::take;

/// Volumes: one of SPARSERES_BOUND_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_bound(options: *mut sparseres_options, bound: i32) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let bound = choice(&BOUNDS, bound, "bound")?;
        options.volume = take(&mut options.volume).bound(bound);
        Ok(())
    })
}

/// Volumes: keeps the mixed cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_cells(options: *mut sparseres_options, cells: bool) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.volume = take(&mut options.volume).cells(cells);
        Ok(())
    })
}

/// Volumes: the lift of every point, support after support, in place of a random one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_lifting(
    options: *mut sparseres_options,
    lifting: *const i32,
    length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let lifting = slice(lifting, length, "lifting")?;
        options.volume = take(&mut options.volume).lifting(lifting);
        Ok(())
    })
}

/// Joint eigenvalues: one of SPARSERES_JOINT_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_joint_method(
    options: *mut sparseres_options,
    method: i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let method = choice(&JOINT_METHODS, method, "joint method")?;
        options.joint = take(&mut options.joint).method(method);
        Ok(())
    })
}

/// Joint eigenvalues: the largest |AB - BA| / (|A| |B|) for which two matrices commute. The default is 1e-6.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_commutator_tolerance(
    options: *mut sparseres_options,
    tolerance: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.joint = take(&mut options.joint).commutator_tolerance(tolerance);
        Ok(())
    })
}

/// Divisors: the relative error of each polynomial, in norm or, if `componentwise`, in each coefficient. By default
/// it is unknown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_noise(
    options: *mut sparseres_options,
    noise: f64,
    componentwise: bool,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.gcd = take(&mut options.gcd).noise(noise).componentwise(componentwise);
        Ok(())
    })
}

/// Divisors: fixes the degree.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_gcd_degree(
    options: *mut sparseres_options,
    degree: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.gcd = take(&mut options.gcd).degree(degree);
        Ok(())
    })
}

/// Divisors: one of SPARSERES_GCD_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_gcd_method(
    options: *mut sparseres_options,
    method: i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let method = choice(&GCD_METHODS, method, "divisor method")?;
        options.gcd = take(&mut options.gcd).method(method);
        Ok(())
    })
}

/// Divisors: fixes the weight of the second polynomial in sparseres_low_rank_new, in place of a search.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_alpha(options: *mut sparseres_options, alpha: f64) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.gcd = take(&mut options.gcd).alpha(alpha);
        Ok(())
    })
}
