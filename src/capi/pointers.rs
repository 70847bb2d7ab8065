//! From C's pointers to references and slices, and back. A null, misaligned or overlong one is an error that names it.
//!
//! Each unsafe function here needs a pointer that is null, or valid for its type and length during the call.

use super::status::{Failure, Outcome, SPARSERES_NULL_POINTER};
use crate::math::base::error::{ensure, error};
use libc::c_char;
use num_complex::Complex64;
use std::ffi::{CStr, CString};
use std::mem::MaybeUninit;
use std::path::PathBuf;

#[inline(always)]
fn check<T>(pointer: *const T, length: usize, name: &str) -> Outcome {
    let fits = length.checked_mul(size_of::<T>()).is_some_and(|bytes| bytes <= isize::MAX as usize);
    if !pointer.is_null() && pointer.is_aligned() && fits {
        Ok(())
    } else {
        Err(refusal(pointer.is_null(), length, name))
    }
}

#[cold]
fn refusal(is_null: bool, length: usize, name: &str) -> Failure {
    if is_null {
        return Failure::new(SPARSERES_NULL_POINTER, format!("`{name}` is a null pointer"));
    }
    error!(InvalidArgument, "`{name}` is misaligned, or its length of {length} is impossible").into()
}

pub fn require(holds: bool, message: impl FnOnce() -> String) -> Outcome {
    if holds { Ok(()) } else { Err(error!(InvalidArgument, "{}", message()).into()) }
}

pub unsafe fn shared<'a, T>(pointer: *const T, name: &str) -> Outcome<&'a T> {
    check(pointer, 1, name)?;
    // SAFETY: the pointer is checked, and the caller vouches for the rest.
    Ok(unsafe { &*pointer })
}

#[inline]
pub unsafe fn exclusive<'a, T>(pointer: *mut T, name: &str) -> Outcome<&'a mut T> {
    check(pointer, 1, name)?;
    // SAFETY: the pointer is checked, and the caller vouches for the rest.
    Ok(unsafe { &mut *pointer })
}

/// A place for one result, which need not be initialised.
pub unsafe fn place<'a, T>(pointer: *mut T, name: &str) -> Outcome<&'a mut MaybeUninit<T>> {
    // SAFETY: passed on from the caller.
    unsafe { exclusive(pointer.cast(), name) }
}

/// Writes a result that the caller may decline with a null pointer.
pub unsafe fn offer<T>(pointer: *mut T, value: T) {
    if !pointer.is_null() {
        // SAFETY: the caller vouches for a pointer that is not null.
        unsafe { pointer.write_unaligned(value) }
    }
}

#[inline]
pub unsafe fn slice<'a, T>(pointer: *const T, length: usize, name: &str) -> Outcome<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    check(pointer, length, name)?;
    // SAFETY: the pointer and length are checked, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(pointer, length) })
}

/// An output of plain numbers, for which any bits are a value.
#[inline]
pub unsafe fn slice_mut<'a, T: bytemuck::Pod>(pointer: *mut T, length: usize, name: &str) -> Outcome<&'a mut [T]> {
    if length == 0 {
        return Ok(&mut []);
    }
    check(pointer, length, name)?;
    // SAFETY: the pointer and length are checked, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts_mut(pointer, length) })
}

/// Complex numbers from a length in doubles.
pub unsafe fn complex_slice<'a>(pointer: *const f64, length: usize, name: &str) -> Outcome<&'a [Complex64]> {
    require(length.is_multiple_of(2), || {
        format!("wrong length: `{name}` holds {length} doubles, but complex numbers take two each")
    })?;
    // SAFETY: passed on from the caller; `Complex64` is two doubles in C's layout.
    unsafe { slice(pointer.cast(), length / 2, name) }
}

