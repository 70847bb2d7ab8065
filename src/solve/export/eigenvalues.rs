//! Traces the search for the real eigenvalues, and the checks of their number. `c/real_pass.c` runs these blocks.

use super::code::{Code, Width};
use crate::math::base::number::{Field, Lanes};
use crate::math::linalg::lanes::bracket::{Bracket, middle, roots_above};
use crate::math::linalg::lanes::radicals::{DEGREES, real_roots};
use crate::math::linalg::lanes::sturm::Sturm;
use crate::math::linalg::lanes::traced::{Branches, Traced};
use crate::solve::routes::lanes::{Spectra, squared_margin};
use crate::solve::routes::square::SMALL_EIGENVALUE;

/// Starts a block that works on the brackets.
fn read_bracket<const TWOFOLD: bool>(code: &mut Code<TWOFOLD>, name: &str) -> Bracket<Traced<TWOFOLD>> {
    code.block(name, Width::Lanes, Branches::Taken);
    Bracket {
        root: code.read("root"),
        slope: code.read("slope"),
        rank: code.read("rank"),
        ends: [code.read("ends[0]"), code.read("ends[1]")],
        above: [code.read("above[0]"), code.read("above[1]")],
        lanes: code.read_mask("wanted"),
        open: code.read_mask("open"),
    }
}

fn write_bracket<const TWOFOLD: bool>(code: &mut Code<TWOFOLD>, bracket: &Bracket<Traced<TWOFOLD>>) {
    code.write("root", bracket.root);
    code.write("slope", bracket.slope);
    code.write_list("ends", &bracket.ends);
    code.write_list("above", &bracket.above);
    code.write_mask("open", bracket.open);
}

/// In each lane, the entry that its rank numbers.
fn by_rank<const TWOFOLD: bool>(rank: Traced<TWOFOLD>, list: &[Traced<TWOFOLD>]) -> Traced<TWOFOLD> {
    let entries = (1..list.len()).zip(&list[1..]);
    entries.fold(list[0], |chosen, (k, &entry)| Traced::blend(Traced::splat(k as f64).at_most(rank), entry, chosen))
}

/// Starts each bracket at the root that the classical formulas give, and cuts halfway to its neighbours.
fn guess<const TWOFOLD: bool>(bracket: &mut Bracket<Traced<TWOFOLD>>, sturm: &Sturm<Traced<TWOFOLD>, Traced<TWOFOLD>>) {
    let degree = sturm.polynomial.len() - 1;
    let coefficients = std::array::from_fn(|k| sturm.polynomial.get(k).map_or(Traced::zero(), |own| own[0]));
    // The ends of the bracket serve as the neighbours of the highest root and of the lowest.
    let guesses = [&[bracket.ends[1]], &real_roots(coefficients, degree)[..degree], &[bracket.ends[0]]].concat();
    let [higher, own, lower] = [0, 1, 2].map(|first| by_rank(bracket.rank, &guesses[first..][..degree]));
    bracket.root = own;
    for x in [middle([own, higher]), middle([lower, own])] {
        bracket.cut(x, roots_above(x, &sturm.sequence.links));
    }
}

pub fn trace<const TWOFOLD: bool>(code: &mut Code<TWOFOLD>, spectra: &Spectra<Traced<TWOFOLD>>) {
    let mut sturm = Sturm::<Traced<TWOFOLD>, Traced<TWOFOLD>>::default();
    code.block("count_real", Width::One, Branches::Taken);
    spectra.form.characteristic(&mut Vec::new(), &mut sturm.polynomial);
    let count = sturm.count();
    let count = code.settle("count", count);
    sturm.measure_noise();

    code.block("open_brackets", Width::Lanes, Branches::Taken);
    let mut bracket = Bracket::new(code.read("rank"), count);
    let has_guesses = DEGREES.contains(&(sturm.polynomial.len() - 1));
    if has_guesses {
        guess(&mut bracket, &sturm);
    }
    write_bracket(code, &bracket);
    code.write_mask("wanted", bracket.lanes);

    let mut bracket = read_bracket(code, "cut");
    bracket.halve(&sturm.sequence.links);
    write_bracket(code, &bracket);

    let mut bracket = read_bracket(code, "start_steps");
    bracket.start_steps(has_guesses);
    write_bracket(code, &bracket);

    let mut bracket = read_bracket(code, "step");
    bracket.step(&sturm.polynomial);
    write_bracket(code, &bracket);

    let bracket = read_bracket(code, "doubt_brackets");
    code.write_mask("doubtful", bracket.lanes & !sturm.is_sharp(&bracket, SMALL_EIGENVALUE));

    code.block("doubt_count", Width::Lanes, Branches::Taken);
    let (margin, is_narrow) = squared_margin(code.fixed("observed").larger(code.fixed("error")));
    let change = [code.read("side"), code.read("bend")];
    code.write_mask("doubtful", !(is_narrow & sturm.keeps_count(count, change, margin, SMALL_EIGENVALUE)));
}
