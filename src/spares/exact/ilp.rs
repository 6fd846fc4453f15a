//! The choice of spare links as an integer linear program.

use good_lp::{Expression, Variable, constraint, variable};
use itertools::Itertools;

use crate::base::control::{Control, Status};
use crate::base::error::Result;
use crate::solvers::ilp::Program;
use crate::spares::choices::{Assignment, Choices, NO_SPARE, Slot};
use crate::spares::min_cost::prices::Prices;
use crate::spares::models::products::{Factor, Products};

/// The solver's assignment if it found one, and how it ended.
pub(in crate::spares) type Solved = (Option<Assignment>, Status);

/// A binary variable for each allowed choice, under the constraints of an assignment.
struct Model<'a> {
    choices: &'a Choices,
    program: Program,
    picks: Vec<Vec<(Slot, Variable)>>,
}

impl<'a> Model<'a> {
    fn new(choices: &'a Choices) -> Self {
        let mut program = Program::default();
        let mut arriving = vec![Vec::new(); choices.switches];
        let mut picks = Vec::new();
        for owner in &choices.owners {
            let own = owner
                .allowed
                .iter()
                .map(|&slot| (slot, program.variables.add(variable().binary())))
                .collect_vec();
            program
                .constraints
                .push(constraint!(own.iter().map(|pick| pick.1).sum::<Expression>() == 1));
            for (alternate, pick) in
                own.iter().filter_map(|&(slot, pick)| Some((owner.alternate(slot)?, pick)))
            {
                arriving[alternate.index()].push(pick);
            }
            picks.push(own);
        }
        program.constraints.extend(
            arriving
                .iter()
                .filter(|picks| picks.len() > choices.ports)
                .map(|picks| constraint!(picks.iter().sum::<Expression>() <= choices.ports as f64)),
        );
        let without = picks
            .iter()
            .flatten()
            .filter(|pick| pick.0 == NO_SPARE)
            .map(|pick| pick.1)
            .collect_vec();
        if !without.is_empty() {
            program.constraints.push(constraint!(
                without.iter().sum::<Expression>() == (choices.owners.len() - choices.links) as f64
            ));
        }
        Self { choices, program, picks }
    }

    fn sum(&self, owner: usize, weight: impl Fn(Slot) -> f64) -> Expression {
        self.picks[owner]
            .iter()
            .filter(|pick| weight(pick.0) != 0.0)
            .map(|&(slot, pick)| weight(slot) * pick)
            .sum()
    }

    fn solve(self, control: &Control) -> Result<Solved> {
        let outcome = self
            .program
            .solve(self.picks.iter().flatten().map(|pick| pick.1).collect(), control)?;
        let slots = self.picks.iter().flatten().map(|pick| pick.0);
        let assignment = outcome
            .answer
            .map(|answer| slots.zip(answer).filter(|pick| pick.1).map(|pick| pick.0).collect_vec());
        Ok((
            assignment.filter(|assignment| assignment.len() == self.choices.owners.len()),
            outcome.status,
        ))
    }
}

/// Minimises each part of the price in turn, holding the earlier parts at their optimum.
pub(in crate::spares) fn cheapest(
    choices: &Choices,
    prices: &Prices,
    control: &Control,
) -> Result<Solved> {
    // The solver works in floats, so each part is scaled to this size and held with this slack.
    const SCALE: f64 = 1e4;
    const SLACK: f64 = 1e-6;
    let owners = 0..choices.owners.len();
    let amount = |part: usize, owner: usize, slot: Slot| {
        let least = choices.owners[owner]
            .allowed
            .iter()
            .map(|&other| prices.of(owner, other).0[part])
            .min();
        (prices.of(owner, slot).0[part] - least.unwrap_or(0)) as f64
    };
    let (mut held, mut solved): (Vec<(usize, f64, f64)>, Solved) =
        (Vec::new(), (None, Status::Optimal));
    for part in 0..3 {
        let amounts = owners.clone().flat_map(|owner| {
            choices.owners[owner].allowed.iter().map(move |&slot| amount(part, owner, slot))
        });
        let unit = amounts.fold(0.0, f64::max) / SCALE;
        // If no part tells any choices apart, the solver still finds an assignment.
        if unit == 0.0 && (part < 2 || solved.0.is_some()) {
            continue;
        }
        let unit = if unit == 0.0 { 1.0 } else { unit };
        let mut model = Model::new(choices);
        let total = |model: &Model<'_>, part: usize, unit: f64| {
            owners
                .clone()
                .map(|owner| model.sum(owner, |slot| amount(part, owner, slot) / unit))
                .sum::<Expression>()
        };
        model.program.objective = total(&model, part, unit);
        for &(part, unit, most) in &held {
            let bound = constraint!(total(&model, part, unit) <= most + SLACK);
            model.program.constraints.push(bound);
        }
        let (answer, status) = model.solve(control)?;
        solved = (answer.or(solved.0), status);
        let (Some(assignment), Status::Optimal) = &solved else { break };
        held.push((
            part,
            unit,
            assignment
                .iter()
                .enumerate()
                .map(|(owner, &slot)| amount(part, owner, slot) / unit)
                .sum(),
        ));
    }
    Ok(solved)
}

