//! What each choice of spare link does to the limits.
//!
//! One fault needs one spare link at most, that of the dead switch's core. So each choice is judged
//! by itself, and a matching finds spare links that together meet the limits, if any do.
//!
//! The exception is a fault that splits a network with tables, since the cores beyond it need their
//! spare links too. Those faults are read for a few whole assignments, and prove nothing.
//! So is the fault of a shared switch, whose choices are judged as if its cores left together.

use itertools::Itertools;
use rand::RngExt;

use super::choices::{Assignment, Choices, NO_SPARE, SLOTS, Slot};
use super::min_cost::matching;
use super::min_cost::prices::Prices;
use super::{Kept, SpareOptions};
use crate::base::control::Control;
use crate::base::error::{ErrorKind, Result};
use crate::base::probability::rounded_rank;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;
use crate::faults::{Component, FaultSet};
use crate::limits::{LoadTracker, Reading};
use crate::network::{Switch, Terminal};
use crate::recovery::{Damage, PathFinder};

/// A fault, if any, and the alternate of the core that it strikes.
#[derive(Clone, Copy)]
struct Case(Option<Component>, Option<Switch>);

impl Case {
    fn with_damage<T>(self, path_finder: &PathFinder<'_>, work: impl FnOnce(Damage<'_>) -> T) -> T {
        let faults = &FaultSet::of(&path_finder.design().network, self.0);
        let is_struck = |own: Terminal| self.0 == Some(Component::Switch(own.switch));
        work(Damage { faults, alternate: &|own| self.1.filter(|_| is_struck(own)) })
    }
}

/// A mapping's limits with no fault and, if the options ask for that, under each single fault.
pub(crate) struct LimitTable<'a> {
    design: &'a MappedDesign,
    /// The faults on which no spare link has any bearing, each with its loads.
    fixed: Vec<(Case, Reading)>,
    /// The choices and their readings, if the limits hold under faults.
    open: Option<Open>,
    /// Unset if there was no time for the faults.
    is_whole: bool,
}

struct Open {
    choices: Choices,
    /// The loads under each owner's fault, for each of its slots.
    readings: Vec<[Reading; SLOTS]>,
    /// The assignment with the least violation.
    nearest: Assignment,
    /// The readings of the faults that split the network or strike a shared switch, with the `nearest` spare links.
    splits: Vec<Reading>,
}

impl<'a> LimitTable<'a> {
    /// The table of a design to which no search has added spare links. It does not ask whether
    /// they can deadlock, which is left to their own search.
    pub fn new(
        design: &'a MappedDesign,
        options: &SpareOptions,
        control: &Control,
    ) -> Result<Self> {
        let options = SpareOptions { deadlock_free: false, ..*options };
        let choices = || Choices::new(design, &options, &Kept::of_mapped(design, &options)?);
        Self::among(design, options.under_fault.then(choices).transpose()?, control)
    }

    /// The same, or `None` if this mapping has no room for the spare links that are asked for.
    pub fn if_wirable(
        design: &'a MappedDesign,
        options: &SpareOptions,
        control: &Control,
    ) -> Result<Option<Self>> {
        match Self::new(design, options, control) {
            Err(error) if error.kind() == ErrorKind::NoSolution => Ok(None),
            limit_table => limit_table.map(Some),
        }
    }

    pub(super) fn among(
        design: &'a MappedDesign,
        choices: Option<Choices>,
        control: &Control,
    ) -> Result<Self> {
        let fault_free = |reading: Reading, is_whole: bool| {
            Ok(Self { design, fixed: vec![(Case(None, None), reading)], open: None, is_whole })
        };
        let Some(path_finder) = &design.path_finder_in_time(control) else {
            // Shortest paths give an idea of the loads, and nothing is claimed of them.
            return fault_free(LoadTracker::new(&design.rough_path_finder()).fault_free, false);
        };
        let tracker = LoadTracker::new(path_finder);
        let Some(mut choices) = choices else { return fault_free(tracker.fault_free, true) };
        let read = |case: Case| {
            case.with_damage(path_finder, |damage| {
                Some(tracker.read(&path_finder.routed_in_time(damage, control)?))
            })
        };
        let empty = design.network.switches().filter(|&it| choices.owners_at(it).is_empty());
        let faults = empty.map(Component::Switch).chain(tracker.further_faults()).collect_vec();
        let of_fault = |index: usize| {
            let case = Case(Some(faults[index]), None);
            Some((case, read(case)?))
        };
        let of_owner = |owner: usize| {
            let mut row: [Reading; SLOTS] = Default::default();
            for &slot in &choices.owners[owner].allowed {
                row[usize::from(slot)] = read(case_of(&choices, owner, slot))?;
            }
            Some(row)
        };
        let all = control
            .score_each(choices.owners.len(), of_owner)
            .and_then(|readings| Some((readings, control.score_each(faults.len(), of_fault)?)));
        let Some((readings, mut fixed)) = all else { return fault_free(tracker.fault_free, false) };
        fixed.push((Case(None, None), tracker.fault_free));
        let prices =
            Prices::of_violations(readings.len(), |owner, slot| readings[owner][slot].violation);
        let nearest = matching::cheapest(&mut choices, &prices)?.assignment;
        let open = Open { choices, readings, nearest, splits: Vec::new() };
        let mut limit_table = Self { design, fixed, open: Some(open), is_whole: true };
        limit_table.settle_splits(control)?;
        Ok(limit_table)
    }

