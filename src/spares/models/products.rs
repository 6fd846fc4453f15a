//! Reliability as a function of the assignment: a sum of products of one-owner factors.
//!
//! A spare link matters only when its own switch is out of service, so a fault set's chance of
//! being survived is a product with one factor for each such switch.

use std::hint::select_unpredictable;

use rustc_hash::FxHashMap;

use crate::spares::choices::{Choices, SLOTS, Slot};

/// A value for each of one owner's slots.
pub(in crate::spares) type Values = [f64; SLOTS];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::spares) struct Factor {
    pub owner: u32,
    values: u32,
}

pub(in crate::spares) struct Product {
    pub coefficient: f64,
    /// The factors, by rising owner. There is at least one.
    pub factors: Vec<Factor>,
}

/// The part of a sum that depends on the assignment.
pub(in crate::spares) struct Products {
    pub products: Vec<Product>,
    /// The part of the sum that is the same for every assignment.
    pub constant: f64,
    values: Vec<Values>,
    /// For each owner, the products that it is in, each with its own factor there.
    by_owner: Vec<Vec<(u32, Factor)>>,
    value_ids: FxHashMap<[u64; SLOTS], u32>,
    product_ids: FxHashMap<Vec<Factor>, usize>,
}

impl Products {
    pub fn new(owners: usize) -> Self {
        let by_owner = vec![Vec::new(); owners];
        Self {
            products: Vec::new(),
            constant: 0.0,
            values: Vec::new(),
            by_owner,
            value_ids: FxHashMap::default(),
            product_ids: FxHashMap::default(),
        }
    }

    /// Adds a product, given by rising owner. A factor of no owner has its value at slot 0.
    pub fn add(
        &mut self,
        choices: &Choices,
        mut coefficient: f64,
        given: impl IntoIterator<Item = (Option<usize>, Values)>,
    ) {
        let mut factors = Vec::new();
        for (owner, values) in given {
            let allowed = owner.map_or([0].as_slice(), |owner| &choices.owners[owner].allowed);
            let value = |slot: &Slot| values[usize::from(*slot)];
            let largest = allowed.iter().map(value).fold(0.0, f64::max);
            coefficient *= largest;
            if let Some(owner) = owner.filter(|_| allowed.iter().any(|slot| value(slot) != largest))
            {
                // Scaled alike, more factors are equal and more products merge.
                let mut scaled = [0.0; SLOTS];
                allowed.iter().for_each(|slot| scaled[usize::from(*slot)] = value(slot) / largest);
                let id = self.value_ids.entry(scaled.map(f64::to_bits)).or_insert_with(|| {
                    self.values.push(scaled);
                    self.values.len() as u32 - 1
                });
                factors.push(Factor { owner: owner as u32, values: *id });
            }
        }
        if factors.is_empty() || coefficient == 0.0 {
            self.constant += coefficient;
            return;
        }
        let index = *self.product_ids.entry(factors).or_insert_with_key(|factors| {
            factors.iter().for_each(|&factor| {
                self.by_owner[factor.owner as usize].push((self.products.len() as u32, factor))
            });
            self.products.push(Product { coefficient: 0.0, factors: factors.clone() });
            self.products.len() - 1
        });
        self.products[index].coefficient += coefficient;
    }

    pub fn values(&self, factor: Factor) -> &Values {
        &self.values[factor.values as usize]
    }

    fn value(&self, product: &Product, assignment: &[Slot]) -> f64 {
        product.factors.iter().fold(product.coefficient, |value, &factor| {
            value * self.values(factor)[usize::from(assignment[factor.owner as usize])]
        })
    }

    /// The sum, without its constant.
    pub fn total(&self, assignment: &[Slot]) -> f64 {
        self.products.iter().map(|product| self.value(product, assignment)).sum()
    }

    /// What the sum would gain if `owner` took `slot`.
    pub fn gain(&self, owner: usize, slot: Slot, assignment: &[Slot]) -> f64 {
        let [old, new] = [assignment[owner], slot].map(usize::from);
        let gain = |&(index, own): &(u32, Factor)| {
            let change = self.values(own)[new] - self.values(own)[old];
            let Product { coefficient, factors } = &self.products[index as usize];
            let value = |factor: Factor| {
                let value = self.values(factor)[usize::from(assignment[factor.owner as usize])];
                select_unpredictable(factor.owner == own.owner, change, value)
            };
            match factors[..] {
                [first, second] => coefficient * value(first) * value(second),
                // A long product costs more than a branch that cannot be foreseen.
                _ if change == 0.0 => 0.0,
                _ => factors.iter().fold(*coefficient, |product, &it| product * value(it)),
            }
        };
        self.by_owner[owner].iter().map(gain).sum()
    }
}

/// The sum over all the fault sets that some assignment survives.
pub(in crate::spares) struct Enumeration {
    pub products: Products,
    /// The sum with its constant, times this, bounds the reliability without interfaces from above.
    pub scale: f64,
    /// Whether that bound is the reliability itself.
    pub is_tight: bool,
}

impl Enumeration {
    /// The bound 1, which leaves every assignment to be scored by the real model.
    pub fn of_nothing(owners: usize) -> Self {
        Self {
            products: Products { constant: 1.0, ..Products::new(owners) },
            scale: 1.0,
            is_tight: false,
        }
    }
}