/// Maximises a sum of products. A product of two factors gets a variable for each pair of
/// their values, which the objective's sign pushes against the right bound.
pub(in crate::spares) fn most_reliable(
    choices: &Choices,
    products: &Products,
    control: &Control,
) -> Result<Solved> {
    let mut model = Model::new(choices);
    let unit = products
        .products
        .iter()
        .filter(|product| product.factors.len() == 2)
        .map(|product| product.coefficient.abs())
        .filter(|&size| size > 0.0)
        .reduce(f64::max)
        .unwrap_or(1.0);
    let classes = |model: &Model<'_>, factor: Factor| {
        let values = products.values(factor);
        let distinct =
            values.iter().copied().filter(|&value| value > 0.0).unique_by(|value| value.to_bits());
        distinct
            .map(|value| {
                (
                    value,
                    model.sum(factor.owner as usize, |slot| {
                        f64::from(values[usize::from(slot)] == value)
                    }),
                )
            })
            .collect_vec()
    };
    for product in products.products.iter().filter(|product| product.coefficient != 0.0) {
        let gain = product.coefficient / unit;
        if product.factors.len() > 2 {
            let classes =
                product.factors.iter().map(|&factor| classes(&model, factor)).collect_vec();
            add_long_product(&mut model.program, gain, classes);
            continue;
        }
        let first = classes(&model, product.factors[0]);
        let Some(second) = product.factors.get(1).map(|&factor| classes(&model, factor)) else {
            model.program.objective -=
                first.into_iter().map(|(value, holds)| gain * value * holds).sum::<Expression>();
            continue;
        };
        let Program { variables, constraints, objective } = &mut model.program;
        let both = first
            .iter()
            .map(|_| variables.add_vector(variable().clamp(0, 1), second.len()))
            .collect_vec();
        for ((row, one), (column, other)) in
            first.iter().enumerate().cartesian_product(second.iter().enumerate())
        {
            *objective -= gain * one.0 * other.0 * both[row][column];
            if gain < 0.0 {
                constraints
                    .push(constraint!(both[row][column] + 1 >= one.1.clone() + other.1.clone()));
            }
        }
        if gain > 0.0 {
            constraints.extend(
                both.iter()
                    .zip(first)
                    .map(|(row, one)| constraint!(row.iter().sum::<Expression>() <= one.1)),
            );
            constraints.extend(second.into_iter().enumerate().map(|(column, other)| {
                constraint!(both.iter().map(|row| row[column]).sum::<Expression>() <= other.1)
            }));
        }
    }
    model.solve(control)
}

/// One variable for each combination of the factors' values. Few products are this long.
fn add_long_product(program: &mut Program, gain: f64, classes: Vec<Vec<(f64, Expression)>>) {
    for combination in classes.into_iter().multi_cartesian_product() {
        let all = program.variables.add(variable().clamp(0, 1));
        let (values, holds): (Vec<f64>, Vec<Expression>) = combination.into_iter().unzip();
        program.objective -= gain * values.iter().product::<f64>() * all;
        if gain > 0.0 {
            program.constraints.extend(holds.into_iter().map(|one| constraint!(all <= one)));
        } else {
            let others = values.len() as f64 - 1.0;
            program
                .constraints
                .push(constraint!(all + others >= holds.into_iter().sum::<Expression>()));
        }
    }
}