    /// Takes an assignment that meets the limits, and survives the most faults that split the
    /// network.
    fn settle_splits(&mut self, control: &Control) -> Result<()> {
        const TRIES: u64 = 12;
        /// Far less than any violation, so that it only breaks ties.
        const NOISE: f64 = 1e-4;
        let (design, Some(open)) = (self.design, &mut self.open) else { return Ok(()) };
        let of_owners = open.readings.iter().enumerate().flat_map(|(owner, row)| {
            let fatal = (0..SLOTS).filter(|&slot| row[slot].is_fatal);
            fatal
                .map(|slot| case_of(&open.choices, owner, slot as Slot))
                .find(|case| case.1.is_some())
        });
        let of_others = self.fixed.iter().filter(|it| it.1.is_fatal).map(|it| it.0);
        let in_company = (0..open.readings.len()).filter(|&it| open.choices.is_in_company(it));
        let shared = in_company.map(|owner| case_of(&open.choices, owner, NO_SPARE));
        let faults = of_owners.chain(of_others).chain(shared).filter_map(|case| case.0);
        let faults = faults.unique().collect_vec();
        if faults.is_empty() || !design.recovery().has_tables() {
            return Ok(());
        }
        let mut assignments = vec![open.nearest.clone()];
        for stream in 0..TRIES {
            // Every other try leaves the violations aside, since those may leave no ties.
            let (mut random, weight) = (Control::new().random(stream), (stream % 2) as f64);
            let noise: Vec<[f64; SLOTS]> = open.readings.iter().map(|_| random.random()).collect();
            let prices = Prices::of_violations(noise.len(), |owner, slot| {
                // The cores of one switch lean the same way, since they were read together.
                let first = open.choices.owners_at(open.choices.owners[owner].switch()).start;
                weight * open.readings[owner][slot].violation + NOISE * noise[first][slot]
            });
            assignments.push(matching::cheapest(&mut open.choices.clone(), &prices)?.assignment);
        }
        // A capacity that was found to be the lowest must serve again.
        let pressed = design.pressed();
        if pressed.link_capacity() != design.link_capacity() {
            let limit_table = LimitTable::among(&pressed, Some(open.choices.clone()), control)?;
            assignments.extend(limit_table.open.map(|open| open.nearest));
        }
        let read = |assignment: Assignment| {
            let wired = design.with_alternates(open.choices.alternates(&assignment));
            let path_finder = &wired.path_finder_in_time(control)?;
            let tracker = LoadTracker::new(path_finder);
            let splits = faults
                .iter()
                .map(|&fault| Some(tracker.read(&path_finder.without_in_time(fault, control)?)));
            Some((assignment, splits.collect::<Option<Vec<_>>>()?))
        };
        let rank = |(assignment, splits): &(Assignment, Vec<Reading>)| {
            let violation: f64 = open.chosen(assignment).chain(splits).map(|it| it.violation).sum();
            (
                violation > 0.0,
                splits.iter().filter(|it| it.is_fatal).count(),
                rounded_rank(violation),
            )
        };
        let tried =
            assignments.into_iter().unique().take_while_inclusive(|_| !control.is_overdue());
        match tried.map_while(read).min_by_key(rank) {
            Some(best) => (open.nearest, open.splits) = best,
            None => self.is_whole = false,
        }
        Ok(())
    }

    /// Every fault's reading, with the nearest spare links.
    fn readings(&self) -> impl Iterator<Item = &Reading> {
        let chosen =
            self.open.iter().flat_map(|open| open.chosen(&open.nearest).chain(&open.splits));
        self.fixed.iter().map(|it| &it.1).chain(chosen)
    }

