//! The real roots of a real polynomial: counted and isolated by its Sturm sequence, and refined by Laguerre's method.

use super::bracket::{Bracket, MOST_CUTS, MOST_STEPS, middle, roots_above};
use super::radicals::{DEGREES, real_roots};
use super::sequence::{Quotient, Sequence};
use crate::math::base::number::{Lanes, Mask, compiled};

/// A polynomial's values are trusted down to this share of its terms: some hundreds of rounding errors. A sequence that
/// nearly breaks down has large shifts, and loses as many rounding errors as their square; it is allowed ten times that.
const NOISE: f64 = 1e-13;
const NOISE_OF_SHIFTS: f64 = 10.0 * f64::EPSILON;
/// Where terms cancel in a coefficient, it has the rounding errors of those terms.
const NOISE_OF_TERMS: f64 = 4.0 * f64::EPSILON;
/// A root that such noise moves by less than this share of its size stands for no more roots than itself.
const SHARP: f64 = 1e-4;
/// The side and the bend of each change that must keep the count.
pub const CHANGES: [[f64; 2]; 3] = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0]];

/// Polynomials in the lanes of `L`, and their roots in those of `V`, whose width is a multiple of that.
pub struct Sturm<L: Lanes, V: Lanes> {
    /// Each coefficient, lowest power first, and the sum of the sizes of the terms that made it.
    pub polynomial: Vec<[L; 2]>,
    /// The coefficients of a polynomial in `x²` that bounds the noise: even powers bound the odd ones between them.
    envelope: Vec<L>,
    pub sequence: Sequence<L>,
    /// For a single polynomial, the sequences that check it run side by side.
    checks: Sequence<V>,
    pub brackets: Vec<Bracket<V>>,
}

impl<L: Lanes, V: Lanes> Default for Sturm<L, V> {
    fn default() -> Self {
        let (polynomial, envelope, brackets) = Default::default();
        Self { polynomial, envelope, sequence: Sequence::new(), checks: Sequence::new(), brackets }
    }
}

impl<L: Lanes, V: Lanes> Sturm<L, V> {
    /// The number of real roots of `polynomial`, or NaN if its sequence breaks down.
    pub fn count(&mut self) -> L {
        compiled!(L, {
            for (entry, own) in self.sequence.polynomial(self.polynomial.len() - 1).iter_mut().zip(&self.polynomial) {
                *entry = own[0];
            }
            self.sequence.build()
        })
    }

    /// Finds the `count` real roots, highest first. Where `V` is wider than `L`, each of its parts takes the next root.
    /// The brackets take turns, so that their chains of arithmetic overlap in the processor.
    pub fn find(&mut self, count: L) {
        let brackets = &mut self.brackets;
        brackets.clear();
        brackets.reserve(self.polynomial.len());
        compiled!(V, {
            let mut rank = V::from_fn(|lane| (lane / L::WIDTH) as f64);
            let count = count.repeated();
            while rank.below(count).any() {
                brackets.push(Bracket::new(rank, count));
                rank = rank + V::splat((V::WIDTH / L::WIDTH) as f64);
            }
            let degree = self.polynomial.len() - 1;
            let has_guesses = V::WIDTH == L::WIDTH && DEGREES.contains(&degree);
            if has_guesses {
                let mut coefficients = [V::zero(); 4];
                for (entry, own) in coefficients.iter_mut().zip(&self.polynomial) {
                    *entry = own[0].repeated();
                }
                cut_between(brackets, real_roots(coefficients, degree), &self.sequence.links);
            }
            for _ in 0..MOST_CUTS {
                let mut is_busy = false;
                for bracket in brackets.iter_mut().filter(|bracket| bracket.open.any()) {
                    bracket.halve(&self.sequence.links);
                    is_busy = true;
                }
                if !is_busy {
                    break;
                }
            }
            for bracket in brackets.iter_mut() {
                bracket.start_steps(has_guesses);
            }
            for _ in 0..MOST_STEPS {
                let mut is_busy = false;
                for bracket in brackets.iter_mut().filter(|bracket| bracket.open.any()) {
                    bracket.step(&self.polynomial);
                    is_busy = true;
                }
                if !is_busy {
                    break;
                }
            }
        })
    }

    /// Fills in the envelope of the noise.
    #[inline(always)]
    pub fn measure_noise(&mut self) {
        let n = self.polynomial.len() - 1;
        let mut noise = L::splat(NOISE * L::FINENESS);
        self.envelope.resize(n / 2 + 1, L::zero());
        for link in &self.sequence.links {
            noise = noise.larger(link.shift * link.shift * L::splat(NOISE_OF_SHIFTS * L::FINENESS));
        }
        for (half, size) in self.envelope.iter_mut().enumerate() {
            *size = L::zero();
            for &[own, terms] in &self.polynomial[(2 * half).saturating_sub(1)..=n.min(2 * half + 1)] {
                *size = size
                    .plus_product(own.magnitude(), noise)
                    .plus_product(terms, L::splat(NOISE_OF_TERMS * L::FINENESS));
            }
        }
    }

