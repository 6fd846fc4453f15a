//! A network, its routing, its traffic and its faults: what is analysed or simulated.

use itertools::{Itertools, izip};
use rand::RngExt;
use serde_json::{Value, json};

use super::carrier;
use crate::base::choice::Choice;
use crate::base::control::Random;
use crate::base::error::{Error, Result};
use crate::base::text::{counted, short_list};
use crate::design::{Design, MappedDesign};
use crate::faults::{Bypass, Component, Fault, FaultSet, Kind};
use crate::network::{Demand, Grid, Mesh, Network, Topology, Traffic};
use crate::routing::{Routing, Walker};

/// Switches, links and interfaces, in the order of every array that holds one thing for each.
pub(crate) const KINDS: [&str; 3] =
    [Kind::Switch.name(), Kind::Link.name(), Kind::Interface.name()];

/// A network with its routing, traffic and faults.
///
/// It starts as a fault-free mesh with XY routing and uniform traffic.
#[derive(Clone, Debug)]
#[must_use]
pub struct Scenario {
    grid: Mesh,
    topology: Topology,
    routing: Routing,
    pub(crate) load: Load,
    /// The design whose own network and routes carry a pattern, with a core at every terminal.
    pub(crate) chip: Option<MappedDesign>,
    bypass: Bypass,
    named: Vec<Fault>,
    random: [usize; 3],
}

/// Where the traffic comes from.
#[derive(Clone, Debug)]
pub(crate) enum Load {
    Pattern(Traffic),
    Application(MappedDesign),
}

impl Scenario {
    /// A grid of this size.
    pub fn new(size: Mesh) -> Self {
        Self {
            grid: size,
            topology: Topology::default(),
            routing: Routing::default(),
            load: Load::Pattern(Traffic::default()),
            chip: None,
            bypass: Bypass::default(),
            named: Vec::new(),
            random: [0; 3],
        }
    }

    /// The design's network, with its flows as the traffic, weighted by volume.
    pub fn of_application(design: &MappedDesign) -> Self {
        let load = Load::Application(design.clone());
        Self { load, topology: design.topology(), ..Self::new(design.mesh()) }
    }

    /// The design's network under a traffic pattern, with a core at every place. The simulator runs
    /// it on the design's own recovery and spare links, so the network may be any.
    ///
    /// # Errors
    ///
    /// If the design has no network, and no default one fits.
    pub fn on_network_of(design: &Design) -> Result<Self> {
        let chip = carrier::filled(design)?;
        let (size, topology) = (chip.mesh(), chip.topology());
        Ok(Self { chip: Some(chip), topology, ..Self::new(size) })
    }

    /// Sets the topology.
    pub fn topology(self, topology: Topology) -> Self {
        Self { topology, ..self }
    }

    /// Sets the routing.
    pub fn routing(self, routing: Routing) -> Self {
        Self { routing, ..self }
    }

    /// Sets the traffic to a pattern.
    pub fn traffic(self, traffic: Traffic) -> Self {
        Self { load: Load::Pattern(traffic), ..self }
    }

    /// Sets what a faulty switch can still do.
    pub fn bypass(self, bypass: Bypass) -> Self {
        Self { bypass, ..self }
    }

    /// Adds a component that is always down.
    pub fn fault(mut self, fault: Fault) -> Self {
        self.named.push(fault);
        self
    }

    /// Sets how many further switches are down, anywhere with equal chance.
    pub fn faulty_switches(self, count: usize) -> Self {
        self.faulty(0, count)
    }

    /// Sets how many further one-way links are down, anywhere with equal chance.
    pub fn faulty_links(self, count: usize) -> Self {
        self.faulty(1, count)
    }

    /// Sets how many further network interfaces are down, anywhere with equal chance.
    pub fn faulty_interfaces(self, count: usize) -> Self {
        self.faulty(2, count)
    }

    pub(crate) fn faulty(mut self, kind: usize, count: usize) -> Self {
        self.random[kind] = count;
        self
    }

    /// The grid, or an application's own network where that is none.
    fn network(&self) -> Result<Network> {
        match self.design() {
            Some(design) if design.network.plain_grid().is_none() => {
                match self.topology == design.topology() {
                    true => Ok(design.network.clone()),
                    false => Err(no_grid(&design.network)),
                }
            }
            _ => Grid::new(self.topology, self.grid)
                .map(Network::new)
                .map_err(|it| it.of_setting("topology")),
        }
    }

