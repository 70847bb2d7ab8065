//! What a plan holds, its file, and the search for square matrices whose eigenvalues give the roots of a family.
//!
//! [`resultant`] and [`template`] are the two ways to build a [`matrix`]. [`choice`] picks among their results, and
//! [`prepared`] is the finished plan.

pub mod bound;
pub mod choice;
mod explain;
mod file;
mod indx;
pub mod inspect;
pub mod matrix;
mod matrix_text;
pub mod options;
pub mod prepared;
pub mod resultant;
pub mod rewriting;
pub mod task;
pub mod template;
