use super::deadline::Deadline;
use super::paths::Paths;
use super::scheme::{Case, Damage, FaultFreePaths, FlowRule, Hardware, Rerouted, Scheme, Survival};
use crate::design::{MappedDesign, Side};
use crate::network::{Network, Switch};

pub(super) struct NoRecovery;

impl Scheme for NoRecovery {
    fn hardware(&self) -> Hardware {
        Hardware { reloads_tables: false, in_words: "plain XY switches" }
    }

    fn fault_free_paths(&self, design: &MappedDesign, _: Deadline<'_>) -> Option<Paths> {
        Some(Paths::shortest(design))
    }

    /// A flow that is listed with no new path is lost.
    fn reroute(
        &self,
        fault_free: &FaultFreePaths<'_>,
        damage: Damage<'_>,
        _: Deadline<'_>,
    ) -> Option<Rerouted> {
        let design = fault_free.design;
        let broken = fault_free.paths.iter().filter(|path| {
            let mut needs = design.needs(&design.flows()[path.flow], path.switches);
            !needs.all(|need| damage.faults.works(need))
        });
        Some(Rerouted { flows: broken.map(|path| path.flow).collect(), ..Rerouted::default() })
    }

    fn survival(&self) -> Survival {
        Survival::EachFlow(&Self)
    }
}

impl FlowRule for NoRecovery {
    /// A flow has one case for each switch that could be the first dead one on its path.
    fn cases(&self, network: &Network, [from, to]: [Switch; 2], visit: &mut dyn FnMut(Case<'_>)) {
        let usual: Vec<Switch> = network.shortest_path(from, to).collect();
        for (position, &dead) in usual.iter().enumerate() {
            visit(Case { dead, working: &usual[..position] });
        }
    }

    /// In none of those cases does it have a path.
    fn paths(
        &self,
        network: &Network,
        [from, to]: [Switch; 2],
        dead: Option<(Switch, Option<Switch>)>,
        visit: &mut dyn FnMut(Option<Side>, &[Switch]),
    ) {
        if dead.is_none() {
            visit(None, &network.shortest_path(from, to).collect::<Vec<_>>());
        }
    }
}
