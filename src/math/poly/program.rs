//! Coefficients as a straight-line program in the parameters, so that shared subexpressions are computed once.
//!
//! Slot 0 holds one and the next slots hold the inputs. Each node fills one more slot with a sum of products.

use crate::math::base::number::Field;
use crate::math::base::residue::Residue;
use crate::math::numbers::exact::Exact;
use num_complex::Complex64;

/// A number as the nearest double, and exactly modulo the prime.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant {
    pub value: Complex64,
    pub residue: Residue,
}

impl Constant {
    /// `None` past the range of normal doubles.
    pub fn nearest(value: &Exact) -> Option<Self> {
        Some(Self { value: value.rounded()?, residue: value.residue() })
    }

    /// Whether rounding it lost nothing.
    pub fn is_double(&self) -> bool {
        Residue::from_complex(self.value) == self.residue
    }
}

impl From<Complex64> for Constant {
    fn from(value: Complex64) -> Self {
        Self { value, residue: Residue::from_complex(value) }
    }
}

/// `scale * slots[left] * slots[right]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Product {
    pub scale: Constant,
    pub left: u32,
    pub right: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The number of inputs.
    pub inputs: usize,
    pub nodes: Vec<Vec<Product>>,
    /// The slot of each coefficient.
    pub outputs: Vec<u32>,
}

impl Program {
    /// The program whose inputs are the coefficients themselves.
    pub fn identity(count: usize) -> Self {
        Self { inputs: count, nodes: Vec::new(), outputs: (1..=count as u32).collect() }
    }

    /// The program without inputs whose outputs are these numbers.
    pub fn constants(values: impl IntoIterator<Item = Constant>) -> Self {
        let nodes: Vec<_> = values.into_iter().map(|scale| vec![Product { scale, left: 0, right: 0 }]).collect();
        Self { inputs: 0, outputs: (1..=nodes.len() as u32).collect(), nodes }
    }

    pub fn is_real(&self) -> bool {
        self.nodes.iter().flatten().all(|product| product.scale.value.im == 0.0)
    }

    /// Whether every slot is filled before it is read, and every constant is finite.
    pub fn is_valid(&self) -> bool {
        let fits = |product: &Product, filled: usize| {
            product.left.max(product.right) as usize <= filled && product.scale.value.is_finite()
        };
        self.nodes.iter().enumerate().all(|(k, node)| node.iter().all(|product| fits(product, self.inputs + k)))
            && self.outputs.iter().all(|&slot| slot as usize <= self.inputs + self.nodes.len())
    }

    /// Drops the nodes that no output depends on.
    pub fn without_dead_nodes(mut self) -> Self {
        let first = 1 + self.inputs;
        let mut is_live: Vec<bool> = (0..first + self.nodes.len()).map(|slot| slot < first).collect();
        for &slot in &self.outputs {
            is_live[slot as usize] = true;
        }
        for (k, node) in self.nodes.iter().enumerate().rev() {
            if is_live[first + k] {
                for product in node {
                    is_live[product.left as usize] = true;
                    is_live[product.right as usize] = true;
                }
            }
        }
        // The new slot of a live one is the number of live slots before it.
        let mut moved = Vec::new();
        let mut next = 0;
        for &is_kept in &is_live {
            moved.push(next);
            next += u32::from(is_kept);
        }
        let mut is_node_live = is_live[first..].iter();
        self.nodes.retain(|_| is_node_live.next() == Some(&true));
        let factors = self.nodes.iter_mut().flatten().flat_map(|product| [&mut product.left, &mut product.right]);
        for slot in factors.chain(&mut self.outputs) {
            *slot = moved[*slot as usize];
        }
        self
    }

    /// Runs the program modulo the prime.
    pub fn residues(&self, inputs: &[Residue]) -> Vec<Residue> {
        let mut slots = [&[Residue::one()], inputs].concat();
        for node in &self.nodes {
            let term = |p: &Product| p.scale.residue * slots[p.left as usize] * slots[p.right as usize];
            slots.push(node.iter().fold(Residue::zero(), |sum, product| sum + term(product)));
        }
        self.outputs.iter().map(|&slot| slots[slot as usize]).collect()
    }
}