/// Real or complex input, as complex numbers.
pub unsafe fn numbers(pointer: *const f64, length: usize, complex: bool, name: &str) -> Outcome<Vec<Complex64>> {
    // SAFETY: passed on from the caller.
    unsafe {
        if complex {
            Ok(complex_slice(pointer, length, name)?.to_vec())
        } else {
            Ok(slice(pointer, length, name)?.iter().map(Complex64::from).collect())
        }
    }
}

pub fn doubles(values: &[Complex64]) -> &[f64] {
    bytemuck::cast_slice(values)
}

pub unsafe fn bytes<'a>(pointer: *const c_char, name: &str) -> Outcome<&'a [u8]> {
    // SAFETY: the pointer is not null, and the caller vouches for the NUL.
    check(pointer, 1, name).map(|()| unsafe { CStr::from_ptr(pointer) }.to_bytes())
}

pub unsafe fn file_path(pointer: *const c_char) -> Outcome<PathBuf> {
    // SAFETY: passed on from the caller.
    let bytes = unsafe { bytes(pointer, "path") }?;
    #[cfg(unix)]
    return Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into());
    #[cfg(not(unix))]
    return Ok(String::from_utf8_lossy(bytes).into_owned().into());
}

/// Copies into an output that must be long enough.
pub unsafe fn fill<T: bytemuck::Pod>(pointer: *mut T, length: usize, values: &[T], name: &str) -> Outcome {
    require(length >= values.len(), || {
        format!("wrong length: `{name}` holds {length} values, but {} are needed", values.len())
    })?;
    // SAFETY: passed on from the caller.
    unsafe { slice_mut(pointer, values.len(), name) }?.copy_from_slice(values);
    Ok(())
}

/// Gives output of unknown length. With a null buffer and no capacity, it gives only the length.
pub unsafe fn fill_or_measure<T: bytemuck::Pod>(
    buffer: *mut T,
    capacity: usize,
    length: *mut usize,
    values: &[T],
) -> Outcome {
    // SAFETY: passed on from the caller.
    unsafe {
        if buffer.is_null() && capacity == 0 {
            place(length, "length")?.write(values.len());
        } else {
            fill(buffer, capacity, values, "buffer")?;
            offer(length, values.len());
        }
    }
    Ok(())
}

pub unsafe fn fill_text(buffer: *mut c_char, capacity: usize, length: *mut usize, text: &str) -> Outcome {
    // SAFETY: passed on from the caller.
    unsafe { fill_or_measure(buffer.cast(), capacity, length, &[text.as_bytes(), &[0]].concat()) }
}

/// Makes a value, if there is a place for its handle.
pub unsafe fn create<T>(out: *mut *mut T, make: impl FnOnce() -> Outcome<T>) -> Outcome {
    // SAFETY: passed on from the caller.
    let out = unsafe { place(out, "out") }?;
    out.write(Box::into_raw(Box::new(make()?)));
    Ok(())
}

/// Drops a handle that [`create`] made.
pub unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: the handle came from `Box::into_raw`, and the caller gives it up.
        drop(unsafe { Box::from_raw(handle) });
    }
}

pub fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> crate::Result<&'a T> {
    ensure!(index < items.len(), InvalidArgument, "there is no {what} of index {index} among {}", items.len());
    Ok(&items[index])
}

/// The choice that a C constant stands for.
pub fn choice<T: Copy>(choices: &[(i32, T)], constant: i32, what: &str) -> Outcome<T> {
    let chosen = choices.iter().find(|choice| choice.0 == constant).map(|choice| choice.1);
    Ok(chosen.ok_or_else(|| error!(InvalidArgument, "{constant} is no {what}"))?)
}

/// The C constant of a choice.
pub fn constant<T: PartialEq>(choices: &[(i32, T)], chosen: T) -> i32 {
    choices.iter().find(|choice| choice.1 == chosen).map_or(0, |choice| choice.0)
}

pub fn c_strings(texts: &[String]) -> Vec<CString> {
    texts.iter().map(|text| CString::new(text.replace('\0', "")).unwrap_or_default()).collect()
}
