//! The losses of an adaptive routing over many fault sets (Moriam and Fettweis).

use std::sync::OnceLock;

use itertools::{Itertools, izip};

use super::fault_sets::{Batch, FaultSets};
use super::lanes::{Lanes, Tally};
use super::matrix_estimate::connections;
use super::ratio::Ratio;
use super::reach::TurnGraph;
use super::recurrence::Recurrence;
use super::scenario::Setup;
use crate::base::control::{Control, Status};
use crate::base::parallel;
use crate::faults::Component;
use crate::network::{Switch, Terminal};
use crate::routing::Walker;

/// Shares of the packets whose own switches work.
#[derive(Default)]
pub(super) struct Losses {
    /// Lost by routers that see only their neighbours.
    pub lost: Ratio,
    /// The share of the packets that have no legal path at all.
    pub cut_off: Ratio,
    /// Lost, though the paper's equations count them as connected.
    pub overlooked: Ratio,
    pub stopped: Option<Status>,
}

/// For each fault set of a batch, the shares of all packets: working, lost, cut off and
/// overlooked. The last may be left empty.
type Shares = [Vec<f64>; 4];

pub(super) struct Evaluator<'a> {
    setup: &'a Setup,
    /// Those of the first destinations, as many as fit. The rest are sorted anew for each batch.
    kept: Vec<OnceLock<Recurrence>>,
    /// A minimal routing may only take its own moves, so the recurrence gives its bound too.
    turns: Option<TurnGraph>,
}

impl<'a> Evaluator<'a> {
    pub fn new(setup: &'a Setup) -> Self {
        // A pair takes up to about 120 bytes.
        const MOST_PAIRS_KEPT: usize = 1 << 20;
        let size = setup.network.size();
        Self {
            setup,
            kept: (0..size.min(MOST_PAIRS_KEPT / size)).map(|_| OnceLock::new()).collect(),
            turns: (!setup.routing.is_minimal()).then(|| TurnGraph::new(setup)),
        }
    }

    fn with_recurrence<T>(&self, to: Switch, work: impl FnOnce(&Recurrence) -> T) -> T {
        let sort = || Recurrence::new(self.setup, to);
        match self.kept.get(to.index()) {
            Some(kept) => work(kept.get_or_init(sort)),
            None => work(&sort()),
        }
    }

    /// The mean hops that packets make with no fault.
    pub fn fault_free_hops(&self, control: &Control) -> Result<f64, Status> {
        let each = parallel::try_map::<_, Status>(self.setup.network.size(), |to| {
            control.stopped().map_or(Ok(()), Err)?;
            Ok(self.with_recurrence(Switch::from_index(to), Recurrence::fault_free_hops))
        });
        Ok(each?.into_iter().sum())
    }

    /// Tries batch after batch until `control` stops it. The first batch heeds `patient` instead.
    pub fn losses(
        &self,
        sets: &FaultSets,
        by_walking: bool,
        [control, patient]: [&Control; 2],
    ) -> Result<Losses, Status> {
        /// What the paper overlooks varies far less than the losses, so a fifth of a sample gives
        /// it as closely as the whole gives them.
        const BATCHES_PER_ESTIMATE: u64 = 5;
        let mut losses = Losses::default();
        let batches = sets.batches();
        control.begin("trying fault sets", batches.end * self.setup.network.size() as u64);
        for wave in &batches.chunks(32 * rayon::current_num_threads()) {
            let results: Vec<Result<_, Status>> = parallel::each(&wave.collect_vec(), |&index| {
                let limit = if index == 0 { patient } else { control };
                limit.stopped().map_or(Ok(()), Err)?;
                let batch = sets.batch(index, control);
                let shares = if by_walking {
                    self.walk(&batch)
                } else {
                    let with_estimate = sets.listed || index % BATCHES_PER_ESTIMATE == 0;
                    self.recur(&batch, with_estimate, limit, control)?
                };
                Ok((batch.weights, shares))
            });
            for result in results {
                let (weights, [working, lost, cut_off, overlooked]) = match result {
                    Err(status) if losses.lost.samples == 0 => return Err(status),
                    Err(status) => return Ok(Losses { stopped: Some(status), ..losses }),
                    Ok(batch) => batch,
                };
                for (weight, working, overlooked) in izip!(&weights, &working, overlooked) {
                    losses.overlooked.add(weight * overlooked, weight * working);
                }
                for (weight, working, lost, cut_off) in izip!(weights, working, lost, cut_off) {
                    losses.lost.add(weight * lost, weight * working);
                    losses.cut_off.add(weight * cut_off, weight * working);
                }
            }
        }
        Ok(losses)
    }

