//! Approximate divisors and multiplicities, against planted factors.

use crate::support::polynomials::{direction_error, from_roots, norm, product, with_componentwise_noise, with_noise};
use crate::support::random::Random;
use sparseres::{
    Basis, GcdMethod, GcdOptions, approximate_gcd, distinct_roots, geometric_mean, low_rank_sylvester,
    subresultant_matrix,
};

/// Returns the share of right degrees and the median error over the noise, with the noise known and with it unknown.
fn trials(basis: Basis, count: usize, mut plant: impl FnMut(&mut Random) -> ([Vec<f64>; 3], f64)) -> [(f64, f64); 2] {
    let (mut random, mut errors) = (Random::new(7), [Vec::new(), Vec::new()]);
    for _ in 0..count {
        let ([divisor, u, v], noise) = plant(&mut random);
        let [f, g] = [u, v].map(|cofactor| with_noise(&product(basis, &divisor, &cofactor), noise, &mut random));
        let unknown = GcdOptions::new().basis(basis);
        for (options, errors) in [unknown.clone().noise(noise), unknown].iter().zip(&mut errors) {
            let gcd = approximate_gcd(&f, &g, options).unwrap();
            let back = product(basis, &gcd.divisor, &gcd.cofactors[0]);
            assert!(
                norm(&back.iter().zip(&f).map(|(a, b)| a - b).collect::<Vec<_>>())
                    <= (1.01 * gcd.backward_error + 1e-13) * norm(&f)
            );
            errors.push(direction_error(&gcd.divisor, &divisor) / noise);
        }
    }
    let summary = errors.map(|mut errors| {
        errors.sort_by(f64::total_cmp);
        (errors.iter().filter(|error| error.is_finite()).count() as f64 / count as f64, errors[count / 2])
    });
    println!("{basis:?}: (share right, median error over noise) with the noise known and unknown: {summary:.3?}");
    summary
}

fn gaussian(random: &mut Random, degree: usize) -> ([Vec<f64>; 3], f64) {
    let [m, n] = [(); 2].map(|()| random.whole(5.max(degree + 1), 30));
    (
        [random.normals(degree + 1), random.normals(m - degree + 1), random.normals(n - degree + 1)],
        10f64.powf(random.between(-12.0, -6.0)),
    )
}

#[test]
fn gaussian_pairs_give_their_degree_and_divisor() {
    for basis in [Basis::Bernstein, Basis::Power] {
        let planted = trials(basis, 400, |random| {
            let degree = random.whole(1, 10);
            gaussian(random, degree)
        });
        assert!(planted.iter().all(|&(right, error)| right >= 0.98 && error <= 3.0));
        assert!(trials(basis, 400, |random| gaussian(random, 0)).iter().all(|&(right, _)| right >= 0.98));
    }
}

#[test]
fn pairs_with_random_roots_give_their_degree() {
    let [known, unknown] = trials(Basis::Bernstein, 400, |random| {
        let [m, n] = [(); 2].map(|()| random.whole(3, 12));
        let degree = random.whole(1, m.min(n) - 1);
        let mut factor = |count: usize| {
            from_roots(Basis::Bernstein, &(0..count).map(|_| (random.between(0.0, 1.0), 1)).collect::<Vec<_>>())
        };
        ([factor(degree), factor(m - degree), factor(n - degree)], 1e-12)
    });
    assert!(known.0 >= 0.95 && unknown.0 >= 0.85);
}

/// The example of Winkler and Allan's section 5.
fn published_pair(seed: u64) -> [Vec<f64>; 2] {
    let roots: [&[(f64, usize)]; 2] = [&[(0.6, 8), (0.8, 9), (0.9, 10), (0.95, 5)], &[(0.6, 12), (0.7, 4), (0.9, 5)]];
    let mut random = Random::new(seed);
    roots.map(|roots| with_componentwise_noise(&from_roots(Basis::Bernstein, roots), 1e-8, &mut random))
}

#[test]
fn the_papers_method_finds_an_alpha_within_the_bounds() {
    let succeeds = |seed: &u64| {
        let [f, g] = published_pair(*seed);
        let found = low_rank_sylvester(&f, &g, 13, &GcdOptions::new().noise(1e-8)).unwrap();
        let change =
            |old: &[f64], new: &[f64]| norm(&old.iter().zip(new).map(|(a, b)| a - b).collect::<Vec<_>>()) / norm(old);
        assert_eq!(found.matrix.len(), 53);
        found.within_bounds
            && found.residual <= 1e-13
            && change(&f, &found.corrected[0]).max(change(&g, &found.corrected[1])) <= 1.001e-8
    };
    let successes = (0..10).filter(succeeds).count();
    println!("{successes} of 10 seeds");
    assert!(successes >= 8);
}

#[test]
fn the_papers_method_lowers_the_rank_of_an_ordinary_pair() {
    let mut random = Random::new(2);
    let [f, g] = [0.1, 0.9]
        .map(|own| with_noise(&from_roots(Basis::Bernstein, &[(own, 1), (0.3, 1), (0.6, 1)]), 1e-6, &mut random));
    let found = low_rank_sylvester(&f, &g, 2, &GcdOptions::new().alpha(1.0)).unwrap();
    assert!(found.singular_value_ratio > 1e10 && found.changes.iter().all(|&change| change < 1e-5));
    assert_eq!(
        approximate_gcd(&found.corrected[0], &found.corrected[1], &GcdOptions::new().noise(1e-14)).unwrap().degree,
        2
    );
}

