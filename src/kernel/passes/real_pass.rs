//! The real pass: one polynomial, its real roots, and a root of the family for each.

use super::answer::Kind;
use super::eliminant::Eliminant;
use super::newton::{Start, polish};
use super::noisy::Noisy;
use super::ports::Ports;
use super::recorder::Recorder;
use super::rewriting::Rewritten;
use super::{radicals, sturm};
use crate::kernel::program::builder::Position;
use crate::kernel::program::instruction::Stage;
use crate::kernel::program::real::Real;

impl Recorder<'_, '_> {
    pub fn real_pass(&self) -> Option<Ports> {
        let (setting, builder) = (self.setting, self.setting.builder);
        let template = setting.family.template;
        builder.enter(Stage::Rewriting);
        let rewritten = Rewritten::new(setting, self.coefficients);
        let eliminant = Eliminant::new(setting, self.last_shape(), &rewritten.coefficients);

        builder.enter(Stage::Eigenvalues);
        let loss = rewritten.loss * self.row.loss;
        let noise: Vec<Real> = eliminant.noise.iter().map(|&own| own * loss).collect();
        let (mut polynomial, has_degree) = Noisy::monic(&eliminant.coefficients, &noise);
        let (unit, roots) = if template.order <= radicals::MOST_DEGREE {
            (builder.constant(1.0), radicals::real_roots(&mut polynomial))
        } else {
            (sturm::rescale(&mut polynomial), sturm::real_roots(&mut polynomial))
        };
        let count = self.row.is_served.select(roots.count, 0.0);
        // If all roots are real and each is verified, there can be no more, whatever the noise.
        let is_full = count.is_above(template.order as f64 - 0.5);

        let answer = self.answer(count);
        let mut added = None;
        answer.for_each_root(count, |is_active| {
            builder.enter(Stage::Eigenvalues);
            let value = builder.load(roots.values, Position::OfRoot(0));
            let counts = is_full | polynomial.is_sharp(value);
            builder.enter(Stage::Recovery);
            // A negative square stands for imaginary roots, which must be found too, so that none is a real one in disguise.
            let mut sign = builder.constant(1.0);
            let x = rewritten.way_back(setting, (eliminant.recover)(value * unit), |square| {
                sign = sign.with_sign_of(square.re);
                square.size().sqrt().into()
            });
            builder.enter(Stage::Newton);
            let is_real = sign.is_above(0.0);
            let padding = vec![builder.constant(0.0); x.len()];
            let start = Start { x, padding, is_active, is_wanted: is_real, may_compensate: is_real };
            let equations = self.equations.turned(template.flipped(), sign);
            added = polish(setting, &equations, &start).and_then(|root| {
                builder.enter(Stage::Answer);
                answer.add(self.equations, &root, Kind { is_real, has_conjugate: builder.flag(false), counts }, sign)
            });
        });
        added?;

        let totals = answer.totals(true);
        let is_counted = is_full | (has_degree & roots.has_no_others);
        let is_complete = is_counted & count.is_at_most(totals.accounted) & self.is_like_family();
        Some(answer.finish(self.row.inputs, &totals, [self.row.is_served, is_complete], count))
    }
}
