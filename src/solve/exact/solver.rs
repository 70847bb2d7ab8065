//! Answers exact questions about one instance, each from at least two random primes that agree.
//!
//! What one question computes serves the next. One that runs out of work may be asked again with more, and then goes on
//! from the primes that it had finished.

use super::aberth::enclose_roots;
use super::lift::lift;
use super::parametrisation::{FormValues, Parametrisation, random_form, separating_form};
use super::quotient::Quotient;
use super::variety::Variety;
use crate::math::base::control::Work;
use crate::math::base::error::{Result, ensure};
use crate::math::base::random::Random;
use crate::math::numbers::exact::Exact;
use crate::math::numbers::prime_field::{Element, PrimeField};
use crate::problem::written::Written;
use crate::solve::verify::ledger::Ledger;

/// The primes that must agree.
const WITNESSES: usize = 2;
/// The work of finding a prime, and of what every prime takes however small the system.
const PRIME_COST: usize = 100_000;
/// After a lift fails, the number of primes grows by this share.
const GROWTH: f64 = 0.25;

/// How many distinct isolated roots have one multiplicity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Class {
    multiplicity: usize,
    roots: usize,
}

impl Class {
    fn of_each(parametrisations: &[Parametrisation<Element>]) -> Vec<Self> {
        parametrisations.iter().map(|own| Self { multiplicity: own.multiplicity, roots: own.degree() }).collect()
    }
}

/// The coefficients of the eliminant, and then those of each numerator.
fn flattened(parametrisation: Parametrisation<Element>) -> Vec<Element> {
    [parametrisation.eliminant, parametrisation.numerators.concat()].concat()
}

/// The parametrisations modulo one prime.
struct Image {
    field: PrimeField,
    classes: Vec<Class>,
    /// For each class, the coefficients of its eliminant and its numerators. Those of a complex system are split into their
    /// real and imaginary parts.
    numbers: Vec<Vec<Element>>,
}

/// All that is known so far of one instance modulo primes.
pub struct ExactSolver<'a> {
    written: &'a Written<'a>,
    random: Random,
    /// The solutions modulo the first primes, until they become images.
    varieties: Vec<Variety<PrimeField>>,
    has_curve: Option<bool>,
    count: Option<usize>,
    /// The weights of the linear form that tells the roots apart.
    form: Option<Vec<i64>>,
    images: Vec<Image>,
    /// Once the classes are known: those whose roots a ledger still lacks, with their indices.
    open_classes: Option<Vec<(usize, Class)>>,
}

/// The answer on which the witnesses agree. Two random primes all but never differ, and if they do nothing is claimed.
fn agreed<T: PartialEq>(mut answers: Vec<T>) -> Result<T> {
    ensure!(answers.windows(2).all(|pair| pair[0] == pair[1]), Limit, "two primes disagree");
    Ok(answers.swap_remove(0))
}

impl<'a> ExactSolver<'a> {
    pub fn new(written: &'a Written<'a>, seed: u64) -> Self {
        Self {
            written,
            random: written.random(seed),
            varieties: Vec::new(),
            has_curve: None,
            count: None,
            form: None,
            images: Vec::new(),
            open_classes: None,
        }
    }

    fn variety_modulo_new_prime(&mut self, work: &mut Work) -> Result<Variety<PrimeField>> {
        let field = PrimeField::random(&mut self.random);
        self.variety(&[field], work)
    }

    fn variety(&mut self, fields: &[PrimeField], work: &mut Work) -> Result<Variety<PrimeField>> {
        work.spend(PRIME_COST)?;
        Variety::new(self.written, fields, Random::new(self.random.word()), work)
    }

    /// The answer of [`ExactSolver::has_curve`], if that has succeeded.
    pub fn known_curve(&self) -> Option<bool> {
        self.has_curve
    }

    /// The answer of [`ExactSolver::count`], if that has succeeded.
    pub fn known_count(&self) -> Option<usize> {
        self.count
    }

    /// Whether the solutions are infinitely many.
    pub fn has_curve(&mut self, work: &mut Work) -> Result<bool> {
        if let Some(known) = self.has_curve {
            return Ok(known);
        }
        while self.varieties.len() < WITNESSES {
            let variety = self.variety_modulo_new_prime(work)?;
            self.varieties.push(variety);
        }
        let has_curve = agreed(self.varieties.iter().map(|variety| !variety.is_finite()).collect())?;
        Ok(*self.has_curve.insert(has_curve))
    }

    /// The number of isolated roots, with multiplicity.
    pub fn count(&mut self, work: &mut Work) -> Result<usize> {
        if let Some(known) = self.count {
            return Ok(known);
        }
        self.has_curve(work)?;
        let mut counts = Vec::new();
        for variety in &mut self.varieties {
            variety.isolate(work)?;
            counts.push(variety.count(work)?);
        }
        Ok(*self.count.insert(agreed(counts)?))
    }