    /// Whether the root of a bracket is sharp in spite of the noise.
    #[inline(always)]
    pub fn is_sharp(&self, bracket: &Bracket<V>, floor: f64) -> V::Mask {
        let x = bracket.root;
        let mut size = V::zero();
        for coefficient in self.envelope.iter().rev() {
            size = coefficient.repeated::<V>().plus_product(size, x * x);
        }
        size.below(bracket.slope * (x.magnitude() + V::splat(floor)) * V::splat(SHARP))
    }

    #[inline(always)]
    fn are_sharp(&self, floor: f64) -> L::Mask {
        let mut blurred = V::zero();
        for bracket in &self.brackets {
            blurred = blurred + V::count(bracket.lanes & !self.is_sharp(bracket, floor));
        }
        let mut are_sharp = L::everywhere(true);
        for part in blurred.parts::<L>() {
            are_sharp = are_sharp & part.at_most(L::zero());
        }
        are_sharp
    }

    /// Whether the `count` roots that were found are all the real ones, and no complex pair is within a distance of
    /// `margin (x² + floor²)^½` from the axis. Three changes of the polynomial must each keep the count.
    ///
    /// The band where the polynomial is within its noise crosses the axis once at each sharp root. If both edges of the
    /// band have `count` roots, it touches the axis nowhere else, and so can hide no more. And near a pair `a ± ib`,
    /// `p - m² p''/2` is a multiple of `(x - a)² + b² - m²`, which gains two real roots if `b < m`.
    pub fn is_sure(&mut self, count: L, squared_margin: L, floor: f64) -> L::Mask {
        compiled!(V, {
            self.measure_noise();
            let mut is_sure = self.are_sharp(floor) & L::zero().at_most(count);
            let given = Given { polynomial: &self.polynomial, envelope: &self.envelope, squared_margin, floor };
            if L::WIDTH == 1 && V::WIDTH >= CHANGES.len() {
                let change = [V::from_fn(|lane| CHANGES[lane % 3][0]), V::from_fn(|lane| CHANGES[lane % 3][1])];
                is_sure = is_sure & L::everywhere(!(!given.keeps(count, change, &mut self.checks)).any());
            } else {
                for [side, bend] in CHANGES {
                    is_sure = is_sure & given.keeps(count, [L::splat(side), L::splat(bend)], &mut self.sequence);
                }
            }
            is_sure
        })
    }

    /// One of the checks of [`Sturm::is_sure`] by itself. The noise must have been measured.
    pub fn keeps_count(&mut self, count: L, change: [V; 2], squared_margin: L, floor: f64) -> V::Mask {
        let given = Given { polynomial: &self.polynomial, envelope: &self.envelope, squared_margin, floor };
        given.keeps(count, change, &mut self.checks)
    }
}

/// A polynomial, with what it may be changed by.
struct Given<'a, L> {
    polynomial: &'a [[L; 2]],
    envelope: &'a [L],
    squared_margin: L,
    floor: f64,
}

impl<L: Lanes> Given<'_, L> {
    /// Whether it still has `count` real roots after adding `side` times the envelope, and taking away `bend` times the
    /// margin's multiple of its second derivative.
    #[inline(always)]
    fn keeps<W: Lanes>(&self, count: L, [side, bend]: [W; 2], sequence: &mut Sequence<W>) -> W::Mask {
        let changed = sequence.polynomial(self.polynomial.len() - 1);
        let mut above = [L::zero(); 2];
        for (k, (entry, &[own, _])) in changed.iter_mut().zip(self.polynomial).enumerate().rev() {
            let curved = own * L::splat((k * k - k) as f64 / 2.0);
            let pull = curved.plus_product(above[1], L::splat(self.floor * self.floor)) * self.squared_margin;
            *entry = own.repeated::<W>().minus_product(bend, pull.repeated());
            if k % 2 == 0 {
                *entry = entry.plus_product(side, self.envelope[k / 2].repeated());
            }
            above = [curved, above[0]];
        }
        (sequence.build() - count.repeated()).magnitude().at_most(W::zero())
    }
}

