//! Estimates the reliability of a design with spare cores, by drawing only its network's faults.
//!
//! Such a design fails by many dead cores together, which is too rare to be drawn. But once the
//! network is known, the chance that enough of the cores that it reaches work can be summed exactly.

use itertools::Itertools;
use rand::RngExt;

use crate::base::control::{Control, Random};
use crate::base::probability::Chance;
use crate::base::sorting::InOrder;
use crate::design::{MappedDesign, Member, Roster};
use crate::faults::{Component, FaultSet};
use crate::network::Link;
use crate::reliability::FailureModel;

pub(in crate::reliability) struct Networks {
    design: MappedDesign,
    roster: Roster,
    /// Everything that can fail, in order.
    pub components: Vec<Component>,
    control: Control,
}

impl Networks {
    pub fn new(design: &MappedDesign, failures: &FailureModel, control: &Control) -> Self {
        let (roster, components) = (Roster::of(design), failures.fallible(design));
        Self { design: design.clone(), roster, components, control: control.clone() }
    }

    /// The draws of one run at full effort. All the runs then take a few seconds at most.
    pub fn draws(&self) -> usize {
        const WORK: usize = 2_000_000;
        (WORK / (self.components.len() + self.design.network.size())).clamp(64, 8192)
    }

    /// One unbiased estimate from `draws` networks, and the probability that one draw stands for.
    pub fn estimate(&self, chances: &[Chance], draws: usize, random: &mut Random) -> (Chance, f64) {
        let chance =
            |part| self.components.binary_search(&part).map_or(Chance::CERTAIN, |it| chances[it]);
        let alive = self.roster.members.iter().map(|member| {
            let [interface, core] = Component::vital_to(member.own).map(chance);
            interface.and(core)
        });
        let alive = alive.collect_vec();
        let parts = self.components.iter().copied().zip(chances.iter().copied());
        let parts =
            parts.filter(|it| !it.0.kind().is_vital_to_core() && it.1.fails > 0.0).collect_vec();
        // The network without a fault is summed exactly, so each draw has a first one.
        let up_to = parts.iter().scan(Chance::CERTAIN, |all, part| {
            *all = all.and(part.1);
            Some(*all)
        });
        let up_to = up_to.collect_vec();
        let whole = up_to.last().copied().unwrap_or(Chance::CERTAIN);
        let (mut drawn, mut sum) = (0, Chance { works: 0.0, fails: 0.0 });
        while !parts.is_empty() && drawn < draws && (drawn == 0 || !self.control.is_overdue()) {
            let point = random.random::<f64>() * whole.fails;
            let first = up_to.partition_point(|all| all.fails <= point).min(parts.len() - 1);
            let later = parts[first + 1..].iter().filter(|it| random.random::<f64>() < it.1.fails);
            let dead = [&parts[first]].into_iter().chain(later).map(|part| part.0);
            let one = self.given(&FaultSet::of(&self.design.network, dead), &alive, random);
            (drawn, sum.works, sum.fails) =
                (drawn + 1, sum.works + one.works, sum.fails + one.fails);
        }
        let (each, fault_free) =
            (whole.fails / drawn.max(1) as f64, self.roster.chance_of_enough(|it| alive[it]));
        let works = whole.works * fault_free.works + each * sum.works;
        (Chance { works, fails: whole.works * fault_free.fails + each * sum.fails }, each)
    }

    /// The design's chance on a network with these `faults`, or an unbiased draw of it.
    fn given(&self, faults: &FaultSet, alive: &[Chance], random: &mut Random) -> Chance {
        let (design, network, roster) = (&self.design, &self.design.network, &self.roster);
        let is_down =
            |link: Link| !faults.passes(link, true) || !faults.passes(network.reverse(link), true);
        let components = network.components_without(is_down);
        let ways_in = roster.members.iter().map(|&Member { own, .. }| {
            let spare = design.alternates[own].filter(|_| faults.works(Component::SpareLink(own)));
            [Some(own.switch), spare]
                .map(|way| Some(components[way.filter(|&it| faults.is_up(it))?.index()]))
        });
        let ways_in = ways_in.collect_vec();
        let reaches = |component: usize, member: usize| ways_in[member].contains(&Some(component));
        // One of the first few members must be in a component that has enough.
        let few = ways_in.iter().take(design.settings.spare_cores + 1).flatten().flatten();
        let candidates = few.copied().in_order().dedup();
        let candidates = candidates.filter(|&it| roster.has_enough(|member| reaches(it, member)));
        match candidates.collect_vec()[..] {
            _ if roster.has_enough(|_| false) => Chance::CERTAIN,
            [only] => roster.chance_of_enough(|member| match reaches(only, member) {
                true => alive[member],
                false => Chance::of_failing(1.0),
            }),
            ref several => {
                let works = alive.iter().map(|it| random.random::<f64>() >= it.fails).collect_vec();
                let serves =
                    |&it: &usize| roster.has_enough(|member| works[member] && reaches(it, member));
                Chance::of_failing(f64::from(!several.iter().any(serves)))
            }
        }
    }
}
