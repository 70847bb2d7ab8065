//! The real roots of polynomials up to degree four, from their real factors of degree one and two.
//!
//! The factors are multiplied out again, and what they miss joins the noise. So the formulas need not be accurate to be honest.

use super::noisy::{Noisy, RealRoots, with_derivatives};
use super::tolerances::COUNT;
use crate::kernel::program::real::{Flag, Real};

pub const MOST_DEGREE: usize = 4;

/// The first guess at a cubic's root is within a factor of 1.6, from where so many of Halley's steps give twelve digits.
const CUBIC_STEPS: usize = 3;

/// A quartic's origin is moved to the mean of its roots if that shrinks its second coefficient to this share, as for a cluster.
/// Beside one far root, moving would lose the others.
const CLUSTERED: f64 = 0.25;

/// `x² + linear x + constant`.
#[derive(Clone, Copy)]
struct Quadratic<'b> {
    linear: Real<'b>,
    constant: Real<'b>,
}

impl<'b> Quadratic<'b> {
    fn centre(self) -> Real<'b> {
        self.linear * -0.5
    }

    fn discriminant(self) -> Real<'b> {
        self.centre().square() - self.constant
    }

    fn is_real(self) -> Flag<'b> {
        self.discriminant().is_above(0.0)
    }

    /// The distance of the roots from the centre.
    fn spread(self) -> Real<'b> {
        self.discriminant().abs().sqrt()
    }

    /// Where they are real. The smaller comes from the larger, so that nothing cancels.
    fn roots(self) -> [Real<'b>; 2] {
        let larger = self.centre() + self.spread().with_sign_of(self.centre());
        [larger, self.constant / larger]
    }

    /// The same with its roots moved right.
    fn moved(self, shift: Real<'b>) -> Self {
        Self { linear: self.linear - shift * 2.0, constant: self.constant + shift * (shift - self.linear) }
    }

    /// Whether its roots are real, or else stay off the axis in spite of the noise. They move by the noise over the slope, which
    /// is twice their spread times the size of the other factor there.
    fn is_clear(self, polynomial: &Noisy<'b>, other: Real<'b>) -> Flag<'b> {
        let noise = polynomial.noise_at(self.centre().abs() + self.spread());
        self.is_real() | noise.is_below(self.discriminant().abs() * other * (2.0 * COUNT.clearance))
    }

    /// A lower bound on the size of another quadratic at these roots, where they are not real.
    fn size_of(self, other: Self) -> Real<'b> {
        let slope = other.linear - self.linear;
        (slope * self.centre() + (other.constant - self.constant)).abs().max((slope * self.spread()).abs())
    }
}

/// The real root of `t³ + p t + q` that lies apart from the other two.
fn lone_root<'b>(p: Real<'b>, q: Real<'b>) -> Real<'b> {
    let size = q.abs();
    let cube_root = ((size.exponent() + 0.5) * (1.0 / 3.0)).power_of_two();
    let mut t = p.is_above(0.0).select(cube_root.min(size / p), cube_root.max(p.abs().sqrt() * 1.15));
    for _ in 0..CUBIC_STEPS {
        let square = t.square();
        let (value, slope) = ((square + p) * t - size, square * 3.0 + p);
        t = t - value * slope / (slope.square() - value * (t * 3.0));
    }
    -t.with_sign_of(q)
}

/// For `x³ + a x² + b x + c`, the `p` and `q` of the cubic in `x + a/3`.
fn depressed<'b>(a: Real<'b>, b: Real<'b>, c: Real<'b>) -> [Real<'b>; 2] {
    let shift = a * (1.0 / 3.0);
    let p = b - a * shift;
    [p, c - shift * (p + shift.square())]
}

/// A real root of a cubic, and the rest of it.
fn cubic_factors<'b>(coefficients: &[Real<'b>]) -> (Real<'b>, Quadratic<'b>) {
    let [c, b, a] = [0, 1, 2].map(|k| coefficients[k]);
    let [p, q] = depressed(a, b, c);
    let rough = lone_root(p, q) - a * (1.0 / 3.0);
    let [value, slope] = with_derivatives(coefficients, rough);
    let root = rough - value / slope;
    // A large root is divided out from the lowest power up, and a small one from the highest down.
    let is_large = (root * root.square()).abs().is_above(c.abs());
    let constant = is_large.select(-c / root, b + root * (a + root));
    (root, Quadratic { linear: is_large.select((constant - b) / root, a + root), constant })
}

