//! The approximate divisor of Gaussian pairs, at two degrees.

use crate::race;
use crate::support::polynomials::{direction_error, product, with_noise};
use crate::support::random::Random;
use sparseres::{Basis, GcdOptions, approximate_gcd};

const NOISE: f64 = 1e-10;

pub fn gcd() {
    println!("\napproximate divisor of degree 10, noise {NOISE:e}");
    let mut random = Random::new(1);
    let cases = [("known", GcdOptions::new().noise(NOISE)), ("unknown", GcdOptions::new())];
    for (basis, (what, options)) in
        [Basis::Bernstein, Basis::Power].into_iter().flat_map(|basis| cases.clone().map(|case| (basis, case)))
    {
        let options = options.basis(basis);
        let times = [(30, 50), (300, 1)].map(|(degree, count)| {
            let mut plant = |_| {
                let divisor = random.normals(11);
                ([(); 2].map(|()| with_noise(&product(basis, &divisor, &random.normals(degree - 9)), NOISE, &mut random)), divisor)
            };
            let (pairs, mut errors): (Vec<_>, Vec<f64>) = ((0..count).map(&mut plant).collect(), Vec::new());
            let error = |([f, g], divisor): &([Vec<f64>; 2], Vec<f64>)| direction_error(&approximate_gcd(f, g, &options).unwrap().divisor, divisor);
            let [time] = race(count, [&mut || errors = pairs.iter().map(error).collect()]);
            errors.sort_by(f64::total_cmp);
            let wrong = errors.iter().filter(|error| error.is_infinite()).count();
            println!("  {basis:?}, noise {what:7}  degree {degree:3}: {:7.2} ms; wrong degree in {wrong} of {count}; median error {:.0e}", time / 1e3, errors[count / 2]);
            time
        });
        println!("  the time grows as the degree to the power {:.1}", (times[1] / times[0]).log10());
    }
}
