//! The search for large sets of unknowns that have some property.

/// The most items whose subsets are all tested. That makes 4,096 tests.
const MOST_ITEMS: usize = 12;
/// The most sets that are returned. Each of them costs a rewrite.
const MOST_RETURNED: usize = 3;

/// The subsets of a given size, in lexicographic order.
pub fn subsets(items: &[usize], size: usize) -> impl Iterator<Item = Vec<usize>> {
    let first = (size <= items.len()).then(|| (0..size).collect::<Vec<_>>());
    let positions = std::iter::successors(first, move |last| {
        // The last position that can still move does so, and those after it follow directly.
        let k = (0..size).rfind(|&k| last[k] + size - k < items.len())?;
        Some(last[..k].iter().copied().chain(last[k] + 1..).take(size).collect())
    });
    positions.map(|chosen| chosen.iter().map(|&k| items[k]).collect())
}

/// A few of the largest subsets that have the property. Where they are too many to test, one is grown greedily.
pub fn largest_sets(items: &[usize], has_property: impl Fn(&[usize]) -> bool) -> Vec<Vec<usize>> {
    if items.len() > MOST_ITEMS {
        let mut set = Vec::new();
        for &item in items {
            set.push(item);
            if !has_property(&set) {
                set.pop();
            }
        }
        return if set.is_empty() { Vec::new() } else { vec![set] };
    }
    let of_size =
        |size: usize| subsets(items, size).filter(|set| has_property(set)).take(MOST_RETURNED).collect::<Vec<_>>();
    (1..=items.len()).rev().map(of_size).find(|sets| !sets.is_empty()).unwrap_or_default()
}