    /// The numbers of the switches that are the hot spots unless others are named.
    pub(crate) fn central_switches(&self) -> Vec<usize> {
        match self.design().filter(|design| design.network.plain_grid().is_none()) {
            Some(design) => carrier::central_switches(&design.network),
            None => Traffic::central_switches(self.grid),
        }
    }

    /// How many components of each kind the network has.
    pub(crate) fn components(&self) -> Result<[usize; 3]> {
        let network = self.network()?;
        Ok([network.size(), network.links().count(), network.terminal_count()])
    }

    /// The design whose flows are the traffic, or whose network carries a pattern.
    pub(crate) fn design(&self) -> Option<&MappedDesign> {
        match &self.load {
            Load::Application(design) => Some(design),
            Load::Pattern(_) => self.chip.as_ref(),
        }
    }

    /// The component that a user named. Only a design that recovers has spare links.
    pub(crate) fn find(
        &self,
        network: &Network,
        fault: Fault,
        recovers: bool,
    ) -> Result<Component> {
        match (fault, self.design()) {
            (Fault::SpareLink(_) | Fault::SpareLinkAt(..), Some(design)) if recovers => {
                design.find(fault)
            }
            // Under detours an empty tile's interface may be named, as on a whole network.
            (_, Some(design)) if recovers && design.recovery().has_tables() => design.find(fault),
            (Fault::SpareLink(_) | Fault::SpareLinkAt(..), _) => Err(Fault::with_forms(
                Error::input(format!(
                    "`{fault}` names nothing: a whole network has no spare links"
                ))
                .help("only a design that is run with its recovery has them"),
            )),
            // To a network that has no spare cores, a dead core is a dead interface.
            _ => fault.find(network).map(|part| match part {
                Component::Core(own) => Component::Interface(own),
                other => other,
            }),
        }
    }

    /// Refuses what means nothing, and resolves the rest.
    pub(crate) fn check(&self) -> Result<Setup> {
        self.check_for(false)
    }

    /// The same, for a design that `recovers` or for a whole network.
    pub(crate) fn check_for(&self, recovers: bool) -> Result<Setup> {
        let network = self.network()?;
        match network.plain_grid() {
            Some(grid) => self.routing.check(grid)?,
            None if recovers => {}
            None => return Err(no_grid(&network)),
        }
        if self.bypass != Bypass::None && self.routing.is_adaptive() {
            let routing = self.routing.name();
            return Err(Error::input(format!("{routing} has no rules for a switch in bypass"))
                .of_setting("bypass")
                .help("use ⟦routing xy⟧, yx or xy-yx, or leave out ⟦bypass⟧"));
        }
        let carrier = match (&self.load, &self.chip) {
            (Load::Pattern(traffic), Some(chip)) if recovers => {
                Some(carrier::loaded(chip, traffic)?)
            }
            _ => None,
        };
        let demand = match (&self.load, &carrier) {
            (Load::Pattern(traffic), None) => traffic.demand(self.grid)?,
            (Load::Application(design), _) | (_, Some(design)) => {
                let flows = design.flows().iter().map(|flow| {
                    let [from, to] = design.ends(flow);
                    (from, to, flow.volume)
                });
                Demand::listed(network.size(), flows)?
            }
        };
        let named = self.named.iter().unique().map(|&fault| self.find(&network, fault, recovers));
        let named = named.collect::<Result<Vec<_>>>()?;
        let mut faults = FaultSet::of(&network, named.iter().copied());
        faults.bypass = self.bypass;
        let (routing, load, random) = (self.routing, self.load.clone(), self.random);
        let mut setup = Setup {
            network: network.clone(),
            routing,
            load,
            carrier,
            demand,
            named,
            faults,
            left: [0; 3],
            random,
        };
        setup.left = [0, 1, 2].map(|kind| setup.pool(kind).len());
        let settings = ["faulty-switches", "faulty-links", "faulty-interfaces"];
        for (kind, setting, count, left, all) in
            izip!(KINDS, settings, random, setup.left, self.components()?)
        {
            if count > left {
                let besides = if left < all { " besides those named" } else { "" };
                return Err(Error::input(format!(
                    "more faults than components: {} cannot fail in a {network}, which has {left}{besides}",
                    counted(count, kind),
                )).of_setting(setting)
                .help(format!("give at most {left}, or a larger network")));
            }
        }
        Ok(setup)
    }
}

