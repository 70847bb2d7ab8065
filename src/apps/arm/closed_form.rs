//! The eight solutions of an arm in which three axes in a row meet in a point or are parallel (Pieper), one in each lane.
//!
//! Go round the loop so that those three joints come last. They leave a point or a plane in place, so the first three must bring
//! that *anchor* back to where it was. A turn about z keeps two numbers of an anchor, which gives two equations without the second
//! joint. If the second and third axes lie in a plane, one combination of them is without the third joint too. Each of the first,
//! third and fifth joints then follows from an equation `a + b cos + c sin = 0`, in two ways.

use super::chain::{Angles, Loop, Way};
use crate::apps::geometry::{Motion, Turn, Vector, dot, length, minus, moved, plus, splat, times, to_waves};
use crate::math::base::number::{Lanes, compiled};
use crate::math::linalg::lanes::angle::angle;

/// Axes that miss each other by less than this meet. A start is then off by as much, times the condition.
const MEETING: f64 = 1e-8;
/// Axes that are closer than this to one line have no clear point of meeting.
const DISTINCT: f64 = 1e-4;
/// An equation whose two solutions meet to within this rounding error has a double one.
const TANGENT: f64 = 1e-15;
/// Three equations have two solutions each.
pub const BRANCHES: usize = 8;

/// A point `v` with `w = |v|²/2` and a weight of 1, or a plane `v·x = w` with a weight of 0.
#[derive(Clone, Copy, Debug)]
struct Anchor<L = f64> {
    v: Vector<L>,
    w: L,
    weight: L,
}

impl<L: Lanes> Anchor<L> {
    #[inline(always)]
    fn carried(self, motion: &Motion<L>) -> Self {
        let (turned, shift) = (times(motion.rotation, self.v), motion.shift);
        let w = self.w + dot(shift, moved(turned, self.weight * L::splat(0.5), shift));
        Self { v: moved(turned, self.weight, shift), w, ..self }
    }

    #[inline(always)]
    fn turned(self, turn: Turn<L>) -> Self {
        Self { v: turn.apply(self.v), ..self }
    }
}

impl Anchor {
    #[inline(always)]
    fn splat<L: Lanes>(self) -> Anchor<L> {
        Anchor { v: splat(self.v), w: L::splat(self.w), weight: L::splat(self.weight) }
    }

    /// A joint turns the anchor, and a link carries it on. Gives the coefficients of 1, cos and sin of that joint in
    /// two combinations of `v_z` and `w`: the given one, and the one at right angles to it.
    fn waves(self, link: &Motion, [along, across]: [f64; 2]) -> [[f64; 3]; 2] {
        let samples = Turn::samples().map(|turn| self.turned(turn).carried(link));
        let mut waves = [[along, across], [-across, along]].map(|[z, w]| samples.map(|own| z * own.v[2] + w * own.w));
        to_waves(waves.as_flattened_mut(), 1);
        waves
    }
}

pub struct ClosedForm {
    way: Way,
    /// The anchor in the frame of the fourth joint, and in that of the sixth.
    anchors: [Anchor; 2],
    /// The weights of `v_z` and `w` in the equation that is without the third joint.
    combination: [f64; 2],
}

/// What to do where an equation hardly depends on its joint, as on a family of solutions.
#[derive(Clone, Copy)]
pub struct FreeJoint {
    /// An equation counts as such up to this amplitude.
    pub loose: f64,
    /// The angle that the joint then gets. An equation's other solution gets the opposite direction.
    pub turn: Turn,
}

impl FreeJoint {
    /// Overrules no equation.
    pub const NONE: Self = Self { loose: -1.0, turn: Turn { cos: 1.0, sin: 0.0 } };
}

/// One of the eight solutions, or the angles that come nearest to it where it is not real.
#[derive(Clone, Copy, Default)]
pub struct Branch {
    pub angles: Angles,
    /// By how much an equation failed to have a solution.
    pub shortfall: f64,
    /// The least amplitude of the equations of the first three joints.
    pub amplitude: f64,
}

/// The point of the z axis that another frame's axis passes through, if it does.
fn meeting_height(frame: &Motion) -> Option<f64> {
    let origin = frame.shift;
    let axis = frame.z_axis();
    let slope = axis[0].hypot(axis[1]);
    let [x, y, z] = moved(origin, -(origin[0] * axis[0] + origin[1] * axis[1]) / (slope * slope), axis);
    (slope >= DISTINCT && x.hypot(y) <= MEETING).then_some(z)
}

