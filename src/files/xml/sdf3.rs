//! SDF3's synchronous and cyclo-static dataflow graphs. Actors are cores, and a channel's volume
//! is its tokens in one iteration of the graph, times their size.

use std::borrow::Cow;

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::CheckedMul;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::{Node, Tag, sdf3_loads, walk};
use crate::base::error::{Error, Result};
use crate::base::text::{counted, near_match};
use crate::files::graph::{CoreId, Graph, Volume};
use crate::files::limits::check_flow_marks;
use crate::files::notes::quoted;
use crate::files::source::{Source, Word};

/// What a port moves in one round of its phases.
#[derive(Clone, Copy)]
struct Port {
    tokens: u64,
    phases: u64,
    sends: bool,
}

/// All but the channels, which may stand before what they name.
#[derive(Default)]
struct Actors<'a> {
    ports: FxHashMap<(CoreId, Cow<'a, str>), Port>,
    /// Of each actor: after so many firings, all its ports start again.
    phases: Vec<u64>,
    token_sizes: FxHashMap<Cow<'a, str>, Volume>,
}

struct Channel<'a> {
    name: Word<'a>,
    /// The tokens in one round of the sender's phases, and in one of the receiver's.
    rates: [u64; 2],
    has_tokens: bool,
}

type Dataflow<'a> = DiGraph<(), Channel<'a>>;

pub(in crate::files) fn read(graph: &mut Graph<'_>) -> Result<()> {
    let source = graph.source;
    check_flow_marks(source.text.matches("<channel "))?;
    let Actors { ports, phases, token_sizes } = actors(graph)?;
    let mut dataflow = Dataflow::default();
    phases.iter().for_each(|_| _ = dataflow.add_node(()));
    walk(source, |path, node| {
        let ([.., "sdf" | "csdf", "channel"], Node::Open(tag)) = (path, node) else {
            return Ok(());
        };
        let [name, from, output, to, input] =
            tag.required(["name", "srcActor", "srcPort", "dstActor", "dstPort"])?;
        let end = |actor: &Word<'_>, port: Word<'_>, sends: bool| {
            let actor = known_actor(actor, graph)?;
            let found = ports.get(&(actor, port.text.clone())).filter(|it| it.sends == sends);
            let found = found.ok_or_else(|| {
                let (actor, kind) = (quoted(&graph.names[actor]), if sends { "out" } else { "in" });
                let problem = format!("{actor} has no {kind}put port {}", quoted(&port.text));
                source.error(port.at, problem, format!("add it, with type=\"{kind}\" and a rate"))
            })?;
            let rate = found.tokens.checked_mul(phases[actor] / found.phases);
            Ok((NodeIndex::new(actor), rate.ok_or_else(|| too_large(source, port.at))?))
        };
        let ((from, sent), (to, taken)) = (end(&from, output, true)?, end(&to, input, false)?);
        let [tokens] = tag.values(["initialTokens"])?;
        let has_tokens = tokens.map_or(Ok(0), |it| whole(&it.text, it.at, source))? > 0;
        dataflow.add_edge(from, to, Channel { name, rates: [sent, taken], has_tokens });
        graph.check_room(dataflow.edge_count(), tag.at)
    })?;
    drop(ports);

    let rounds = repetitions(&dataflow, graph)?;
    if graph.loads.wanted.is_read() {
        let firings =
            rounds.iter().zip(&phases).map(|(&rounds, &phases)| rounds as f64 * phases as f64);
        sdf3_loads::read(graph, &firings.collect::<Vec<_>>())?;
    }
    let mut cycles = vec![0; phases.len()];
    for (index, members) in kosaraju_scc(&dataflow).into_iter().enumerate() {
        members.into_iter().for_each(|actor| cycles[actor.index()] = index);
    }
    let mut unsized_channels = 0;
    for edge in dataflow.edge_references() {
        let (from, to, channel) = (edge.source().index(), edge.target().index(), edge.weight());
        let size = token_sizes.get(&channel.name.text).copied();
        unsized_channels += usize::from(size.is_none() && from != to);
        let volume =
            size.unwrap_or(Volume::ONE).times(rounds[from] as f64 * channel.rates[0] as f64);
        graph.flow(from, to, volume, channel.name.at)?;
        graph.mark_feedback(edge.id().index(), channel.has_tokens && cycles[from] == cycles[to]);
    }
    graph
        .notes
        .assume("a volume is the tokens of one iteration, times their size if they have one");
    if unsized_channels > 0 && !token_sizes.is_empty() {
        let channels = counted(unsized_channels, "channel");
        graph.notes.warn(format!("{channels} without a `tokenSize` got 1, though others have one"));
    }
    Ok(())
}

