//! "One connected component reaches every core", as a system for the frontier-based construction.
//!
//! A state is a partition of the frontier's switches into blocks that are connected so far, and
//! what the cores met so far ask of the connected component that will be the surviving one: see
//! [`blocks`]. An empty state has survived already.

mod blocks;
mod program;
mod window;

use std::sync::Arc;

use blocks::{Blocks, Outcome};
use program::{Chip, Program};
pub(in crate::reliability) use window::Window;

use super::system::{System, Variables};
use crate::design::MappedDesign;
use crate::reliability::FailureModel;
use crate::reliability::decision::diagram::{WHOLE, WeightId};
use crate::reliability::decision::frontier::Frontier;

/// Returns `None` if the frontier is too wide even to write a state down.
pub(in crate::reliability) fn system(
    design: &MappedDesign,
    failures: &FailureModel,
) -> Option<(Variables, Box<dyn System>)> {
    system_of(&Chip {
        network: &design.network,
        is_busy: design.busy_cores().values().map(Option::is_some).collect(),
        alternates: &design.alternates,
        can_fail: &|component| failures.can_fail(component),
        is_perfect: &|_| false,
    })
}

fn system_of(chip: &Chip<'_>) -> Option<(Variables, Box<dyn System>)> {
    let (variables, program) = Program::new(chip)?;
    // A state's labels are worked on whole, in as few vector registers as hold them.
    let system: Box<dyn System> = match program.slots {
        ..=16 => Box::new(Connectivity::<16>::new(program)),
        17..=32 => Box::new(Connectivity::<32>::new(program)),
        33..=64 => Box::new(Connectivity::<64>::new(program)),
        _ => Box::new(Connectivity::<128>::new(program)),
    };
    Some((variables, system))
}

#[derive(Clone)]
struct Connectivity<const N: usize> {
    program: Arc<Program>,
    blocks: Blocks<N>,
}

impl<const N: usize> Connectivity<N> {
    fn new(program: Program) -> Self {
        Self { program: Arc::new(program), blocks: Blocks::new() }
    }
}

impl<const N: usize> Frontier for Connectivity<N> {
    fn levels(&self) -> usize {
        self.program.levels.len()
    }

    fn start(&mut self) -> Vec<u32> {
        let mut state = Vec::new();
        Blocks::<N>::new().store(&mut state);
        state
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
        self.blocks.load(state);
        for &step in steps {
            match self.blocks.apply(step) {
                Ok(()) => {}
                Err(Outcome::Survives) => return Some(WHOLE),
                Err(Outcome::Fails) => return None,
            }
        }
        self.blocks.store(next);
        Some(WHOLE)
    }
}

impl<const N: usize> System for Connectivity<N> {
    fn boxed_clone(&self) -> Box<dyn System> {
        Box::new(self.clone())
    }

    fn work_per_step(&self) -> usize {
        N.div_ceil(64)
    }

    fn fewest_nodes(&self) -> f64 {
        self.program.fewest_nodes
    }
}
