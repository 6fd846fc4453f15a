//! Mapping as an integer linear program.
//!
//! A binary puts each core on a tile. An edge's hops are the grid lines that it crosses, which
//! needs a variable for each line instead of one for each pair of tiles. Without such lines, they
//! are the largest difference between its two ends' distances to any one tile.

use good_lp::{Expression, Variable, constraint, variable};
use itertools::Itertools;

use super::exact::{Bounded, bounds};
use super::limited::LimitChecker;
use super::problem::{Placed, Problem, ROUNDING};
use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};
use crate::network::Distances;
use crate::solvers::ilp::Program;

const MOST_CELLS: usize = 50_000;

/// The solver's floats cannot tell costs apart that are closer than this share.
const RESOLUTION: f64 = 1e-6;

/// Asks the solver for a placement cheaper than `start`. If there is none, `start` is proved. With
/// a `checker`, only placements that meet its limits count, and `start` may be [`Placed::nothing`].
pub(super) fn solve(
    problem: &Problem,
    checker: Option<&LimitChecker<'_>>,
    start: Placed,
    control: &Control,
) -> Result<(Bounded, Status)> {
    /// The program knows nothing of faults or of the choice of paths. So an answer may be turned
    /// down, and the solver asked again.
    const MOST_TURNED_DOWN: usize = 100;
    let rows_per_edge =
        if problem.distances.manhattan.is_some() { 1 } else { problem.tiles().div_ceil(16) };
    if (problem.cores() + rows_per_edge * problem.edges.len()) * problem.tiles() > MOST_CELLS {
        return Err(Error::input("the mapping is too large for an ILP")
            .of_setting("strategy")
            .help("use ⟦strategy auto⟧, or ⟦strategy exact⟧ with ⟦time-limit⟧"));
    }
    if start.cost == 0.0 {
        return Ok((Bounded::proved(start), Status::Optimal));
    }
    let (step, blur) = (common_divisor(problem), RESOLUTION * start.cost);
    let (mut turned_down, mut doubt) = (Vec::new(), f64::INFINITY);
    let (found, status) = loop {
        let highest = start.cost - step.max(blur) / 2.0;
        let (found, status) = cheapest(problem, checker, highest, &turned_down, control)?;
        let ruling =
            found.as_ref().zip(checker).map_or(Some(true), |(it, checker)| checker.rule(it, true));
        let Some(wrong) = found.clone().filter(|_| ruling != Some(true)) else {
            break (found, status);
        };
        if status != Status::Optimal || turned_down.len() == MOST_TURNED_DOWN {
            break (None, status.max(Status::Heuristic));
        }
        doubt = if ruling.is_none() { doubt.min(wrong.cost) } else { doubt };
        turned_down.push(wrong);
    };
    let best = found.into_iter().fold(start, Placed::cheaper);
    let bounded = match status {
        Status::Optimal if step >= blur || best.is_nothing() => Bounded::proved(best),
        Status::Optimal => Bounded { bound: best.cost - blur, best },
        _ => Bounded::unproved(problem, best),
    };
    Ok((Bounded { bound: bounded.bound.min(doubt), ..bounded }, status.max(Status::Heuristic)))
}

/// The cheapest placement that costs at most `highest`, and is none of those `turned_down`.
fn cheapest(
    problem: &Problem,
    checker: Option<&LimitChecker<'_>>,
    highest: f64,
    turned_down: &[Placed],
    control: &Control,
) -> Result<(Option<Placed>, Status)> {
    let mut program = Program::default();
    let on = (0..problem.cores())
        .map(|_| program.variables.add_vector(variable().binary(), problem.tiles()))
        .collect_vec();
    assign(
        problem,
        &on,
        &checker.map_or_else(|| problem.symmetries(), LimitChecker::symmetries),
        &mut program,
    );
    checker.iter().for_each(|checker| keep_within_limits(checker, &on, &mut program));
    for placed in turned_down {
        let same: Expression = on.iter().zip(&placed.tiles).map(|(own, &tile)| own[tile]).sum();
        program.constraints.push(constraint!(same <= problem.cores() as f64 - 1.0));
    }
    let hops = problem
        .edges
        .iter()
        .map(|edge| edge_hops(problem, edge.ends.map(|core| on[core].as_slice()), &mut program))
        .collect_vec();
    let mut unclaimed = problem.edges.iter().map(|edge| edge.volume).collect_vec();
    for cycle in bounds::odd_cycles(problem, &problem.edges, &mut unclaimed) {
        program.constraints.push(constraint!(
            cycle.edges.iter().map(|&edge| hops[edge]).sum::<Expression>()
                >= (cycle.edges.len() * problem.distances.shells.least + 1) as f64
        ));
    }
    let unit = highest / 1e4;
    program.objective =
        problem.edges.iter().zip(&hops).map(|(edge, &hops)| edge.volume / unit * hops).sum();
    program.constraints.push(constraint!(program.objective.clone() <= highest / unit));
    let outcome = program.solve(on.concat(), control)?;
    let found = outcome.answer.and_then(|answer| {
        answer
            .chunks(problem.tiles())
            .map(|own| own.iter().position(|&is_on| is_on))
            .collect::<Option<Vec<_>>>()
    });
    Ok((found.map(|tiles| problem.placed(tiles)), outcome.status))
}

