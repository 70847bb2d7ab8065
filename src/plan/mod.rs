//! The offline step: from the supports of a family to a square matrix whose eigenvalues give the roots.

pub mod arrange;
pub mod bound;
pub mod dialytic;
mod directions;
mod incremental;
pub mod inspect;
pub mod kernel;
pub mod layout;
pub mod options;
pub mod prepared;
pub mod recovery;
pub mod reduction;
pub mod resultants;
pub mod search;
mod subdivision;
mod template;
pub mod template_search;
