//! `relpose`, `ring` and `ik`: the ready solvers.

mod ik;
mod relpose;
mod ring;
mod tables;

pub use ik::Kinematics;
pub use relpose::Relpose;
pub use ring::RingClosure;
