//! The C ABI: conversion and checks only. Its contract is the comment at the top of the header, in `cbindgen.toml`.
//!
//! Every function is unsafe in the same way: each pointer must be null, or valid as that contract says. Only
//! [`pointers`] follows them, after checking what can be checked.

#![allow(non_camel_case_types)]

mod apps;
mod constants;
mod export;
mod float_state;
mod gcd;
mod options;
mod plan;
mod pointers;
mod solution;
mod solver;
mod status;
mod system;
mod univariate;
mod volume;
