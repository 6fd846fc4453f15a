//! A traffic pattern on any network, as the flows of a design with a core at every terminal.

use std::sync::Arc;

use itertools::{Itertools, iproduct};

use crate::application::{Application, Core, Flow};
use crate::base::error::{Error, Result};
use crate::base::probability::check_probability;
use crate::base::sorting::InOrder;
use crate::base::text::{counted, grouped};
use crate::design::{Design, MappedDesign, Settings};
use crate::network::{Network, Stack, Switch, Terminal, Traffic, check_hot_shares};

/// Where all cores send to all, each pair's path is held, for each set of faults.
const MOST_CORES_ALL_TO_ALL: usize = 1024;

/// The design's network, recovery and spare links, with a core at every terminal and no flow.
pub(super) fn filled(design: &Design) -> Result<MappedDesign> {
    let network = design.network()?;
    let mut alternates = network.by_terminal(None);
    design.spares.iter().for_each(|&(own, alternate)| alternates[own] = Some(alternate));
    let cores = network.terminals().map(|terminal| terminal.to_string()).collect();
    let application = Application {
        name: None,
        source: None,
        unit: None,
        cores,
        flows: Vec::new(),
        binding: None,
    };
    // The design's limits are on its own cores and volumes.
    let Settings { recovery, table_shape, hardware, sides, .. } = *design.settings;
    Ok(MappedDesign {
        application: Arc::new(application),
        settings: Arc::new(Settings {
            recovery,
            table_shape,
            hardware,
            sides,
            ..Settings::default()
        }),
        terminals: network.terminals().collect(),
        network,
        alternates,
    })
}

/// A [`filled`] design with the flows of `traffic`.
pub(super) fn loaded(filled: &MappedDesign, traffic: &Traffic) -> Result<MappedDesign> {
    let network = &filled.network;
    let flow = |from: Terminal, to: Terminal, volume: f64| {
        let [from, to] = [from, to].map(|end| Core::from_index(end.index()));
        let flow = Flow { from, to, volume, feedback: false, max_hops: None, priority: 1.0 };
        (from != to && volume > 0.0).then_some(flow)
    };
    let flows = match traffic {
        Traffic::Uniform | Traffic::Hotspot(_) => {
            let received = received(network, traffic)?;
            let pairs = iproduct!(network.terminals(), network.terminals());
            pairs.filter_map(|(from, to)| flow(from, to, received[to.index()])).collect_vec()
        }
        _ => {
            let pairs = partners(network, traffic).map_err(|it| it.of_setting("traffic"))?;
            pairs.into_iter().filter_map(|(from, to)| flow(from, to, 1.0)).collect()
        }
    };
    if flows.is_empty() {
        return Err(Error::input(format!("{} traffic has no flow on a {network}", traffic.name()))
            .of_setting("traffic")
            .help("choose other traffic, or a larger network"));
    }
    let cores = filled.application.cores.clone();
    let application =
        Application { name: None, source: None, unit: None, cores, flows, binding: None };
    Ok(MappedDesign { application: Arc::new(application), ..filled.clone() })
}

/// Each terminal's share of all packets. The cores of a hot spot split its share evenly.
fn received(network: &Network, traffic: &Traffic) -> Result<Vec<f64>> {
    let cores = network.terminal_count();
    if cores > MOST_CORES_ALL_TO_ALL {
        return Err(Error::input(format!(
            "{} traffic on a network's own routes is limited to {} cores, and this has {}",
            traffic.name(),
            grouped(MOST_CORES_ALL_TO_ALL as u64),
            grouped(cores as u64)
        ))
        .of_setting("traffic")
        .help("use a smaller network, or ⟦traffic complement⟧"));
    }
    let Traffic::Hotspot(spots) = traffic else { return Ok(vec![1.0; cores]) };
    let refuse = |problem: String, hint: &str| Err(Error::input(problem).help(hint));
    let shares = || {
        if spots.is_empty() {
            return refuse("hotspot traffic has no hot spot".to_owned(), "name at least one");
        }
        if let Some((switch, _)) = spots.iter().duplicates_by(|spot| spot.0).next() {
            let problem = format!("switch {switch} is a hot spot twice");
            return refuse(problem, "name it once, with its whole share");
        }
        let hot: f64 = spots.iter().map(|spot| spot.1).sum();
        let mut shares = vec![(1.0 - hot).max(0.0) / cores as f64; cores];
        for &(switch, share) in spots {
            let share = check_probability(&format!("the share of hot spot {switch}"), share)?;
            let terminals = network.terminals_at(network.switch(switch)?);
            if terminals.is_empty() {
                let problem = format!("switch {switch} holds no core, so it is no hot spot");
                return refuse(problem, "name a switch that holds one");
            }
            terminals.iter().for_each(|it| shares[it.index()] += share / terminals.len() as f64);
        }
        check_hot_shares(spots).map(|()| shares)
    };
    shares().map_err(|error| error.of_setting("hotspot"))
}

/// Each sender with its one receiver.
fn partners(network: &Network, traffic: &Traffic) -> Result<Vec<(Terminal, Terminal)>> {
    let (name, cores) = (traffic.name(), network.terminal_count());
    if *traffic == Traffic::BitReversal {
        if !cores.is_power_of_two() || cores == 1 {
            return Err(Error::input(format!(
                "{name} traffic needs a power of two of cores, and a {network} has room for {}",
                counted(cores, "core")
            ))
            .help("choose other traffic"));
        }
        let reversed = |index: usize| index.reverse_bits() >> (usize::BITS - cores.ilog2());
        return Ok(network
            .terminals()
            .map(|it| (it, network.terminal(reversed(it.index()))))
            .collect());
    }
    let Some(stack) = network.shape().stack() else {
        return Err(Error::input(format!("{name} traffic needs a grid, and this is a {network}"))
            .help("use ⟦traffic uniform⟧, hotspot or bit-reversal"));
    };
    let mesh = stack.grid.mesh;
    if *traffic != Traffic::Complement && mesh.rows() != mesh.columns() {
        return Err(Error::input(format!("{name} traffic needs a square network, not {mesh}"))
            .help("give as many rows as columns, or use ⟦traffic complement⟧"));
    }
    // The k-th core of a switch sends to the k-th of its partner, if that is there and has one.
    let pairs = |from: Switch| {
        let to = network.switch(partner(stack, traffic, from.number())).ok();
        let receivers = to.map_or([].as_slice(), |to| network.terminals_at(to));
        network.terminals_at(from).iter().copied().zip(receivers.iter().copied())
    };
    Ok(network.switches().flat_map(pairs).collect())
}

/// The number of the tile that this one sends to. A transpose stays in its layer.
fn partner(stack: &Stack, traffic: &Traffic, number: usize) -> usize {
    let ([layer, row, column], side) = (stack.place(number), stack.grid.mesh.columns());
    let within = match traffic {
        Traffic::Transpose => column * side + row,
        Traffic::Antitranspose => (side - 1 - column) * side + side - 1 - row,
        _ => return stack.size().tiles() + 1 - number,
    };
    layer * side * side + within + 1
}

/// The numbers of up to four switches with cores, that are the fewest hops from all cores.
pub(super) fn central_switches(network: &Network) -> Vec<usize> {
    let hops = |from: Switch| network.terminals().map(|to| network.hops(from, to.switch)).sum();
    let all = network.terminals().map(|it| it.switch).dedup().map(|it| (hops(it), it.number()));
    let nearest: Vec<(usize, usize)> = all.in_order().take(4).collect();
    nearest.into_iter().map(|it| it.1).in_order().collect()
}
