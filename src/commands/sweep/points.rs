//! Runs a plan's points, in shards.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};

use serde_json::{Value, json};

use super::plan::{Plan, Point};
use super::store::{Record, Store};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::spelling::Spelling;
use crate::commands::request;
use crate::design::Design;
use crate::exploration::{Price, Scorer};
use crate::mapping::map;
use crate::reliability::ReliabilityModel;
use crate::reports::spares::scored_json;
use crate::reports::{merged, price};
use crate::spares::choose_spares;

/// The I-th of N parts of a plan, counted from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

impl request::Value for Shard {
    fn parse(text: &str) -> Result<Self> {
        let parts = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        parts.filter(|shard| (1..=shard.count).contains(&shard.index)).ok_or_else(|| {
            Error::input(format!("`{text}` is not a shard"))
                .help("write I/N with I from 1 to N, such as 3/8")
        })
    }
}

/// What one run did of its shard.
pub(crate) struct Work {
    pub wanted: usize,
    pub reused: usize,
    pub computed: usize,
}

/// Runs and saves the shard's points that `store` lacks, until they are done or `control` stops.
pub(crate) fn run<'a>(
    plan: &'a Plan,
    shard: Shard,
    store: &Store,
    control: &Control,
) -> Result<Work> {
    let own = (shard.index - 1..plan.points()).step_by(shard.count);
    let mut pending = Vec::new();
    for index in own.clone() {
        pending.extend(store.load(&plan.point(index))?.is_none().then_some(index));
    }
    control.begin("Sweeping", pending.len() as u64);
    let next = AtomicUsize::new(0);
    // Each worker has a pool of its own. In a shared one a thread would start new points while it
    // waits, and hold many unfinished at once.
    let workers = rayon::current_num_threads().min(pending.len());
    let threads = rayon::current_num_threads() / workers.max(1);
    let work = |finished: SyncSender<(Point<'a>, Record)>| -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(|cause| Error::failed(format!("cannot start a thread: {cause}")))?;
        while let Some(&index) = pending
            .get(next.fetch_add(1, Ordering::Relaxed))
            .filter(|_| control.stopped().is_none())
        {
            let point = plan.point(index);
            let own = control.apart(plan.time_limit).seed(point.seed);
            let record = pool.install(|| record(&point, &own));
            // A point that was cut short is not the point's result.
            if own.is_interrupted() || finished.send((point, record)).is_err() {
                break;
            }
        }
        Ok(())
    };
    let mut computed = 0;
    std::thread::scope(|scope| {
        // This thread saves, so that no worker waits for the disk.
        let (sender, finished) = sync_channel(0);
        let running: Vec<_> = std::iter::repeat_n(sender, workers)
            .map(|sender| scope.spawn(|| work(sender)))
            .collect();
        for (point, record) in finished {
            store.save(&point, &record)?;
            computed += 1;
            control.advance(1);
        }
        running.into_iter().try_for_each(|worker| {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })?;
    Ok(Work { wanted: own.len(), reused: own.len() - pending.len(), computed })
}

fn record(point: &Point<'_>, control: &Control) -> Record {
    let design = point.input.design.clone().changed(point.changes);
    let network = design.as_ref().unwrap_or(&point.input.design).network().ok();
    let mesh = point.changes.size.map(|size| size.to_string());
    let settings = json!({
        "application": point.input.name,
        "mesh": mesh.or(network.map(|network| network.shape().size_in_words())),
        "strategy": point.options.strategy,
        "objective": point.options.spares.objective,
        "budget": point.options.spares.budget.map_or(json!("all"), |budget| json!(budget)),
        "seed": point.seed,
        "point": point.key,
    });
    let outcome = design.and_then(|design| figures(&design, point, control)).unwrap_or_else(
        |error| json!({"status": "failed", "error": Spelling::Flags.of(error.message())}),
    );
    let mut row = merged([settings, outcome]);
    let design = row.as_object_mut().and_then(|row| row.shift_remove("design"));
    Record::new(row, design.unwrap_or_default())
}

/// What `map` and then `spares` give.
fn figures(design: &Design, point: &Point<'_>, control: &Control) -> Result<Value> {
    let mapping = map(design, &point.options, &control.share(0.6))?;
    let mut choice =
        choose_spares(&mapping.design, &point.options.spares.briefly(), &control.share(0.7))?;
    if point.options.lowest_capacity {
        choice.tighten(&point.options.spares, control)?;
    }
    let scorer = Scorer::new(&choice.design, point.options.spares)?;
    let model = ReliabilityModel::for_search(&choice.design, &scorer.failures, control);
    let verdicts = json!({
        "status": choice.status,
        "mapping_status": mapping.status,
        "spare_links": choice.design.spares().count(),
        "violations": choice.limits.violations.len(),
        "baseline": model.baseline(),
        "deadlock_free": choice.design.deadlocking_faults(control).map(|faults| faults.is_empty()),
    });
    Ok(merged([
        verdicts,
        price::json(&Price::of(&model, control)?),
        scored_json(&scorer.with_reliability(&choice.design, model.reliability(), control)),
    ]))
}