/// Ferrari's factors: the quartic is `(x² + a x/2 + y/2)² - (α x + β)²`, where y is the largest root of a cubic.
fn quartic_factors<'b>([d, c, b, a]: [Real<'b>; 4]) -> [Quadratic<'b>; 2] {
    let [p, q] = depressed(-b, a * c - d * 4.0, d * (b * 4.0 - a.square()) - c.square());
    let lone = lone_root(p, q);
    // The other two roots are those of t² + lone t + p + lone². They are above a lone root that is negative.
    let discriminant = lone.square() * -0.75 - p;
    let largest = discriminant.is_above(0.0).select(lone.max(discriminant.abs().sqrt() - lone * 0.5), lone);
    let y = largest + b * (1.0 / 3.0);

    // Of α and β, the one that has cancelled less gives the other.
    let (half_a, half_y) = (a * 0.5, y * 0.5);
    let (alpha_squared, beta_squared) = (half_a.square() + (y - b), half_y.square() - d);
    let product = half_a * half_y - c * 0.5;
    let trusts_alpha =
        (alpha_squared * (half_y.square() + d.abs())).is_above(beta_squared * (half_a.square() + b.abs()));
    let trusted = trusts_alpha.select(alpha_squared, beta_squared).abs().sqrt();
    let derived = product / trusted;
    let (alpha, beta) = (trusts_alpha.select(trusted, derived), trusts_alpha.select(derived, trusted));

    // The first factor has the larger constant, and the other's follows from it.
    let sign = y.builder().constant(1.0).with_sign_of(half_y * beta);
    let first = Quadratic { linear: half_a + alpha * sign, constant: half_y + beta * sign };
    [first, Quadratic { linear: half_a - alpha * sign, constant: d / first.constant }]
}

/// The factors of a quartic, from those about the mean of its roots where they cluster.
fn centred_factors<'b>(coefficients: &[Real<'b>]) -> [Quadratic<'b>; 2] {
    let (a, b) = (coefficients[3], coefficients[2]);
    let is_clustered = (b - a.square() * 0.375).abs().is_below(b.abs() * CLUSTERED);
    let centre = is_clustered.select(a * -0.25, 0.0);
    let mut moved = coefficients.to_vec();
    for lowest in 0..4 {
        (lowest..4).rev().for_each(|k| moved[k] = moved[k] + moved[k + 1] * centre);
    }
    quartic_factors([0, 1, 2, 3].map(|k| moved[k])).map(|factor| factor.moved(centre))
}

/// Adds to the noise what the product of some monic factors misses of the polynomial, and its own rounding errors.
fn allow_for<'b>(polynomial: &mut Noisy<'b>, factor: &[Real<'b>], quadratic: Quadratic<'b>) {
    let one = polynomial.builder().constant(1.0);
    for k in 0..polynomial.degree() {
        let terms = [quadratic.constant, quadratic.linear, one].into_iter().enumerate();
        let terms = terms.filter_map(|(i, own)| Some((own, *factor.get(k.checked_sub(i)?)?)));
        let missed = terms.clone().fold(polynomial.coefficients[k], |rest, (a, b)| rest - a * b);
        let unsigned = polynomial.builder().sum(terms.map(|(a, b)| a.abs() * b.abs()));
        polynomial.noise[k] = polynomial.noise[k] + missed.abs() + unsigned * (2.0 * f64::EPSILON);
    }
}

/// The noise of the polynomial grows by the errors of the formulas.
pub fn real_roots<'b>(polynomial: &mut Noisy<'b>) -> RealRoots<'b> {
    let builder = polynomial.builder();
    let one = builder.constant(1.0);
    let given = polynomial.coefficients.clone();
    let pair = |quadratic: Quadratic<'b>| quadratic.is_real().select(2.0, 0.0);
    let (roots, count, has_no_others) = match polynomial.degree() {
        1 => (vec![-given[0]], one, builder.flag(true)),
        2 => {
            let only = Quadratic { linear: given[1], constant: given[0] };
            (only.roots().to_vec(), pair(only), only.is_clear(polynomial, one))
        }
        3 => {
            let (root, rest) = cubic_factors(&given);
            allow_for(polynomial, &[-root, one], rest);
            let distance = (rest.centre() - root).abs().max(rest.spread());
            ([&[root][..], &rest.roots()].concat(), pair(rest) + 1.0, rest.is_clear(polynomial, distance))
        }
        _ => {
            let [first, second] = centred_factors(&given);
            allow_for(polynomial, &[first.constant, first.linear, one], second);
            let leading = [0, 1].map(|k| first.is_real().select(first.roots()[k], second.roots()[k]));
            let are_clear =
                first.is_clear(polynomial, first.size_of(second)) & second.is_clear(polynomial, second.size_of(first));
            ([leading, second.roots()].concat(), pair(first) + pair(second), are_clear)
        }
    };
    let values = builder.array(builder.root_room());
    for k in 0..builder.root_room() {
        builder.store(values, k, roots.get(k).copied().unwrap_or(one));
    }
    RealRoots { count, values, has_no_others }
}
