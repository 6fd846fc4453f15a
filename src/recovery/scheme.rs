//! The seam between a recovery scheme and the models.

use std::sync::OnceLock;

use super::deadline::Deadline;
use super::paths::Paths;
use crate::application::Core;
use crate::design::{MappedDesign, Roster, Side};
use crate::faults::FaultSet;
use crate::network::{ByTerminal, Network, Switch, Terminal};

/// One way of recovering from faults.
///
/// The simplest is XY with no recovery at all:
///
/// ```ignore
#[doc = include_str!("example.rs")]
/// ```
///
/// To offer a scheme to users, give it a variant of [`Recovery`](crate::Recovery) and an arm in
/// `Recovery::scheme`, and list its name in the design file's schema. Every model and search then
/// runs on it.
pub(crate) trait Scheme: Sync {
    fn hardware(&self) -> Hardware;

    /// One path for each flow, in order, with no fault. `None` if the deadline passes.
    fn fault_free_paths(&self, design: &MappedDesign, deadline: Deadline<'_>) -> Option<Paths>;

    /// What the damage changes in those paths. `None` if the deadline passes.
    fn reroute(
        &self,
        fault_free: &FaultFreePaths<'_>,
        damage: Damage<'_>,
        deadline: Deadline<'_>,
    ) -> Option<Rerouted>;

    /// The flows that the damage loses, in order, each with the chance of that.
    fn losses(&self, fault_free: &FaultFreePaths<'_>, damage: Damage<'_>) -> Vec<(usize, f64)> {
        self.reroute(fault_free, damage, Deadline::NONE).expect("there is no deadline").losses()
    }

    /// True if no routing that this scheme allows meets the limits. It is asked only once the
    /// scheme's own paths have broken one, which settles it for a scheme with no choice of paths.
    fn cannot_meet_limits(&self, _: &FaultFreePaths<'_>, _: Damage<'_>) -> bool {
        true
    }

    fn survival(&self) -> Survival;
}

/// What a scheme asks of the chip.
#[derive(Clone, Copy)]
pub(crate) struct Hardware {
    /// Whether a fault stops the network until new tables are loaded. Any flow may then have a new
    /// path, each has only one, and together they cannot deadlock.
    pub reloads_tables: bool,
    pub in_words: &'static str,
}

/// The condition under which a design survives. Models and searches know these forms, and not
/// the schemes that have them.
#[derive(Clone, Copy)]
pub(crate) enum Survival {
    /// Each flow gets through on a path that this rule fixes for it.
    EachFlow(&'static dyn FlowRule),
    /// One connected component of the network reaches every core that has traffic, or a spare
    /// core in its place: see [`Roster`].
    Connected,
}

/// Paths that depend on a flow's own ends and on one dead switch. Each switch has one terminal, so
/// a rule names a core by its switch.
pub(crate) trait FlowRule: Sync {
    /// Visits the flow's cases. Exactly one of them holds, unless its usual path has no dead
    /// switch.
    fn cases(&self, network: &Network, ends: [Switch; 2], visit: &mut dyn FnMut(Case<'_>));

    /// Visits the paths of the case in which `dead` is down and its core has this alternate, or
    /// the usual path. A lost flow has none. Several are the sides that the flow chooses among.
    fn paths(
        &self,
        network: &Network,
        ends: [Switch; 2],
        dead: Option<(Switch, Option<Switch>)>,
        visit: &mut dyn FnMut(Option<Side>, &[Switch]),
    );
}

/// A switch that is down while some others are not.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub dead: Switch,
    pub working: &'a [Switch],
}

/// Faults, and the spare links that meet them. A search tries other spare links than a design's.
#[derive(Clone, Copy)]
pub(crate) struct Damage<'a> {
    pub faults: &'a FaultSet,
    pub alternate: &'a dyn Fn(Terminal) -> Option<Switch>,
}

/// A design's paths with no fault.
pub(crate) struct FaultFreePaths<'a> {
    pub design: &'a MappedDesign,
    pub paths: Paths,
    /// These are made on first use, since a search times millions of fault-free designs.
    through: OnceLock<Vec<Vec<usize>>>,
    busy_cores: OnceLock<ByTerminal<Option<Core>>>,
    roster: OnceLock<Roster>,
    before_limits: OnceLock<Paths>,
}

impl<'a> FaultFreePaths<'a> {
    pub fn new(design: &'a MappedDesign, paths: Paths) -> Self {
        Self {
            design,
            paths,
            through: OnceLock::new(),
            busy_cores: OnceLock::new(),
            roster: OnceLock::new(),
            before_limits: OnceLock::new(),
        }
    }

    /// The paths that the scheme would take without limits, as `find` gives them the first time.
    pub fn before_limits(&self, find: impl FnOnce() -> Option<Paths>) -> Option<&Paths> {
        self.before_limits
            .get()
            .or_else(|| find().map(|paths| self.before_limits.get_or_init(|| paths)))
    }

    /// The flows that pass `switch`, in order.
    pub fn through(&self, switch: Switch) -> &[usize] {
        let through = self.through.get_or_init(|| {
            let mut through = vec![Vec::new(); self.design.network.size()];
            for path in self.paths.iter() {
                path.switches.iter().for_each(|switch| through[switch.index()].push(path.flow));
            }
            through
        });
        &through[switch.index()]
    }

    /// The core on each terminal, if it has traffic.
    pub fn busy_cores(&self) -> &ByTerminal<Option<Core>> {
        self.busy_cores.get_or_init(|| self.design.busy_cores())
    }

    pub fn roster(&self) -> &Roster {
        self.roster.get_or_init(|| Roster::of(self.design))
    }
}

/// The flows that faults have changed.
#[derive(Default)]
pub(crate) struct Rerouted {
    /// The changed flows, in order. One that has no path is lost.
    pub flows: Vec<usize>,
    /// Their new paths, in the order of the flows.
    pub paths: Paths,
    /// The cores with traffic that are dead or have no way into the network, and get no spare one.
    pub cut_off: Vec<Core>,
    /// In the order of the cores that are replaced.
    pub moves: Vec<Move>,
}

/// A spare core takes over a core's work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub core: Core,
    pub spare: Core,
}

impl Move {
    /// The core that does the work of `core` after `moves`.
    pub fn stand_in(moves: &[Self], core: Core) -> Core {
        moves.iter().find(|it| it.core == core).map_or(core, |it| it.spare)
    }
}

impl Rerouted {
    pub fn losses(&self) -> Vec<(usize, f64)> {
        let mut paths = self.paths.iter().peekable();
        let loss = |&flow: &usize| {
            let (mut lost, mut any_arrives) = (0.0, false);
            while let Some(path) = paths.next_if(|path| path.flow == flow) {
                lost += if path.arrives { 0.0 } else { path.share };
                any_arrives |= path.arrives;
            }
            Some((flow, if any_arrives { lost } else { 1.0 })).filter(|loss| loss.1 > 0.0)
        };
        self.flows.iter().filter_map(loss).collect()
    }
}