    /// The least violation that any spare links have. It is zero if they meet every limit.
    pub fn violation(&self) -> f64 {
        /// Ranks a mapping whose faults are unread behind any other.
        const UNREAD: f64 = 1e30;
        if !self.is_whole {
            return UNREAD;
        }
        self.readings().map(|reading| reading.violation).sum()
    }

    /// Whether there was time to read every fault.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// The design with those spare links.
    pub fn wired(&self) -> MappedDesign {
        let alternates = self.open.as_ref().map(|open| open.choices.alternates(&open.nearest));
        self.design.with_alternates(alternates.unwrap_or_else(|| self.design.alternates.clone()))
    }

    /// Whether the case breaks a limit, and would on any other paths too.
    fn is_final(path_finder: &PathFinder<'_>, case: Case, reading: &Reading) -> bool {
        reading.violation > 0.0
            && case.with_damage(path_finder, |it| path_finder.cannot_meet_limits(it))
    }

    /// Whether it is proved that no spare links and no paths meet the limits.
    pub fn is_impossible(&self) -> bool {
        let path_finder = &self.design.rough_path_finder();
        self.fixed.iter().rev().any(|(case, reading)| Self::is_final(path_finder, *case, reading))
            || self.open.as_ref().is_some_and(|open| {
                !open.can_avoid(|owner, slot, reading| {
                    !open.choices.is_in_company(owner)
                        && Self::is_final(path_finder, case_of(&open.choices, owner, slot), reading)
                })
            })
    }

    /// The least capacity that the best spare links for it need, on the paths that were read.
    pub fn peak(&self) -> f64 {
        let fixed = self.fixed.iter().map(|it| it.1.peak).fold(0.0, f64::max);
        let Some(open) = self.open.as_ref().filter(|open| open.splits.is_empty()) else {
            return self.readings().map(|reading| reading.peak).fold(0.0, f64::max);
        };
        let heeds_hops = open.can_avoid(|_, _, reading| reading.is_late());
        let peaks = open.readings.iter().flatten().map(|reading| reading.peak.max(fixed));
        let peaks = peaks.in_order_by(f64::total_cmp).dedup().collect_vec();
        let is_too_low = |&most: &f64| {
            !open.can_avoid(|_, _, reading| reading.peak > most || heeds_hops && reading.is_late())
        };
        peaks.get(peaks.partition_point(is_too_low)).or(peaks.last()).copied().unwrap_or(fixed)
    }

    /// Leaves in `choices` only what has the least violation. Says whether all that it took out
    /// is proved to break a limit, since otherwise the best of the rest may not be the best.
    pub(super) fn narrow(&self, choices: &mut Choices) -> bool {
        let Some(open) = &self.open else { return self.is_whole };
        let (path_finder, mut is_proved) = (&self.design.rough_path_finder(), self.is_whole);
        for (position, (owner, row)) in choices.owners.iter_mut().zip(&open.readings).enumerate() {
            let least = row[usize::from(open.nearest[position])].violation;
            owner.allowed.retain(|&slot| {
                let (case, reading) =
                    (case_of(&open.choices, position, slot), &row[usize::from(slot)]);
                is_proved = is_proved
                    && (reading.violation <= least
                        || !open.choices.is_in_company(position)
                            && Self::is_final(path_finder, case, reading));
                reading.violation <= least
            });
        }
        is_proved
    }
}

impl Open {
    /// The readings of the owners that have their switches to themselves.
    fn chosen<'a>(&'a self, assignment: &'a [Slot]) -> impl Iterator<Item = &'a Reading> {
        let alone = (0..assignment.len()).filter(|&owner| !self.choices.is_in_company(owner));
        alone.map(|owner| &self.readings[owner][usize::from(assignment[owner])])
    }

    /// Whether some assignment makes none of the choices that are `barred`.
    fn can_avoid(&self, barred: impl Fn(usize, Slot, &Reading) -> bool) -> bool {
        let prices = Prices::of_violations(self.readings.len(), |owner, slot| {
            f64::from(barred(owner, slot as Slot, &self.readings[owner][slot]))
        });
        let cheapest = matching::cheapest(&mut self.choices.clone(), &prices);
        cheapest.is_ok_and(|it| prices.total(&it.assignment) == Default::default())
    }
}

fn case_of(choices: &Choices, owner: usize, slot: Slot) -> Case {
    let owner = &choices.owners[owner];
    Case(Some(Component::Switch(owner.switch())), owner.alternate(slot))
}