fn actors<'a>(graph: &mut Graph<'a>) -> Result<Actors<'a>> {
    let source = graph.source;
    let (mut actors, mut channel) = (Actors::default(), None);
    let repeated = |what: &str, name: &Word<'_>| {
        source.error(
            name.at,
            format!("{what} {} is repeated", quoted(&name.text)),
            "rename one of them",
        )
    };
    walk(source, |path, node| {
        let Node::Open(tag) = node else { return Ok(()) };
        match path {
            ["sdf3", "sadf"] | [.., "applicationGraph", "fsmsadf"] => {
                let hint = "convert one scenario to SDF or CSDF with SDF3's tools";
                return Err(source.error(tag.at, "scenario-aware dataflow is not read", hint));
            }
            ["sdf3", "mapping"] => graph.notes.warn("the file's mapping onto tiles is ignored"),
            [.., "sdf" | "csdf", "actor"] => {
                let [name] = tag.required(["name"])?;
                if graph.core(&name)? != actors.phases.len() {
                    return Err(repeated("actor", &name));
                }
                actors.phases.push(1);
            }
            [.., "sdf" | "csdf", "actor", "port"] => {
                let (actor, (name, port)) = (actors.phases.len() - 1, port(&tag)?);
                let phases = &mut actors.phases[actor];
                *phases = lcm(*phases, port.phases).ok_or_else(|| too_large(source, name.at))?;
                if actors.ports.insert((actor, name.text.clone()), port).is_some() {
                    return Err(repeated("port", &name));
                }
                graph.check_room(actors.ports.len() / 2, tag.at)?;
            }
            [.., "channelProperties"] => {
                [channel] = tag.required(["channel"])?.map(|it| Some(it.text))
            }
            [.., "channelProperties", "tokenSize"] => {
                let [size] = tag.required(["sz"])?;
                // As in SDF3, the first size counts.
                actors.token_sizes.extend(channel.take().zip(Some(graph.volume(&size)?)));
                graph.check_room(actors.token_sizes.len(), tag.at)?;
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(actors)
}

/// A rate lists the tokens of each phase, and `3*2` stands for `2,2,2`.
fn port<'a>(tag: &Tag<'a>) -> Result<(Word<'a>, Port)> {
    let ([name, kind, rate], source) = (tag.required(["name", "type", "rate"])?, tag.source);
    let (mut tokens, mut phases) = (0_u64, 0_u64);
    for run in rate.text.split(',') {
        let (count, each) = run.split_once('*').unwrap_or(("1", run));
        let (count, each) = (whole(count, rate.at, source)?, whole(each, rate.at, source)?);
        let sums = count
            .checked_mul(each)
            .and_then(|more| tokens.checked_add(more))
            .zip(phases.checked_add(count));
        (tokens, phases) = sums.ok_or_else(|| too_large(source, rate.at))?;
    }
    Ok((name, Port { tokens, phases: phases.max(1), sends: kind.text.eq_ignore_ascii_case("out") }))
}

fn whole(text: &str, at: usize, source: &Source) -> Result<u64> {
    text.trim().parse().map_err(|_| {
        let hint = "write a whole number, or for a rate one for each phase, as in 2,0,1";
        source.error(at, format!("{} is not a count of tokens", quoted(text)), hint)
    })
}

fn known_actor(name: &Word<'_>, graph: &Graph<'_>) -> Result<CoreId> {
    graph.known_core(&name.text).ok_or_else(|| {
        let near = near_match(&name.text, graph.names.iter().map(String::as_str));
        let hint = near.map_or("add it".to_owned(), |near| format!("did you mean `{near}`?"));
        graph.source.error(name.at, format!("unknown actor {}", quoted(&name.text)), hint)
    })
}

fn lcm(a: u64, b: u64) -> Option<u64> {
    u64::checked_mul(a / a.gcd(&b), b)
}

fn too_large(source: &Source, at: usize) -> Error {
    source.error(at, "with this, one iteration is too long to count", "give smaller rates")
}

/// The fewest rounds of each actor's phases after which every channel holds what it held before.
///
/// If `a` sends 2 tokens in a round and `b` takes 3, `b` makes 2/3 of a round for each of `a`'s.
/// Such fractions spread from one actor over its part of the graph, and are then made whole: 3, 2.
fn repetitions(dataflow: &Dataflow<'_>, graph: &Graph<'_>) -> Result<Vec<u64>> {
    let mut shares: Vec<Option<Ratio<u64>>> = vec![None; dataflow.node_count()];
    let mut rounds = vec![0; shares.len()];
    for start in dataflow.node_indices() {
        if shares[start.index()].is_some() {
            continue;
        }
        shares[start.index()] = Some(1.into());
        let (mut part, mut next, mut scale) = (vec![(start, Ratio::from(1), 0)], 0, 1);
        while let Some(&(actor, share, _)) = part.get(next) {
            next += 1;
            let sent = dataflow.edges_directed(actor, Outgoing).map(|it| (it, it.target(), 0));
            let taken = dataflow.edges_directed(actor, Incoming).map(|it| (it, it.source(), 1));
            for (edge, other, side) in sent.chain(taken) {
                let Channel { name, rates, .. } = edge.weight();
                let inconsistent = || {
                    let [from, to] =
                        [edge.source(), edge.target()].map(|it| quoted(&graph.names[it.index()]));
                    let problem = format!(
                        "the rates are inconsistent: channel {} from {from} to {to} cannot be \
                         balanced",
                        quoted(&name.text)
                    );
                    let hint = "correct a rate of this channel, or of another on a cycle with it";
                    graph.source.error(name.at, problem, hint)
                };
                let too_large = || too_large(graph.source, name.at);
                let needed = match (rates[side], rates[1 - side]) {
                    (0, 0) => continue,
                    (0, _) | (_, 0) => return Err(inconsistent()),
                    (own, others) => {
                        share.checked_mul(&Ratio::new(own, others)).ok_or_else(too_large)?
                    }
                };
                match shares[other.index()].replace(needed) {
                    Some(known) if known != needed => return Err(inconsistent()),
                    Some(_) => {}
                    None => {
                        scale = lcm(scale, *needed.denom()).ok_or_else(too_large)?;
                        part.push((other, needed, name.at));
                    }
                }
            }
        }
        for (actor, share, at) in part {
            let whole =
                share.checked_mul(&scale.into()).ok_or_else(|| too_large(graph.source, at))?;
            rounds[actor.index()] = whole.to_integer();
        }
    }
    Ok(rounds)
}