/// What the last three joints leave in place, in the frame of the sixth.
fn anchor(links: &Loop) -> Option<Anchor> {
    let neighbours = [links[3].inverse(), links[4]];
    if neighbours.iter().all(|frame| frame.z_axis()[0].hypot(frame.z_axis()[1]) <= MEETING) {
        return Some(Anchor { v: [0.0, 0.0, 1.0], w: 0.0, weight: 0.0 });
    }
    let height = meeting_height(&neighbours[0])?;
    let other = meeting_height(&neighbours[1])?;
    let centre = Anchor { v: [0.0, 0.0, height], w: height * height / 2.0, weight: 1.0 };
    ((height - other).abs() <= MEETING).then(|| centre.carried(&links[4].inverse()))
}

/// Where the third axis meets the second or is parallel to it, the weights that cancel its joint.
fn combination(link: &Motion) -> Option<[f64; 2]> {
    // The coefficients of the turned x and y in `v_z` and in `w`. They can cancel only if they are parallel.
    let [height, size] = [link.rotation[2], link.inverse().shift.map(|entry| -entry)].map(|[x, y, _]| [x, y, 0.0]);
    let longer = if length(height) > length(size) { height } else { size };
    let scale = (length(longer) * length(height).hypot(length(size))).recip();
    let along = dot(size, longer) * scale;
    let across = -dot(height, longer) * scale;
    let uncancelled = length(moved(height.map(|entry| along * entry), across, size));
    (length(longer) >= DISTINCT && uncancelled <= MEETING).then_some([along, across])
}

/// The equation of one joint in each lane: some quantity, which is least in `direction`, must be `above` its least value, and so
/// `below` its greatest.
struct JointEquation<L> {
    direction: Turn<L>,
    above: L,
    below: L,
}

impl<L: Lanes> JointEquation<L> {
    /// `a + b cos + c sin = 0`.
    #[inline(always)]
    fn of_wave(a: L, [b, c]: [f64; 2]) -> Self {
        let amplitude = L::splat((b * b + c * c).sqrt());
        Self { direction: Turn::towards(L::splat(b), L::splat(c)), above: amplitude + a, below: amplitude - a }
    }

    /// Its solution on one side, or the turn that comes nearest.
    #[inline(always)]
    fn solution(&self, side: L, rounding: f64) -> Turn<L> {
        let above = L::blend(L::splat(rounding).below(self.above), self.above, L::zero());
        let below = L::blend(L::splat(rounding).below(self.below), self.below, L::zero());
        let away = Turn::towards(below - above, (side + side) * (above * below).root());
        let [cos, sin, _] = self.direction.apply([away.cos, away.sin, L::zero()]);
        Turn { cos, sin }
    }

    /// By how much the wanted value is outside the quantity's range.
    #[inline(always)]
    fn shortfall(&self) -> L {
        (-self.above).larger(-self.below).larger(L::zero())
    }

    #[inline(always)]
    fn amplitude(&self) -> L {
        (self.above + self.below) * L::splat(0.5)
    }
}

/// The turn that takes one vector towards another, as seen along z.
#[inline(always)]
fn aligning<L: Lanes>(from: Vector<L>, to: Vector<L>) -> Turn<L> {
    Turn::towards((from[0] * to[0]).plus_product(from[1], to[1]), (from[0] * to[1]).minus_product(from[1], to[0]))
}

/// The distance from the z axis.
#[inline(always)]
fn radius<L: Lanes>([x, y, _]: Vector<L>) -> L {
    (x * x).plus_product(y, y).root()
}

impl FreeJoint {
    /// Puts the chosen turn in place of the computed one, in the lanes where the amplitude is loose.
    #[inline(always)]
    fn overrule<L: Lanes>(&self, turn: Turn<L>, amplitude: L, side: L) -> Turn<L> {
        let is_loose = amplitude.at_most(L::splat(self.loose));
        let cos = side * L::splat(self.turn.cos);
        let sin = side * L::splat(self.turn.sin);
        Turn { cos: L::blend(is_loose, cos, turn.cos), sin: L::blend(is_loose, sin, turn.sin) }
    }
}

impl ClosedForm {
    /// Every way round an arm's links in which they have such a form.
    pub fn candidates(links: &Loop) -> impl Iterator<Item = Self> {
        Way::all().filter(|way| [1, 3, 4].iter().all(|&place| !way.has_pose_at(place))).filter_map(|way| {
            let links = way.links(links);
            let last = anchor(&links)?;
            Some(Self {
                way,
                anchors: [last.carried(&(links[3] * links[4])), last],
                combination: combination(&links[1])?,
            })
        })
    }

