//! Where the program of a pass takes its row, and where it leaves its answer.

/// How a pass ended on a row. Its cell holds the number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The row is not finite, or breaks an assumption. No other pass of this plan will do better, and no root is listed.
    NotServed = 0,
    /// The listed roots hold, but some may be missing.
    Unsettled = 1,
    Complete = 2,
    /// The same, but first coordinates are so close that later ones should decide the order.
    CompleteWithTie = 3,
}

impl Outcome {
    /// The outcome that a cell stands for.
    #[inline]
    pub fn of(number: usize) -> Self {
        match number {
            1 => Self::Unsettled,
            2 => Self::Complete,
            3 => Self::CompleteWithTie,
            _ => Self::NotServed,
        }
    }

    #[inline]
    pub fn is_complete(self) -> bool {
        self as u8 >= Self::Complete as u8
    }
}

/// Cells of the region of the row.
///
/// The answer is a table of *entries*, one for each round of the loop over the roots and each image under the symmetry. An
/// entry's first field is its position in the list of roots, or -1 if it is not listed. The listed ones take the positions from 0
/// to below the count. The coordinates follow, and then any other fields.
#[derive(Clone, Copy, Debug)]
pub struct Ports {
    /// The first of the inputs. The program never writes them.
    pub inputs: usize,
    pub outcome: usize,
    /// The number of roots that are listed.
    pub count: usize,
    /// The number of real roots, those that fail an inequality included. It is zero unless measures are wanted.
    pub total: usize,
    /// The number of rounds whose entries mean anything for this row. It is a whole number from 0 to `room`. Up to the
    /// largest such number in any lane, the further entries are not listed.
    pub rounds: usize,
    /// The first cell of the table.
    pub table: usize,
    pub room: usize,
    /// 2 if both a root and its mirror image may be listed, and else 1.
    pub images: usize,
    pub fields: usize,
}

impl Ports {
    #[inline]
    pub fn cell(&self, round: usize, image: usize, field: usize) -> usize {
        self.table + (image * self.fields + field) * self.room + round
    }
}

/// The fields that follow the coordinates, where measures are wanted.
#[derive(Clone, Copy)]
pub enum Measure {
    Residual,
    Condition,
    /// The bound on the error, relative to the largest coordinate.
    Error,
    IsReal,
    /// Whether the conjugate is another root, and not the mirror image.
    HasConjugate,
}

impl Measure {
    pub const COUNT: usize = 5;
}