/// Starts each bracket at its guess, and cuts halfway between the guesses. Wrong ones only leave more to cut.
#[inline(always)]
fn cut_between<Narrow: Lanes, L: Lanes>(brackets: &mut [Bracket<L>], guesses: [L; 4], links: &[Quotient<Narrow>]) {
    for k in 0..brackets.len() {
        brackets[k].root = guesses[k];
        if k > 0 {
            let x = middle([guesses[k], guesses[k - 1]]);
            let above = roots_above(x, links);
            brackets[k - 1].cut(x, above);
            brackets[k].cut(x, above);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::base::random::Random;
    use crate::math::linalg::lanes::{InstructionSet, LaneTask};

    /// The monic polynomial with these real roots, and these pairs `a ± ib`.
    fn planted<L: Lanes, V: Lanes>(roots: &[L], pairs: &[[L; 2]]) -> Sturm<L, V> {
        let linear = roots.iter().map(|&root| vec![-root, L::one()]);
        let quadratic = pairs.iter().map(|&[a, b]| vec![a * a + b * b, -(a + a), L::one()]);
        let times = |p: Vec<L>, q: Vec<L>| {
            let mut product = vec![L::zero(); p.len() + q.len() - 1];
            for (i, j) in (0..p.len()).flat_map(|i| (0..q.len()).map(move |j| (i, j))) {
                product[i + j] = product[i + j] + p[i] * q[j];
            }
            product
        };
        let coefficients = linear.chain(quadratic).fold(vec![L::one()], times);
        Sturm { polynomial: coefficients.iter().map(|&own| [own, own.magnitude()]).collect(), ..Sturm::default() }
    }

    fn find_planted<L: Lanes, V: Lanes>(real: usize, complex: usize) {
        let mut random = Random::new((10 * real + complex) as u64);
        let mut near = |centre: f64| L::from_fn(|_| centre + 0.2 * random.uniform());
        let roots: Vec<L> = (0..real).map(|k| near(2.0 - k as f64)).collect();
        let pairs: Vec<_> = (0..complex).map(|k| [near(k as f64 - 1.0), near(1.0)]).collect();
        let mut sturm = planted::<L, V>(&roots, &pairs);
        let count = sturm.count();
        sturm.find(count);
        assert!((0..L::WIDTH).all(|lane| count.lane(lane) == real as f64));
        let found: Vec<L> = sturm.brackets.iter().flat_map(|bracket| bracket.root.parts().to_vec()).collect();
        for (k, &root) in roots.iter().enumerate() {
            assert!(!(!(found[k] - root).magnitude().below(L::splat(1e-10))).any());
        }
        assert!(!(!sturm.is_sure(count, L::splat(1e-6), 0.1)).any());
    }

    struct FindPlanted;

    impl LaneTask for FindPlanted {
        type Output = ();
        fn run<Wide: Lanes, Twin: Lanes, Single: Lanes>(self) {
            for (real, complex) in [(1, 0), (2, 0), (0, 1), (3, 2), (0, 4), (8, 0), (6, 5)] {
                find_planted::<Wide, Twin>(real, complex);
                find_planted::<Single, Wide>(real, complex);
            }
        }
    }

    #[test]
    fn every_instruction_set_finds_planted_roots() {
        for set in InstructionSet::available() {
            set.dispatch(FindPlanted);
        }
    }

    /// The number of real roots, where that is sure.
    fn sure_count(roots: &[f64], pairs: &[[f64; 2]]) -> Option<usize> {
        let mut sturm = planted::<f64, f64>(roots, pairs);
        let count = sturm.count();
        sturm.find(count);
        sturm.is_sure(count, 1e-6, 0.1).then_some(count as usize)
    }

    #[test]
    fn a_pair_within_the_margin_is_noticed() {
        let counts = [3e-3, 3e-4, 1e-7].map(|distance| sure_count(&[-2.0, 0.3], &[[1.0, distance], [-0.5, 1.0]]));
        assert_eq!(counts, [Some(2), None, None]);
    }

    #[test]
    fn a_sure_count_is_right_even_in_a_cluster() {
        let mut random = Random::new(1);
        let mut sure = 0;
        for trial in 0..200_000 {
            let centre = 2.0 * random.uniform();
            let radius = 10f64.powf(1.5 * random.uniform() - 1.5);
            let real = 2 * (trial % 5 + 1);
            let mut offset = || random.uniform() * if random.below(4) == 0 { 1.0 / random.uniform() } else { radius };
            let roots: Vec<_> = (0..real).map(|_| centre + offset()).collect();
            let pairs: Vec<_> = (real / 2..5).map(|_| [centre + offset(), offset()]).collect();
            if let Some(count) = sure_count(&roots, &pairs) {
                assert_eq!(count, real, "{roots:?} {pairs:?}");
                sure += 1;
            }
        }
        assert!(sure > 30_000, "{sure}");
    }
}