    fn recur(
        &self,
        batch: &Batch,
        with_estimate: bool,
        limit: &Control,
        progress: &Control,
    ) -> Result<Shares, Status> {
        let [mut working, mut lost, mut cut_off, mut overlooked] = [(); 4].map(|()| Tally::new());
        let (mut delivers, mut reaches, mut estimates) = (Vec::new(), Vec::new(), Vec::new());
        let matrix = self.turns.as_ref().filter(|_| with_estimate);
        let connected =
            |switch| self.setup.faults.works(Component::Interface(Terminal::sole(switch)));
        for to in self.setup.network.switches() {
            limit.stopped().map_or(Ok(()), Err)?;
            progress.advance(1);
            self.with_recurrence(to, |recurrence| {
                if recurrence.senders.is_empty() {
                    return;
                }
                recurrence.deliveries(batch, &mut delivers);
                match &self.turns {
                    Some(turns) => turns.reach(batch, to, &mut reaches),
                    None => recurrence.possibilities(batch, &mut reaches),
                }
                if let Some(turns) = matrix {
                    connections(
                        self.setup,
                        (recurrence, to),
                        (turns, &reaches),
                        batch,
                        &mut estimates,
                    );
                }
                for sender in &recurrence.senders {
                    let (from, state) = (sender.from, sender.state as usize);
                    let start = self.turns.as_ref().map_or(state, |turns| turns.start(from));
                    let (delivered, reached) = match connected(from) && connected(to) {
                        true => (&delivers[state], &reaches[start]),
                        false => (&Lanes::NONE, &Lanes::NONE),
                    };
                    let ends_up = batch.switches[from.index()] & batch.switches[to.index()];
                    working.add(ends_up, sender.share);
                    lost.add(ends_up & !*delivered, sender.share);
                    cut_off.add(ends_up & !*reached, sender.share);
                    if matrix.is_some() {
                        overlooked
                            .add(ends_up & !*delivered & *reached & estimates[state], sender.share);
                    }
                }
            });
        }
        let overlooked = matrix.map_or(Vec::new(), |_| overlooked.totals());
        Ok([working.totals(), lost.totals(), cut_off.totals(), overlooked])
    }

    /// The same losses from one packet for each pair and fault set. It finds no bound.
    fn walk(&self, batch: &Batch) -> Shares {
        let (setup, network) = (self.setup, &self.setup.network);
        let [mut working, mut lost, cut_off] = [(); 3].map(|()| vec![0.0; batch.weights.len()]);
        for (lane, (working, lost)) in working.iter_mut().zip(&mut lost).enumerate() {
            let switches = network.switches().filter(|at| !batch.switches[at.index()].has(lane));
            let links = network.links().filter(|link| !batch.links[link.index()].has(lane));
            let down = switches.map(Component::Switch).chain(links.map(Component::Link));
            let faults = setup.faults.clone().and(down);
            let walker = Walker { faults: &faults, ..setup.walker() };
            for to in network.switches().filter(|&to| faults.is_up(to)) {
                for (from, share) in setup.demand.senders(to).filter(|it| faults.is_up(it.0)) {
                    *working += share;
                    *lost += share * f64::from(walker.walk(from, to).is_none());
                }
            }
        }
        [working, lost, cut_off, Vec::new()]
    }
}
