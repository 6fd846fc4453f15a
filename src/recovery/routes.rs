//! A design's routes, as the library and the reports give them.

use itertools::Itertools;
use serde::Serialize;

use super::{Move, Routed, Traffic};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;
use crate::faults::Fault;
use crate::network::Link;

/// One way that a flow's packets take.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Path {
    /// The share of the packets that take it.
    pub probability: f64,
    /// The switches passed, in order.
    pub switches: Vec<usize>,
}

/// The paths of one flow.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Route {
    /// The sending core.
    pub from: String,
    /// The receiving core.
    pub to: String,
    /// Empty if the flow is lost.
    pub paths: Vec<Path>,
}

/// Every flow's paths, and whether they can deadlock on one virtual channel.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Routes {
    /// Each flow's paths, in the order of the design's flows.
    pub routes: Vec<Route>,
    /// Links, as pairs of switches, that can wait for each other in a ring.
    pub cycle: Option<Vec<(usize, usize)>>,
    /// Whether every packet of every flow arrives.
    pub survives: bool,
    /// The cores with traffic that are dead or have no way into the network, and get no spare one.
    pub cut_off: Vec<String>,
    /// The spare cores that take over. The paths start and end at those.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub takeovers: Vec<Takeover>,
    /// The sum of volume x hops on these paths.
    pub routed_cost: f64,
    /// The volume on each one-way link.
    pub link_loads: Vec<LinkLoad>,
}

/// A spare core that does the work of a core which is dead or cut off.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Takeover {
    /// The core that is replaced.
    pub core: String,
    /// The spare core.
    pub spare: String,
    /// The spare core's own switch.
    pub switch: usize,
}

/// What one one-way link carries.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LinkLoad {
    /// The switch that it leaves.
    pub from: usize,
    /// The switch that it leads to.
    pub to: usize,
    /// A volume, or in a simulation the flits in a cycle.
    pub load: f64,
}

impl LinkLoad {
    pub(crate) fn new(link: Link, load: f64) -> Self {
        let (from, to) = link.numbers();
        Self { from, to, load }
    }
}

impl Routed<'_> {
    pub fn takeovers(&self) -> Vec<Takeover> {
        let (design, name) = (self.design(), |it| self.design().application.core_name(it).into());
        let takeover = |&Move { core, spare }: &Move| {
            let switch = design.terminals[spare.index()].switch.number();
            Takeover { core: name(core), spare: name(spare), switch }
        };
        self.moves().iter().map(takeover).collect()
    }

    pub fn to_routes(&self) -> Routes {
        let application = &self.design().application;
        let routes = application.flows.iter().map(|flow| {
            let (from, to) = application.ends(flow);
            Route { from: from.to_owned(), to: to.to_owned(), paths: Vec::new() }
        });
        let mut routes = routes.collect_vec();
        for path in self.working_paths() {
            let switches = path.switches.iter().map(|switch| switch.number()).collect();
            routes[path.flow].paths.push(Path { probability: path.share, switches });
        }
        let (cycle, loads) = (self.dependency_cycle(), self.link_loads());
        let links = self.design().network.links().in_order();
        Routes {
            routes,
            takeovers: self.takeovers(),
            routed_cost: self.traffic().cost,
            link_loads: links.map(|link| LinkLoad::new(link, loads[link.index()])).collect(),
            cycle: cycle.map(|links| links.into_iter().map(|link| link.numbers()).collect()),
            survives: self.losses().is_empty(),
            cut_off: self
                .cut_off()
                .iter()
                .map(|&core| application.core_name(core).into())
                .collect(),
        }
    }
}

impl MappedDesign {
    /// The paths with the switch numbered `fault` down, or with no fault.
    ///
    /// # Errors
    ///
    /// As [`MappedDesign::routes_under`].
    pub fn routes(&self, fault: Option<usize>) -> Result<Routes> {
        self.routes_under(fault.map(Fault::Switch).as_slice())
    }

    /// The paths with all of `faults` down. A fatal set is an answer: see [`Routes::survives`].
    ///
    /// ```
    /// use sparelink::{Design, Fault, Mesh};
    ///
    /// let design = Design::builder().flow(("a", "b", 8.0)).mesh(Mesh::new(2, 3)?).pin("a", 1).pin("b", 3);
    /// let routes = design.build()?.mapped().expect("it is pinned").routes_under(&[Fault::Switch(2)])?;
    /// assert_eq!(routes.routes[0].paths[0].switches, [1, 4, 5, 6, 3]);
    /// assert_eq!(routes.link_loads.iter().filter(|link| link.load == 8.0).count(), 4);
    /// # Ok::<(), sparelink::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a fault names no component of the design.
    pub fn routes_under(&self, faults: &[Fault]) -> Result<Routes> {
        let (faults, path_finder) = (self.fault_set(faults)?, self.path_finder());
        let routed = path_finder.under(&faults);
        // Paths are given only if their tables pass the check.
        routed.tables(&faults).map(|_| routed.to_routes())
    }

    /// The switches whose fault leaves the routes with a dependency cycle.
    pub fn deadlocking_switches(&self) -> Vec<usize> {
        let switches = self.deadlocking_faults(&Control::new()).expect("there is no time limit");
        switches.into_iter().map(|switch| switch.number()).collect()
    }

    /// The mean over the faults of all the network's switches.
    pub(crate) fn traffic_under_fault(&self) -> Traffic {
        Traffic::mean(&self.path_finder().under_each_switch(|_, routed| routed.traffic()))
    }

    /// The expected volume x hops with one switch down, averaged over all the mesh's switches.
    /// A lost flow costs nothing.
    pub fn cost_under_fault(&self) -> f64 {
        self.traffic_under_fault().cost
    }
}