fn keep_within_limits(checker: &LimitChecker<'_>, on: &[Vec<Variable>], program: &mut Program) {
    let (problem, flows) = (checker.problem, &checker.design.application.flows);
    for (own, barred) in on.iter().zip(checker.barred_tiles()) {
        program.constraints.extend(barred.into_iter().map(|tile| constraint!(own[tile] == 0)));
    }
    for (flow, tile) in
        flows.iter().filter(|flow| flow.max_hops.is_some()).cartesian_product(0..problem.tiles())
    {
        let near = (0..problem.tiles())
            .filter(|&other| other != tile && flow.hops_over(problem.hops(tile, other)) == 0);
        let near: Expression = near.map(|other| on[flow.to.index()][other]).sum();
        program.constraints.push(constraint!(on[flow.from.index()][tile] <= near));
    }
    for bottleneck in checker.bottlenecks() {
        let mut load = Expression::default();
        for flow in flows {
            let sends: Expression =
                bottleneck.senders.ones().map(|it| on[flow.from.index()][it]).sum();
            let receives: Expression =
                bottleneck.receivers.ones().map(|it| on[flow.to.index()][it]).sum();
            let crosses = program.variables.add(variable().clamp(0, 1));
            program.constraints.push(constraint!(crosses + 1 >= sends + receives));
            load += flow.volume / bottleneck.room * crosses;
        }
        program.constraints.push(constraint!(load <= 1.0 + RESOLUTION));
    }
}

/// One tile for each core, at most one core on a tile, the pins, `allowed`, and no mirror images.
fn assign(
    problem: &Problem,
    on: &[Vec<Variable>],
    symmetries: &[Vec<usize>],
    program: &mut Program,
) {
    for (core, (own, pin)) in on.iter().zip(&problem.pins).enumerate() {
        let barred = problem.confinement.of(core).into_iter().flat_map(|own| own.zeroes());
        program.constraints.extend(barred.map(|tile| constraint!(own[tile] == 0)));
        program.constraints.push(constraint!(own.iter().sum::<Expression>() == 1));
        program.constraints.extend(pin.map(|tile| constraint!(own[tile] == 1)));
    }
    program.constraints.extend(
        (0..problem.tiles())
            .map(|tile| constraint!(on.iter().map(|own| own[tile]).sum::<Expression>() <= 1)),
    );
    if let Some(busiest) =
        problem.loose_cores().max_by(|&a, &b| problem.traffic(a).total_cmp(&problem.traffic(b)))
    {
        let mirrored = (0..problem.tiles())
            .filter(|&tile| symmetries.iter().any(|images| images[tile] < tile));
        program.constraints.extend(mirrored.map(|tile| constraint!(on[busiest][tile] == 0)));
    }
}

/// A variable that is at least the distance between two cores.
fn edge_hops(problem: &Problem, ends: [&[Variable]; 2], program: &mut Program) -> Variable {
    let least = problem.distances.shells.least as f64;
    let hops = program.variables.add(variable().min(least));
    if problem.distances.manhattan.is_some() {
        let crossed = lines_crossed(problem, ends, program);
        program.constraints.push(constraint!(hops >= crossed));
    } else {
        for pivot in 0..problem.tiles() {
            let gaps = (0..problem.tiles())
                .map(|tile| problem.distance(pivot, tile) * (ends[0][tile] - ends[1][tile]));
            program.constraints.push(constraint!(hops >= gaps.sum::<Expression>()));
        }
    }
    // Two cores that are not on a closest pair of tiles are at least one further apart.
    let mut unmatched = Expression::default();
    for tile in 0..problem.tiles() {
        let lonely = program.variables.add(variable().clamp(0, 1));
        program.constraints.push(constraint!(
            lonely
                >= ends[0][tile]
                    - problem.closest(tile).map(|other| ends[1][other]).sum::<Expression>()
        ));
        unmatched += lonely;
    }
    program.constraints.push(constraint!(hops >= unmatched + least));
    hops
}

fn lines_crossed(problem: &Problem, ends: [&[Variable]; 2], program: &mut Program) -> Expression {
    let mut crossed = Expression::default();
    for (axis, size) in problem.sides().into_iter().enumerate() {
        for line in 1..size as i32 {
            let before = (0..problem.tiles()).filter(|&tile| problem.positions[tile][axis] < line);
            let apart: Expression = before.map(|tile| ends[0][tile] - ends[1][tile]).sum();
            let crosses = program.variables.add(variable().clamp(0, 1));
            program
                .constraints
                .extend([constraint!(crosses >= apart.clone()), constraint!(crosses >= -apart)]);
            crossed += crosses;
        }
    }
    crossed
}

/// What every cost is a multiple of, if the volumes have at most three decimals; else zero.
fn common_divisor(problem: &Problem) -> f64 {
    const SCALE: f64 = 1000.0;
    let Distances { unit, grain, .. } = problem.distances;
    let scaled = problem.edges.iter().map(|edge| edge.volume / unit * SCALE);
    let mut whole = scaled.map(|volume| {
        ((volume - volume.round()).abs() <= ROUNDING * volume && volume < 1e18)
            .then_some(volume.round() as u64)
    });
    whole.fold_options(0, num_integer::gcd).unwrap_or(0) as f64 / SCALE * unit * grain
}