pub(crate) fn no_grid(network: &Network) -> Error {
    let cores = match network.shape().stack().is_some() && !network.has_one_terminal_each() {
        true => " whose switches do not each hold one core",
        false => "",
    };
    Error::input(format!(
        "the routing algorithms need one whole layer of a grid, and this is a {network}{cores}"
    ))
    .help("only its own recovery routes it: use `reliability`, or `simulate` on those routes")
}

/// A checked [`Scenario`].
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub network: Network,
    pub routing: Routing,
    pub load: Load,
    /// The design whose flows are a pattern's, if that runs on a design's own routes.
    pub carrier: Option<MappedDesign>,
    pub demand: Demand,
    pub named: Vec<Component>,
    /// The fault set that has the named faults only.
    pub faults: FaultSet,
    /// How many components of each kind the named faults leave.
    pub left: [usize; 3],
    pub random: [usize; 3],
}

impl Setup {
    /// The design whose flows are the traffic.
    pub fn design(&self) -> Option<&MappedDesign> {
        match &self.load {
            Load::Application(design) => Some(design),
            Load::Pattern(_) => self.carrier.as_ref(),
        }
    }

    pub fn walker(&self) -> Walker<'_> {
        Walker { network: &self.network, routing: self.routing, faults: &self.faults }
    }

    pub fn has_random_faults(&self) -> bool {
        self.random != [0; 3]
    }

    /// The components of one kind that the named faults leave, which random faults fall on.
    pub fn pool(&self, kind: usize) -> Vec<Component> {
        let mut pool = match kind {
            0 => self.network.switches().map(Component::Switch).collect_vec(),
            1 => self.network.links().map(Component::Link).collect(),
            _ => self.network.terminals().map(Component::Interface).collect(),
        };
        pool.retain(|&part| self.faults.works(part));
        pool
    }

    /// One set of random faults.
    pub fn draw(&self, random: &mut Random) -> Vec<Component> {
        let mut drawn = Vec::new();
        for (kind, count) in self.random.into_iter().enumerate().filter(|kind| kind.1 > 0) {
            drawn.extend_from_slice(draw_from(&mut self.pool(kind), count, random));
        }
        drawn
    }

    pub fn traffic_name(&self) -> &str {
        match &self.load {
            Load::Pattern(traffic) => traffic.name(),
            Load::Application(design) => design.application.title(),
        }
    }

    pub fn traffic_in_words(&self) -> String {
        let name = self.traffic_name();
        match &self.load {
            Load::Pattern(Traffic::Hotspot(spots)) => {
                let spots = spots.iter().map(|(at, share)| format!("{share} to switch {at}"));
                format!("{name}: {}", short_list(spots, 8))
            }
            Load::Pattern(_) => name.to_owned(),
            Load::Application(design) => {
                format!("{name}, {}", counted(design.flows().len(), "flow"))
            }
        }
    }

    /// The faults in words, or `None` if there are none.
    pub fn faults_in_words(&self) -> Option<String> {
        let named = (!self.named.is_empty())
            .then(|| short_list(self.named.iter().map(|it| it.label(&self.network)), 12));
        let random = self.random.into_iter().zip(KINDS).filter(|&(count, _)| count > 0);
        let random = random.map(|(count, kind)| counted(count, &format!("random {kind}")));
        Some(named.into_iter().chain(random).join(", ")).filter(|words| !words.is_empty())
    }

    /// The settings, as a result echoes them.
    pub fn to_json(&self) -> Value {
        let mut settings = json!({
            "topology": self.network.shape().topology_name(),
            "mesh": self.network.shape().size_in_words(),
            "routing": self.routing.name(),
            "traffic": self.traffic_name(),
            "faults": self.named.iter().map(|&it| Fault::from(it).to_string()).collect_vec(),
            "faulty_switches": self.random[0],
            "faulty_links": self.random[1],
            "faulty_interfaces": self.random[2],
            "bypass": self.faults.bypass.name(),
        });
        if let Load::Pattern(Traffic::Hotspot(spots)) = &self.load {
            let spots = spots.iter().map(|(at, share)| json!({"switch": at, "share": share}));
            settings["hotspots"] = spots.collect();
        }
        settings
    }
}

/// Moves `count` items, chosen with equal chance, to the front of `pool`, and gives them.
pub(super) fn draw_from<'a, T>(pool: &'a mut [T], count: usize, random: &mut Random) -> &'a [T] {
    for index in 0..count {
        pool.swap(index, random.random_range(index as u32..pool.len() as u32) as usize);
    }
    &pool[..count]
}
