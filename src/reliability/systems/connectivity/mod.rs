//! "One connected component reaches enough cores", as a system for the frontier-based construction.
//!
//! A state is a partition of the frontier's switches into blocks that are connected so far, and
//! what the cores met so far ask of the connected component that will be the surviving one: see
//! [`blocks`], or with spare cores [`headcount`]. An empty state has survived already.

mod blocks;
mod headcount;
mod labels;
mod program;
mod steps;
mod window;

use std::sync::Arc;

use blocks::Blocks;
use headcount::{Headcount, Quota};
use program::{Chip, Program};
use steps::{Outcome, State};
pub(in crate::reliability) use window::Window;

use super::system::{System, Variables};
use crate::design::{MappedDesign, Roster};
use crate::reliability::FailureModel;
use crate::reliability::decision::diagram::{WHOLE, WeightId};
use crate::reliability::decision::frontier::Frontier;

/// Returns `None` if the frontier is too wide even to write a state down.
pub(in crate::reliability) fn system(
    design: &MappedDesign,
    failures: &FailureModel,
) -> Option<(Variables, Box<dyn System>)> {
    let roster = Roster::of(design);
    system_of(&Chip {
        network: &design.network,
        is_busy: roster.by_terminal(&design.network),
        roster: design.has_spare_cores().then_some(&roster),
        alternates: &design.alternates,
        can_fail: &|component| failures.can_fail(component),
        is_perfect: &|_| false,
    })
}

fn system_of(chip: &Chip<'_>) -> Option<(Variables, Box<dyn System>)> {
    let (variables, program) = Program::new(chip)?;
    // A state's labels are worked on whole, in as few vector registers as hold them.
    let system = match program.slots {
        ..=16 => with_slots::<16>(chip, program),
        17..=32 => with_slots::<32>(chip, program),
        33..=64 => with_slots::<64>(chip, program),
        _ => with_slots::<128>(chip, program),
    };
    Some((variables, system))
}

fn with_slots<const N: usize>(chip: &Chip<'_>, program: Program) -> Box<dyn System> {
    let work_per_step = N.div_ceil(64);
    let Some(roster) = chip.roster else {
        return Connectivity::boxed(program, Blocks::<N>::new(), work_per_step);
    };
    let spares = roster.spares.iter().map(|&count| count as u8).collect();
    let quota = Quota { spares, kinds: program.counted.clone() };
    Connectivity::boxed(program, Headcount::<N>::new(quota), work_per_step)
}

#[derive(Clone)]
struct Connectivity<S> {
    program: Arc<Program>,
    start: Vec<u32>,
    state: S,
    work_per_step: usize,
}

impl<S: State> Connectivity<S> {
    fn boxed(program: Program, state: S, work_per_step: usize) -> Box<dyn System> {
        let mut start = Vec::new();
        state.store(&mut start);
        Box::new(Self { program: Arc::new(program), start, state, work_per_step })
    }
}

impl<S: State> Frontier for Connectivity<S> {
    fn levels(&self) -> usize {
        self.program.levels.len()
    }

    fn start(&mut self) -> Vec<u32> {
        self.start.clone()
    }

    #[inline]
    fn step(
        &mut self,
        level: usize,
        state: &[u32],
        works: bool,
        next: &mut Vec<u32>,
    ) -> Option<WeightId> {
        let steps = self.program.levels[level][usize::from(works)].as_ref()?;
        if state.is_empty() {
            return Some(WHOLE);
        }
        self.state.load(state);
        for &step in steps {
            match self.state.apply(step) {
                Ok(()) => {}
                Err(Outcome::Survives) => return Some(WHOLE),
                Err(Outcome::Fails) => return None,
            }
        }
        self.state.store(next);
        Some(WHOLE)
    }
}

impl<S: State> System for Connectivity<S> {
    fn boxed_clone(&self) -> Box<dyn System> {
        Box::new(self.clone())
    }

    fn work_per_step(&self) -> usize {
        self.work_per_step
    }

    fn fewest_nodes(&self) -> f64 {
        self.program.fewest_nodes
    }
}
