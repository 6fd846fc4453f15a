//! Runs the annealing walks, and keeps the mappings that are worth rating.

use itertools::Itertools;
use rand::RngExt;

use super::conflicts::Conflicts;
use super::deadlocks::Deadlocks;
use super::outage_risk::OutageRisk;
use super::response::Response;
use super::tuning::{MOST_SWITCHES_TO_WALK, Walks};
use super::walk::{Find, Walk};
use super::wired::Wired;
use crate::base::control::{Control, Random};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::sorting::InOrder;
use crate::delay::DelayModel;
use crate::design::{Design, MappedDesign};
use crate::mapping::anneal::{Annealer, cooling};
use crate::mapping::limited::ViolationPenalty;
use crate::mapping::problem::{Placed, Problem, ROUNDING};
use crate::mapping::{MapOptions, spare_seats};
use crate::recovery::Survival;
use crate::spares::{Choices, Kept, Objective, Odds, SpareOptions, any_spares, outages};

/// Mappings under the cap on the cost, the most promising first.
#[derive(Default)]
pub(super) struct Found {
    pub reliable: Vec<MappedDesign>,
    pub responsive: Vec<MappedDesign>,
}

/// If the most reliable design `is_settled`, only the responsive ones are sought.
pub(super) fn find(
    design: &Design,
    cheapest: &MappedDesign,
    options: &MapOptions,
    responsive: bool,
    is_settled: bool,
    control: &Control,
) -> Result<Found> {
    if control.stopped().is_some() {
        return Ok(Found::default());
    }
    let problem = &Problem::new(design, &cheapest.network);
    let start = &problem.placed_as(cheapest);
    let annealer = Annealer::new(problem, start, control);
    let Some(annealer) = &annealer.filter(|_| problem.tiles() <= MOST_SWITCHES_TO_WALK) else {
        return Ok(Found::default());
    };
    let delays = &DelayModel::new(cheapest)?;
    let mut walks = Walks::new(cheapest, annealer.proposer.movers.len(), delays, options.effort);
    if !responsive {
        walks.responsive = 0;
    }
    if is_settled {
        walks.reliable = 0;
    }
    let kept = &Kept::of(design, &options.spares)?;
    let choices = &Choices::everywhere(&problem.network, options.spares.diagonals, kept);
    let symmetries = problem.symmetries();
    let unweighted = &problem.flattened(0.0);
    let joint_walks = JointWalks {
        design,
        options,
        problem,
        unweighted,
        start,
        annealer,
        kept,
        choices,
        symmetries,
        walks,
    };

    let count = joint_walks.walks.reliable + joint_walks.walks.responsive;
    control.begin("Searching mappings with spare links", count as u64);
    let turn = control.turns(count);
    let run = |index: usize| joint_walks.walk(index, delays, &turn());
    let mut finds: Vec<Vec<Find>> = parallel::try_map(count, run)?;
    let responsive = joint_walks.shortlist(finds.split_off(joint_walks.walks.reliable).concat());
    let mut reliable = joint_walks.shortlist(finds.concat());
    if options.spares.deadlock_free && !cheapest.recovery().has_tables() {
        reliable.splice(..0, joint_walks.without_deadlock(&reliable, control));
    }
    Ok(Found { reliable, responsive })
}

/// Spare links to set out from: the `kept` ones, and as many more as the budget allows.
pub(in crate::mapping) fn with_any_spares(
    design: &MappedDesign,
    options: &SpareOptions,
    kept: &Kept,
    control: &Control,
) -> Result<MappedDesign> {
    let loose = SpareOptions {
        budget: options.budget.or(Some(usize::MAX)),
        deadlock_free: false,
        under_fault: false,
        method: None,
        objective: Objective::Hops,
        ..*options
    };
    any_spares(design, &loose, kept, &control.silent())
}

struct JointWalks<'a> {
    design: &'a Design,
    options: &'a MapOptions,
    problem: &'a Problem,
    unweighted: &'a Problem,
    /// The cheapest mapping.
    start: &'a Placed,
    annealer: &'a Annealer<'a>,
    kept: &'a Kept,
    choices: &'a Choices,
    symmetries: Vec<Vec<usize>>,
    walks: Walks,
}

