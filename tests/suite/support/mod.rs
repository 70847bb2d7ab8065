//! What the tests and benchmarks share: seeded numbers, and problems with known answers. It uses none of the library's own
//! arithmetic.

pub mod families;
pub mod planted;
pub mod polynomials;
pub mod random;
pub mod scenes;
pub mod space;
pub mod systems;