    /// The last three joints, whose product with their links is `rest`, and the shortfall of the middle one.
    #[inline(always)]
    fn last_three<L: Lanes>(&self, links: &Loop, rest: &Motion<L>, side: L) -> ([Turn<L>; 3], L) {
        let before = links[3].inverse();
        let is_wrist = self.anchors[1].weight > 0.0;
        // The sixth axis is marked by its direction in a wrist, and by its place among parallel axes.
        let (own, other, wanted) = if is_wrist {
            (links[4].z_axis(), before.z_axis(), rest.z_axis())
        } else {
            (links[4].shift, before.shift, rest.shift)
        };
        // Squared distances keep all digits where the fourth and sixth axes nearly coincide.
        let inward = (radius(own) - radius(other)).powi(2);
        let outward = (radius(own) + radius(other)).powi(2);
        let (above, below) = if is_wrist {
            let towards = minus(wanted, splat([0.0, 0.0, 1.0]));
            let away = plus(wanted, splat([0.0, 0.0, 1.0]));
            let [least, least_away] = [own[2] - other[2], own[2] + other[2]].map(|height| height * height + inward);
            (dot(towards, towards) - L::splat(least), dot(away, away) - L::splat(least_away))
        } else {
            let squared = (wanted[0] * wanted[0]).plus_product(wanted[1], wanted[1]);
            (squared - L::splat(inward), L::splat(outward) - squared)
        };
        let equation = JointEquation { direction: aligning(splat(own), splat(other)), above, below };
        let fifth = equation.solution(side, if is_wrist { TANGENT * TANGENT } else { TANGENT });
        let middle = links[3].splat::<L>().turned(fifth) * links[4].splat();
        let fourth = aligning(if is_wrist { middle.z_axis() } else { middle.shift }, wanted);
        let x_axis = fourth.back().apply([rest.rotation[0][0], rest.rotation[1][0], rest.rotation[2][0]]);
        let [cos, sin, _] = times(middle.inverse().rotation, x_axis);
        ([fourth, fifth, Turn { cos, sin }], equation.shortfall())
    }

    /// The branches of the arm's loop.
    pub fn solve<L: Lanes>(&self, links: &Loop, free: FreeJoint) -> [Branch; BRANCHES] {
        let links = self.way.links(links);
        let first_back = links[0].inverse();
        let last_back = links[5].inverse();
        // The third joint turns the near anchor, and the first joint turns the far one backwards.
        let near = self.anchors[0].carried(&links[2]);
        let far = self.anchors[1].carried(&last_back);
        let of_third = near.waves(&links[1], self.combination);
        let of_first = far.waves(&first_back, self.combination);
        let mut branches = [Branch::default(); BRANCHES];
        compiled!(L, {
            for start in (0..BRANCHES).step_by(L::WIDTH) {
                // Each bit of a branch's number chooses between the two solutions of one equation.
                let mut sides = [L::zero(); 3];
                for (bit, side) in sides.iter_mut().enumerate() {
                    *side = L::from_fn(|lane| if (start + lane) >> bit & 1 == 0 { 1.0 } else { -1.0 });
                }

                // The first joint, from the combination that is without the third.
                let [constant, cos, sin] = of_first[0];
                let opening = JointEquation::of_wave(L::splat(constant - of_third[0][0]), [cos, sin]);
                let back = free.overrule(opening.solution(sides[0], TANGENT), opening.amplitude(), sides[0]);

                // The third joint, from the other combination.
                let wanted = dot(splat(of_first[1]), [L::one(), back.cos, back.sin]);
                let [constant, cos, sin] = of_third[1];
                let reaching = JointEquation::of_wave(L::splat(constant) - wanted, [cos, sin]);
                let third = free.overrule(reaching.solution(sides[1], TANGENT), reaching.amplitude(), sides[1]);

                // The second joint turns the near anchor onto the far one.
                let from = near.splat().turned(third).carried(&links[1].splat()).v;
                let to = far.splat().turned(back).carried(&first_back.splat()).v;
                let arm = radius(from).smaller(radius(to));
                let second = free.overrule(aligning(from, to), arm, L::one());

                // The last three joints close the loop.
                let mut reached = Motion::IDENTITY.splat::<L>();
                for (turn, link) in [back.back(), second, third].into_iter().zip(&links) {
                    reached = reached.turned(turn) * link.splat();
                }
                let (last, shortfall) = self.last_three(&links, &(reached.inverse() * last_back.splat()), sides[2]);
                let shortfall = shortfall.larger(opening.shortfall()).larger(reaching.shortfall());
                let amplitude = arm.smaller(opening.amplitude()).smaller(reaching.amplitude());
                let mut angles = [L::zero(); 6];
                for (own, turn) in angles.iter_mut().zip([back.back(), second, third, last[0], last[1], last[2]]) {
                    *own = angle(turn.cos, turn.sin);
                }
                for (lane, branch) in branches[start..].iter_mut().take(L::WIDTH).enumerate() {
                    let angles = self.way.angles(std::array::from_fn(|k| angles[k].lane(lane)));
                    *branch = Branch { angles, shortfall: shortfall.lane(lane), amplitude: amplitude.lane(lane) };
                }
            }
        });
        branches
    }
}
