//! An SDF3 actor's load, which is its execution time in one iteration of the graph.

use rustc_hash::FxHashSet;

use super::{Node, walk};
use crate::base::error::Result;
use crate::base::sorting::InOrder;
use crate::base::text::counted;
use crate::files::graph::Graph;
use crate::files::loads::choice::not_found;
use crate::files::notes::quoted;
use crate::files::source::Word;

const ELEMENT: &str = "executionTime";

/// An actor's execution time on one processor.
#[derive(Clone)]
struct Time<'a> {
    phases: Word<'a>,
    is_default: bool,
    /// Whether a later processor is a default too, and takes another time.
    has_rival: bool,
}

/// Gives each actor its time for so many `firings`. The user may name the type of processor.
pub(super) fn read(graph: &mut Graph<'_>, firings: &[f64]) -> Result<()> {
    let named = graph.loads.wanted.name().filter(|name| !name.eq_ignore_ascii_case(ELEMENT));
    let times = times(graph, named)?;
    let (mut rivalled, mut uneven) = (0, 0);
    for (actor, time) in times.iter().enumerate() {
        let Some(time) = time else { continue };
        let (sum, phases) = sum_of_phases(&time.phases, graph)?;
        graph.set_load(actor, sum * (firings[actor] / phases), time.phases.at)?;
        rivalled += usize::from(time.has_rival);
        uneven += usize::from(firings[actor] % phases != 0.0);
    }
    if rivalled > 0 {
        graph.notes.warn(format!(
            "for {} with several default processors, the first gives the load; ⟦load⟧ can name a \
             type of processor",
            counted(rivalled, "actor")
        ));
    }
    if uneven > 0 {
        graph.notes.warn(format!(
            "for {} whose times and rates differ in their phases, the mean time is taken",
            counted(uneven, "actor")
        ));
    }
    let on = named.map_or(String::new(), |name| format!(" on {}", quoted(name)));
    graph.loads.origin =
        Some(format!("each actor's `{ELEMENT}`{on}, times its firings in one iteration"));
    Ok(())
}

/// Each actor's time on the `named` type of processor, else on its default one, else on its first.
fn times<'a>(graph: &Graph<'a>, named: Option<&str>) -> Result<Vec<Option<Time<'a>>>> {
    let mut times: Vec<Option<Time<'a>>> = vec![None; graph.names.len()];
    let (mut actor, mut is_default, mut is_meant) = (None, false, false);
    let mut kinds = FxHashSet::default();
    walk(graph.source, |path, node| {
        let Node::Open(tag) = node else { return Ok(()) };
        match path {
            [.., "actorProperties"] => {
                let [name] = tag.required(["actor"])?;
                actor = graph.known_core(&name.text);
            }
            [.., "actorProperties", "processor"] => {
                let [kind, default] = tag.values(["type", "default"])?;
                let kind = kind.map(|kind| kind.text);
                is_default = default.map_or(Ok(false), |mark| graph.source.mark(&mark))?;
                is_meant = named.is_none_or(|name| {
                    kind.as_ref().is_some_and(|kind| kind.eq_ignore_ascii_case(name))
                });
                // The types only serve a hint, which lists a few.
                kinds.extend(kind.filter(|_| kinds.len() < 100));
            }
            [.., "actorProperties", "processor", ELEMENT] if is_meant => {
                let Some(actor) = actor else { return Ok(()) };
                let [phases] = tag.required(["time"])?;
                match &mut times[actor] {
                    Some(known) if known.is_default || !is_default => {
                        known.has_rival |= is_default && known.phases.text != phases.text;
                    }
                    time => *time = Some(Time { phases, is_default, has_rival: false }),
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    match graph.loads.wanted.name() {
        Some(wanted) if times.iter().all(Option::is_none) => {
            let kinds: Vec<&str> = kinds.iter().map(|it| &**it).in_order_of(|&it| it).collect();
            Err(not_found(wanted, "processor type", kinds.into_iter()))
        }
        _ => Ok(times),
    }
}

/// The sum of a list of times, and its length. As in a rate, `3*2` stands for `2,2,2`.
fn sum_of_phases(list: &Word<'_>, graph: &mut Graph<'_>) -> Result<(f64, f64)> {
    let (mut sum, mut phases, mut at) = (0.0, 0.0, list.at);
    for run in list.text.split(',') {
        let repeated = run.split_once('*').and_then(|(count, each)| {
            Some((count.trim().parse::<u32>().ok().filter(|&count| count > 0)?, each))
        });
        let (count, each) = repeated.unwrap_or((1, run));
        sum += f64::from(count) * graph.load(&Word { text: each.into(), at })?;
        phases += f64::from(count);
        at += run.len() + 1;
    }
    Ok((sum, phases))
}