    /// The parametrisations of the isolated solutions, which must be as many as were counted.
    fn parametrise(
        &mut self,
        mut variety: Variety<PrimeField>,
        work: &mut Work,
    ) -> Result<Vec<Parametrisation<Element>>> {
        variety.isolate(work)?;
        let is_counted = Some(variety.count(work)?) == self.count;
        ensure!(is_counted, Limit, "two primes disagree");
        let quotient = Quotient::new(&mut variety, work)?;
        let form = match &self.form {
            Some(form) => form,
            None => self.form.insert(separating_form(&quotient, self.written.unknowns(), &mut self.random, work)?),
        };
        FormValues::new(&quotient, form, work)?.parametrisations(&quotient, work)
    }

    /// Adds the image modulo one more prime.
    fn add_image(&mut self, work: &mut Work) -> Result<()> {
        let variety = match self.varieties.pop() {
            Some(variety) => variety,
            None => self.variety_modulo_new_prime(work)?,
        };
        let field = variety.ring.field;
        let found = self.parametrise(variety, work)?;
        let classes = Class::of_each(&found);
        let mut numbers: Vec<_> = found.into_iter().map(flattened).collect();
        if !self.written.is_real() {
            // Only real numbers can be lifted. The images of a number and of its conjugate give those of its two parts.
            let mirrored = self.variety(&[field.conjugate()], work)?;
            let conjugates = self.parametrise(mirrored, work)?;
            agreed(vec![&classes, &Class::of_each(&conjugates)])?;
            for (own, conjugates) in numbers.iter_mut().zip(conjugates) {
                let pairs = own.iter().zip(flattened(conjugates));
                *own = pairs.flat_map(|(&z, conjugate)| field.parts(z, conjugate)).collect();
            }
        }
        if let Some(first) = self.images.first() {
            agreed(vec![&first.classes, &classes])?;
        }
        self.images.push(Image { field, classes, numbers });
        Ok(())
    }

    /// The multiplicities that occur, the lowest first.
    fn classes(&mut self, work: &mut Work) -> Result<Vec<Class>> {
        if self.count(work)? == 0 {
            return Ok(Vec::new());
        }
        while self.images.len() < WITNESSES {
            self.add_image(work)?;
        }
        Ok(self.images[0].classes.clone())
    }

    /// The parametrisation of one of [`ExactSolver::classes`] over the rationals.
    fn lifted(&mut self, index: usize, work: &mut Work) -> Result<Parametrisation<Exact>> {
        let mut numbers = loop {
            let fields: Vec<_> = self.images.iter().map(|image| image.field).collect();
            let images: Vec<_> = self.images.iter().map(|image| &image.numbers[index][..]).collect();
            if let Some(numbers) = lift(&fields, &images, work)? {
                break numbers;
            }
            for _ in 0..(fields.len() as f64 * GROWTH).ceil() as usize {
                self.add_image(work)?;
            }
        };
        if !self.written.is_real() {
            numbers = numbers.chunks(2).map(|parts| Exact::from_parts(parts[0].clone(), &parts[1])).collect();
        }
        let Class { multiplicity, roots } = self.images[0].classes[index];
        let numerators = numbers.split_off(roots + 1).chunks(roots).map(<[Exact]>::to_vec).collect();
        Ok(Parametrisation { multiplicity, eliminant: numbers, numerators })
    }

    /// Whether simple roots may still be missing from a ledger.
    pub fn expects_simple_roots(&self) -> bool {
        self.open_classes.as_ref().is_none_or(|open| open.iter().any(|(_, class)| class.multiplicity == 1))
    }

    /// Gives a ledger the multiple roots, and the simple ones unless it has them all, with proofs if `needs_proofs`. It
    /// stops at a multiplicity with more than `most_roots`. What was found before a failure stays in the ledger.
    pub fn complete(
        &mut self,
        ledger: &mut Ledger,
        most_roots: usize,
        needs_proofs: bool,
        work: &mut Work,
    ) -> Result<()> {
        if self.open_classes.is_none() {
            self.open_classes = Some(self.classes(work)?.into_iter().enumerate().collect());
        }
        let simple_roots = ledger.simple_roots();
        let has_proofs = !needs_proofs || ledger.are_all_proved();
        let open = self.open_classes.get_or_insert_default();
        open.retain(|(_, class)| class.multiplicity > 1 || class.roots != simple_roots || !has_proofs);
        // The highest multiplicities come last. They have the fewest roots, and so as a rule the shortest numbers.
        while let Some(&(index, class)) = self.open_classes.iter().flatten().last()
            && class.roots <= most_roots
        {
            let roots = enclose_roots(&self.lifted(index, work)?, self.written, work)?;
            ledger.replace(class.multiplicity, roots);
            self.open_classes.get_or_insert_default().pop();
        }
        Ok(())
    }

    /// The number of distinct solutions whose conjugates are solutions too; `None` if they are infinitely many.
    pub fn count_with_conjugates(&mut self, work: &mut Work) -> Result<Option<usize>> {
        let mut counts = Vec::new();
        for _ in 0..WITNESSES {
            let field = PrimeField::random(&mut self.random);
            let mut variety = self.variety(&[field, field.conjugate()], work)?;
            counts.push(match variety.count_if_finite(work)? {
                None => None,
                Some(0) => Some(0),
                Some(_) => {
                    let form = random_form(self.written.unknowns(), &mut self.random);
                    Some(FormValues::new(&Quotient::new(&mut variety, work)?, &form, work)?.distinct())
                }
            });
        }
        agreed(counts)
    }
}
