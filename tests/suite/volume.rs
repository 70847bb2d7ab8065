//! Mixed volumes, against published values and the identities that define them.

use crate::support::systems::seeded;
use proptest::collection::vec;
use proptest::prelude::*;
use sparseres::{Bound, ErrorKind, VolumeOptions, mixed_volume, newton_polytope, partial_mixed_volumes};

type Support = Vec<Vec<i32>>;

fn volume(supports: &[Support]) -> u64 {
    mixed_volume(supports, &VolumeOptions::new()).unwrap().volume
}

fn cyclic(n: usize) -> Vec<Support> {
    let support = |k: usize| (0..n).map(|first| (0..n).map(|j| i32::from((j + n - first) % n < k)).collect()).collect();
    (1..n).map(support).chain([vec![vec![1; n], vec![0; n]]]).collect()
}

#[test]
fn published_values_come_out() {
    assert_eq!([5, 7, 8].map(|n| volume(&cyclic(n))), [70, 924, 2560]);
    let [one, three] =
        [1, 3].map(|threads| mixed_volume(&cyclic(10), &VolumeOptions::new().cells(true).threads(threads)).unwrap());
    assert!(one == three && one.volume == 35940);
    let supports = [vec![vec![0, 1], vec![0, 2], vec![1, 3]], vec![vec![1, 0], vec![2, 0], vec![3, 1]]];
    let bound = |bound| mixed_volume(&supports, &VolumeOptions::new().bound(bound)).unwrap().volume;
    assert_eq!([Bound::Torus, Bound::Stable, Bound::WithOrigin].map(bound), [3, 6, 8]);
    let simplex = |degree: i32| vec![vec![0, 0], vec![degree, 0], vec![0, degree]];
    assert_eq!(
        partial_mixed_volumes(&[simplex(2), simplex(3), simplex(5)], &VolumeOptions::new()).unwrap(),
        [15, 10, 6]
    );
    assert_eq!(
        newton_polytope(&[vec![0, 0], vec![1, 2], vec![3, 6], vec![5, 0], vec![2, 1], vec![0, 0]]).unwrap(),
        [0, 2, 3]
    );
}

#[test]
fn overflow_and_cancelling_are_errors() {
    let axes = |n: usize| {
        (0..n).map(|i| vec![vec![0; n], (0..n).map(|j| i32::from(i == j) * 1_000_000).collect()]).collect::<Vec<_>>()
    };
    assert_eq!(volume(&axes(3)), 1_000_000_000_000_000_000);
    assert_eq!(mixed_volume(&axes(4), &VolumeOptions::new()).unwrap_err().kind(), ErrorKind::Overflow);
    assert_eq!(
        mixed_volume(&cyclic(10), &VolumeOptions::new().progress(|_, _| false)).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Small coordinates make single points, repeated points and flat polytopes common.
    #[test]
    fn the_volume_is_symmetric_multilinear_and_invariant(supports in vec(vec(vec(-2i32..=2, 3), 1..6), 4), shear in -3i32..=3) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| supports[k].clone());
        let value = volume(&[a.clone(), b.clone(), c.clone()]);
        prop_assert_eq!(value, volume(&[c.clone(), a.clone(), b.clone()]));
        let sum: Support = c.iter().flat_map(|p| d.iter().map(move |q| (0..3).map(|j| p[j] + q[j]).collect())).collect();
        prop_assert_eq!(volume(&[a.clone(), b.clone(), sum]), value + volume(&[a.clone(), b.clone(), d]));
        let mapped = |support: &Support| support.iter().map(|p| vec![p[1] + shear * p[2] + 7, -p[2], p[0] + shear * p[1]]).collect();
        prop_assert_eq!(value, volume(&[mapped(&a), mapped(&b), mapped(&c)]));
    }

    /// Lifts from 0 to 2 are full of ties.
    #[test]
    fn cells_lie_on_the_lower_hull_of_any_lifting(supports in vec(vec(vec(-2i32..=2, 3), 2..6), 3), lifts in vec(0i32..3, 15)) {
        let count = supports.iter().map(Vec::len).sum();
        let found = mixed_volume(&supports, &VolumeOptions::new().cells(true).lifting(&lifts[..count])).unwrap();
        prop_assert_eq!(found.cells.iter().map(|cell| cell.volume).sum::<u64>(), volume(&supports));
        for (cell, i) in found.cells.iter().flat_map(|cell| (0..3).map(move |i| (cell, i))) {
            let height = |k: usize| f64::from(found.lifting[i][k]) + (0..3).map(|j| cell.normal[j] * f64::from(supports[i][k][j])).sum::<f64>();
            prop_assert!((0..supports[i].len()).all(|k| cell.edges[i].iter().all(|&end| height(end) <= height(k) + 1e-9)));
        }
    }
}
