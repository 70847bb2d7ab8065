//! What resultant matrices and templates share: rows, columns, the eigenvalue, and the way back to the unknowns.

pub mod arrange;
pub mod layout;
pub mod recovery;
pub mod reduction;
