//! `relpose`, `ring` and `ik`: the ready solvers.

mod ik;
mod relpose;
mod ring;
mod tables;

pub use ik::IkCommand;
pub use relpose::RelposeCommand;
pub use ring::RingCommand;
