//! Families that are given only as text with parameters.

pub const QUADRICS: &str = include_str!("../../families/three-quadrics.txt");
pub const RING: &str = include_str!("../../families/ring.txt");
pub const CAMERA: &str = include_str!("../../families/camera.txt");
pub const FIVE_POINT: &str = include_str!("../../families/five-point.txt");
pub const SIX_POINT: &str = include_str!("../../families/six-point.txt");

/// Each with its name and its number of roots.
pub const FAMILIES: [(&str, &str, usize); 5] = [
    ("three quadrics", QUADRICS, 8),
    ("ring", RING, 16),
    ("camera", CAMERA, 20),
    ("five-point", FIVE_POINT, 10),
    ("six-point", SIX_POINT, 15),
];

/// Whether two solutions list the same roots, to within what their conditions allow.
pub fn have_same_roots(a: &sparseres::Solution, b: &sparseres::Solution) -> bool {
    let is_same = |a: &sparseres::Root, b: &sparseres::Root| {
        let size = a.x.iter().map(|value| value.norm()).fold(1.0, f64::max);
        a.real == b.real && a.x.iter().zip(b.x).all(|(x, y)| (x - y).norm() <= size * (1e-9 + 1e-13 * a.condition))
    };
    a.roots().len() == b.roots().len() && a.roots().all(|root| b.roots().any(|other| is_same(&root, &other)))
}
