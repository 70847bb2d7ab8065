//! Files: systems as text, the original package's formats, tables, plan files, matrices, robots, molecules and pictures.

mod coefficients;
pub mod file;
mod indx;
mod matrix_text;
mod molecule;
pub mod number;
pub mod original;
mod plan_file;
pub mod svg;
pub mod table;
mod text;
mod urdf;
pub mod xyz;