#[test]
fn multiplicities_recover_the_papers_true_divisor() {
    let (divisor, options) = (from_roots(Basis::Bernstein, &[(0.6, 8), (0.9, 5)]), GcdOptions::new());
    for options in [options.clone().noise(1e-8).method(GcdMethod::Multiplicities), options.clone().noise(1e-8), options]
    {
        let error = |seed: u64| {
            let [f, g] = published_pair(seed);
            direction_error(&approximate_gcd(&f, &g, &options).unwrap().divisor, &divisor)
        };
        let errors: Vec<f64> = (0..10).map(error).collect();
        println!("{errors:?}");
        assert!(errors.iter().filter(|&&error| error <= 1e-7).count() >= 9);
    }
}

#[test]
fn distinct_roots_come_with_their_multiplicities() {
    let planted = [(-0.5, 2), (0.0, 3), (0.4, 1), (0.7, 4), (1.0, 2)];
    for basis in [Basis::Bernstein, Basis::ScaledBernstein, Basis::Power] {
        let noisy = with_componentwise_noise(&from_roots(basis, &planted), 1e-11, &mut Random::new(3));
        let found = distinct_roots(&noisy, &GcdOptions::new().basis(basis)).unwrap();
        assert_eq!(found.roots.len(), planted.len(), "{found:?}");
        for (root, (value, multiplicity)) in found.roots.iter().zip(planted) {
            assert!(
                root.multiplicity == multiplicity
                    && root.value.im == 0.0
                    && (root.value.re - value).abs() <= root.error.min(1e-8),
                "{found:?}"
            );
        }
    }
    // (y² + 1)², and a polynomial with simple roots.
    let multiplicities = |f: &[f64]| {
        distinct_roots(f, &GcdOptions::new().basis(Basis::Power))
            .unwrap()
            .roots
            .iter()
            .map(|r| r.multiplicity)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        [multiplicities(&[1.0, 0.0, 2.0, 0.0, 1.0]), multiplicities(&[2.0, -3.0, 1.0]), multiplicities(&[5.0])],
        [vec![2, 2], vec![1, 1], vec![]]
    );
}

#[test]
fn a_degree_that_does_not_fit_is_a_status() {
    let [f, g] =
        [[0.1, 0.5, 0.8], [0.3, 0.5, 0.95]].map(|roots| from_roots(Basis::Bernstein, &roots.map(|root| (root, 1))));
    let gcd = |options: GcdOptions| approximate_gcd(&f, &g, &options).unwrap();
    for refused in [gcd(GcdOptions::new().degree(2).noise(1e-8)), gcd(GcdOptions::new().degree(3))] {
        assert!(!refused.fits && refused.divisor.is_empty() && refused.backward_error > 1e-3);
    }
    assert!(gcd(GcdOptions::new().degree(1).noise(1e-8)).fits);
    assert!(approximate_gcd(&f, &g, &GcdOptions::new().degree(4)).is_err());
}

#[test]
fn zeros_constants_and_raised_degrees_share_no_false_root() {
    let degree =
        |basis: Basis, f: &[f64], g: &[f64]| approximate_gcd(f, g, &GcdOptions::new().basis(basis)).unwrap().degree;
    assert_eq!(degree(Basis::Power, &[-1.0, 1.0, 0.0], &[2.0, 1.0, 0.0]), 0);
    assert_eq!(degree(Basis::Bernstein, &[-1.0, 0.0, 1.0], &[1.0, 2.0, 3.0]), 0);
    assert_eq!(degree(Basis::Power, &[0.0, 0.0, 1.0], &[0.0, 1.0, 1.0]), 1);
    assert_eq!(degree(Basis::Power, &[3.0], &[2.0, 1.0]), 0);
    assert_eq!(degree(Basis::Power, &[0.0], &[2.0, -3.0, 1.0]), 2);
    assert_eq!(degree(Basis::Power, &[-1e200, 1e200], &[1e-200, 0.0, -1e-200]), 1);
    assert!(approximate_gcd(&[0.0], &[0.0], &GcdOptions::new()).is_err());
    assert!((geometric_mean(&[2.0, 0.0, -8.0]) - 4.0).abs() < 1e-15);
}

#[test]
fn subresultant_matrices_follow_the_papers_formula() {
    let (f, g) = ([1.0, 2.0, 3.0], [4.0, 5.0]);
    assert_eq!(
        subresultant_matrix(&f, &g, 1, Basis::ScaledBernstein).unwrap(),
        [[1.0, 4.0, 0.0], [2.0, 5.0, 4.0], [3.0, 0.0, 5.0]]
    );
    assert_eq!(
        subresultant_matrix(&f, &g, 1, Basis::Bernstein).unwrap(),
        [[1.0, 4.0, 0.0], [2.0, 2.5, 2.0], [3.0, 0.0, 5.0]]
    );
    assert!(subresultant_matrix(&f, &g, 2, Basis::Bernstein).is_err());
}
