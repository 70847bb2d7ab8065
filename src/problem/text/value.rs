//! What an expression of the text evaluates to: one node of the graph, or an array of them.

use crate::math::base::error::{Result, ensure, error};
use crate::math::base::limits;
use crate::problem::graph::NodeId;
use std::ops::RangeInclusive;
use std::rc::Rc;

/// The range of one index of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Axis {
    /// The index of its first entry. It is 1 unless a declaration says otherwise.
    pub first: i64,
    pub length: usize,
}

impl Axis {
    pub fn from_one(length: usize) -> Self {
        Self { first: 1, length }
    }

    /// The position of an index along the axis, counted from zero.
    fn offset(&self, index: i64) -> Result<usize> {
        let offset = index.checked_sub(self.first).and_then(|offset| usize::try_from(offset).ok());
        offset.filter(|&offset| offset < self.length).ok_or_else(|| {
            error!(
                Parse,
                "the index {index} is out of range: it must be in {}..{}",
                self.first,
                self.first + self.length as i64 - 1
            )
        })
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Array {
    axes: Vec<Axis>,
    /// Row by row.
    entries: Vec<NodeId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Scalar(NodeId),
    Array(Rc<Array>),
}

/// What a subscript takes from one axis.
pub enum AxisSelection {
    One(i64),
    Slice(RangeInclusive<i64>),
}

/// The number of entries of an array, which must be within the limit.
pub fn size_of(axes: &[Axis]) -> Result<usize> {
    // An empty axis must not hide a huge one.
    let room = axes.iter().fold(1usize, |size, axis| size.saturating_mul(axis.length.max(1)));
    ensure!(room <= limits::ENTRIES, Limit, "an array has more than the limit of {} entries", limits::ENTRIES);
    ensure!(axes.len() <= limits::NESTING, Limit, "an array has more than the limit of {} indices", limits::NESTING);
    Ok(axes.iter().map(|axis| axis.length).product())
}

impl Value {
    pub fn new(axes: Vec<Axis>, entries: Vec<NodeId>) -> Self {
        if axes.is_empty() { Self::Scalar(entries[0]) } else { Self::Array(Rc::new(Array { axes, entries })) }
    }

    pub fn vector(entries: Vec<NodeId>) -> Self {
        Self::new(vec![Axis::from_one(entries.len())], entries)
    }

    pub fn matrix(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> Result<NodeId>) -> Result<Self> {
        let axes = vec![Axis::from_one(rows), Axis::from_one(columns)];
        let entries = (0..size_of(&axes)?).map(|k| entry(k / columns, k % columns)).collect::<Result<_>>()?;
        Ok(Self::new(axes, entries))
    }

    /// The array whose entries or rows are the items.
    pub fn stacked(items: &[Self]) -> Result<Self> {
        let mut axes = vec![Axis::from_one(items.len())];
        if let Some(first) = items.first() {
            if let Some(other) = items.iter().find(|item| !item.fits(first)) {
                return Err(error!(Parse, "this list holds both {} and {}", first.described(), other.described()));
            }
            // The items all fit each other, and arrays of one entry count as numbers.
            if first.as_scalar().is_none() {
                axes.extend(first.axes());
            }
        }
        size_of(&axes)?;
        Ok(Self::new(axes, items.iter().flat_map(Self::entries).copied().collect()))
    }

    pub fn axes(&self) -> &[Axis] {
        if let Self::Array(array) = self { &array.axes } else { &[] }
    }

    pub fn lengths(&self) -> Vec<usize> {
        self.axes().iter().map(|axis| axis.length).collect()
    }

    pub fn entries(&self) -> &[NodeId] {
        match self {
            Self::Scalar(node) => std::slice::from_ref(node),
            Self::Array(array) => &array.entries,
        }
    }

    /// An array of one entry, such as `transpose(u)*v`, serves as a number.
    pub fn as_scalar(&self) -> Option<NodeId> {
        if let [only] = self.entries() { Some(*only) } else { None }
    }

    /// Whether the two can be added. A matrix of one column fits a vector.
    pub fn fits(&self, other: &Self) -> bool {
        let shape = |value: &Self| {
            let mut lengths = value.lengths();
            while lengths.pop_if(|last| *last == 1).is_some() {}
            lengths
        };
        shape(self) == shape(other)
    }

    pub fn described(&self) -> String {
        match self.lengths()[..] {
            [] => "a number".into(),
            [length] => format!("a vector of length {length}"),
            [rows, columns] => format!("a {rows} x {columns} matrix"),
            ref lengths => format!("an array of {} indices", lengths.len()),
        }
    }

    /// Applies one selection to each of the first axes. A slice is numbered from 1.
    pub fn selected(&self, selections: &[AxisSelection]) -> Result<Self> {
        ensure!(selections.len() <= self.axes().len(), Parse, "there are too many indices for {}", self.described());
        let mut axes = Vec::new();
        // The axes so far divide the entries into blocks. These are the numbers of the blocks that are chosen.
        let mut blocks = vec![0];
        for (axis, selection) in self.axes().iter().zip(selections) {
            let offsets = match selection {
                AxisSelection::One(index) => axis.offset(*index)?..axis.offset(*index)? + 1,
                AxisSelection::Slice(range) if range.is_empty() => 0..0,
                AxisSelection::Slice(range) => axis.offset(*range.start())?..axis.offset(*range.end())? + 1,
            };
            if matches!(selection, AxisSelection::Slice(_)) {
                axes.push(Axis::from_one(offsets.len()));
            }
            let within = |block: usize| offsets.clone().map(move |offset| block * axis.length + offset);
            blocks = blocks.into_iter().flat_map(within).collect();
        }
        let rest = &self.axes()[selections.len()..];
        let size = size_of(rest)?;
        axes.extend(rest);
        let entries = blocks.iter().flat_map(|block| &self.entries()[block * size..][..size]).copied().collect();
        Ok(Self::new(axes, entries))
    }
}
