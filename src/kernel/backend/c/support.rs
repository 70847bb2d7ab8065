//! The fixed C that routines call, for the types that they use.

use super::control::Routine;
use super::number::Number;
use super::steps::Repertoire;
use super::text::{OPTIONAL, VECTORS, filled, guarded};
use crate::kernel::program::statement::CHAIN;

const _: () = assert!(CHAIN == 3, "the strips spell out the links of a chain");
const STRIPS: &str = include_str!("fixed/strips.c.in");

fn arithmetic(number: Number) -> String {
    if number == Number::Twofold {
        return include_str!("fixed/twofold.c").into();
    }
    let template = concat!(include_str!("fixed/processor.c.in"), include_str!("fixed/lanes.c.in"));
    filled(template, &[("V", &number), ("MOST_LANES", &number.most_lanes())])
}

/// Reflects the vectors of a single row, with neighbouring ones in the lanes of a number.
fn strips_across(number: Number) -> String {
    filled(
        STRIPS,
        &[
            ("NAME", &"@V@_across"),
            ("CELL", &Number::One),
            ("WIDTH", &"several"),
            ("LOAD", &"@V@_load(place)"),
            ("STORE", &"@V@_store(place, a)"),
            ("SPREAD", &"@V@_of(a)"),
            ("IS_UNROLLED", &1),
            ("V", &number),
        ],
    )
}

fn reflection(number: Number) -> String {
    let is_double = number == Number::One;
    let across = if is_double { [Number::Eight, Number::Four].map(strips_across).concat() } else { String::new() };
    let own = filled(
        &[STRIPS, include_str!("fixed/reflect.c.in")].concat(),
        &[
            ("NAME", &"@V@_along"),
            ("CELL", &number),
            ("WIDTH", &"one"),
            ("LOAD", &"(*(place))"),
            ("STORE", &"(*(place) = (a))"),
            ("SPREAD", &"(a)"),
            // Double-double is too rare to be worth the code.
            ("IS_UNROLLED", &u8::from(number != Number::Twofold)),
            ("IS_DOUBLE", &u8::from(is_double)),
            ("V", &number),
        ],
    );
    guarded(VECTORS, &across) + &own
}

pub fn support(routines: &[Routine], repertoire: &Repertoire) -> String {
    let numbers = [Number::One, Number::Four, Number::Eight];
    let kernels = |number: Number| {
        let own = || routines.iter().filter(|routine| routine.form.row == number);
        let reflection = own().any(|routine| routine.has_reflections).then(|| reflection(number));
        let runner = own().any(|routine| !routine.steps.is_empty()).then(|| repertoire.runner(number));
        reflection.into_iter().chain(runner).collect::<String>()
    };
    let mut text = numbers.map(arithmetic).concat() + &kernels(Number::One);
    text += &guarded(VECTORS, &[Number::Four, Number::Eight].map(kernels).concat());
    if routines.iter().any(|routine| routine.form.row == Number::Twofold) {
        text += &guarded(OPTIONAL, &(arithmetic(Number::Twofold) + &kernels(Number::Twofold)));
    }
    text
}