impl JointWalks<'_> {
    /// The cost that takes this share of the allowed increase.
    fn cap(&self, share: f64) -> f64 {
        self.start.cost * (1.0 + share * self.options.max_cost_increase / 100.0)
    }

    /// `heat` is the first temperature of the cost, over that at which the layout melts.
    fn plan(&self, cap_share: f64, heat: f64, proposals: usize, finds_kept: usize) -> Walk<'_> {
        // At the end the cap must hold even against the lightest flows.
        const BELOW_FREEZING: f64 = 4.0;
        let Annealer { hot, cold, .. } = *self.annealer;
        Walk {
            problem: self.problem,
            proposer: &self.annealer.proposer,
            unweighted: self.unweighted,
            cap: self.cap(cap_share),
            cooling: cooling((hot * heat).max(cold), cold / BELOW_FREEZING, proposals),
            finds_kept,
            is_frozen: !self.walks.may_melt,
        }
    }

    fn heat(&self, random: &mut Random) -> f64 {
        /// Start temperatures range from three times the melting point down to it, so walks differ.
        const MELTING: [f64; 2] = [3.0, 0.3];
        const FROZEN: f64 = 0.01;
        if self.walks.may_melt { MELTING[0] * MELTING[1].powf(random.random()) } else { FROZEN }
    }

    fn walk(&self, index: usize, delays: &DelayModel, control: &Control) -> Result<Vec<Find>> {
        /// The first random stream, above those that found the cheapest mapping.
        const FIRST_STREAM: u64 = 1000;
        if control.stopped().is_some() {
            return Ok(Vec::new());
        }
        let random = &mut control.random(FIRST_STREAM + index as u64);
        let shares = self.walks.cap_shares;
        // XY routing is not the same turned by a right angle, and neither are its detours.
        let images = &self.symmetries[(index + index / shares.len()) % self.symmetries.len()];
        let tiles = self.start.tiles.iter().map(|&tile| images[tile]).collect();
        let turned = self.problem.place_as_given(self.design, &self.problem.placed(tiles));
        let (share, heat) = (shares[index % shares.len()], self.heat(random));
        let finds = if index < self.walks.reliable {
            let proposals = match self.cap(share) < self.cap(1.0) {
                true => self.walks.proposals_under_a_lower_cap,
                false => self.walks.proposals_each,
            };
            let walk = self.plan(share, heat, proposals, self.walks.finds_kept);
            let wired = with_any_spares(&turned, &self.options.spares, self.kept, control)?;
            let penalty = self.penalty(&wired);
            let failures = self.options.spares.conditions.of(&wired)?;
            match wired.scheme().survival() {
                Survival::EachFlow(rule) => {
                    let conflicts = Conflicts::new(&wired.network, rule, &failures);
                    walk.run(Wired::new(&wired, self.choices, conflicts), penalty, random, control)
                }
                Survival::Connected => {
                    let odds = Odds::new(&wired.network, &failures);
                    let outages = outages(&wired.network, &odds, 3);
                    let risk = OutageRisk::new(&wired.network, &odds, &outages);
                    walk.run(Wired::new(&wired, self.choices, risk), penalty, random, control)
                }
            }
        } else {
            /// A molten layout would be timed at nearly every proposal, and seldom gets back under
            /// a tight cap. Walks this much cooler find quicker designs in a fraction of the time.
            const COOLER: f64 = 0.2;
            let heat = if self.walks.may_melt { heat * COOLER } else { heat };
            let walk = self.plan(share, heat, self.walks.responsive_proposals_each, 1);
            walk.run(Response::new(&turned, delays), self.penalty(&turned), random, control)
        };
        control.advance(1);
        Ok(finds)
    }

    /// Follows the limits of a walk from `design`. One that has no spare links knows of no faults.
    fn penalty(&self, design: &MappedDesign) -> Option<ViolationPenalty> {
        let under_fault = self.options.spares.under_fault && design.spares().next().is_some();
        let penalty = design.has_limits().then(|| ViolationPenalty::new(design, under_fault))?;
        Some(if design.recovery().has_tables() { penalty.lenient() } else { penalty })
    }

    /// The first few designs that can deadlock, each moved until it cannot.
    fn without_deadlock(&self, designs: &[MappedDesign], control: &Control) -> Vec<MappedDesign> {
        const MOST_REPAIRED: usize = 8;
        /// A temperature that lets a walk pass the cost cap for a while, but keeps the layout.
        const HEAT: f64 = 0.3;
        const FIRST_STREAM: u64 = 2000;
        let leaders = &designs[..designs.len().min(MOST_REPAIRED)];
        let repaired = parallel::map(leaders.len(), |index| {
            let design = &leaders[index];
            let goal = Wired::new(design, self.choices, Deadlocks::default());
            let random = &mut control.random(FIRST_STREAM + index as u64);
            let finds = self.plan(1.0, HEAT, self.walks.repair_proposals, 1).run(
                goal,
                self.penalty(design),
                random,
                control,
            );
            finds.into_iter().filter(|find| find.value == 0.0).map(|find| find.design)
        });
        repaired.into_iter().flatten().collect()
    }

    /// A walk only pushes the spare cores about, so they are seated afresh.
    fn seated(&self, found: MappedDesign) -> MappedDesign {
        spare_seats::nearest(self.design, &found.seated_in_order())
    }

    /// The finds that few others beat in both cost and value, the best first.
    fn shortlist(&self, finds: Vec<Find>) -> Vec<MappedDesign> {
        let finds = finds.into_iter().in_order_by(|a, b| a.value.total_cmp(&b.value));
        let finds = finds
            .map(|find| (find.design.minimised_cost(), self.seated(find.design)))
            .filter(|find| find.0 <= self.cap(1.0) * (1.0 + ROUNDING))
            .unique_by(|find| find.1.terminals.clone())
            .collect_vec();
        let kept = finds.iter().enumerate().filter(|(index, find)| {
            let betters = finds[..*index].iter().filter(|better| better.0 <= find.0);
            betters.count() < self.walks.most_betters
        });
        kept.map(|(_, (_, found))| found.clone()).collect()
    }
}
