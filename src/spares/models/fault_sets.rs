//! Reliability for every assignment at once, from the few sets of dead switches that each flow's
//! own paths can survive.

use super::cases::Cases;
use super::link_weights::{LinkWeights, Links};
use super::products::{Enumeration, Products, Values};
use crate::base::control::Control;
use crate::design::MappedDesign;
use crate::network::Switch;
use crate::recovery::FlowRule;
use crate::spares::choices::{Choices, NO_SPARE, SLOTS};
use crate::spares::odds::Odds;

/// Switches, a bit each.
type Set = u64;

#[derive(Clone, Copy)]
struct Path {
    chance: f64,
    switches: Set,
    links: Links,
}

/// One flow's case of one dead switch.
struct Detour {
    /// The case holds only while these switches work.
    working: Set,
    /// The flow's paths for each slot, or for the first alone if they do not vary.
    paths: [Vec<Path>; SLOTS],
    /// Whether it takes the spare link, so that the paths differ between slots.
    varies: bool,
}

/// A switch that some path passes.
struct Member {
    owner: Option<usize>,
    odds: f64,
    spare_link_works: f64,
    slots: Vec<usize>,
    detours: Vec<Detour>,
}

/// Returns `None` if more than `most_sets` fault sets would have to be looked at, or if there
/// are many and `control` stops.
pub(in crate::spares) fn enumeration(
    design: &MappedDesign,
    rule: &dyn FlowRule,
    choices: &Choices,
    odds: &Odds,
    most_sets: usize,
    control: &Control,
) -> Option<Enumeration> {
    if design.busy_terminals().count() > Set::BITS as usize {
        return None;
    }
    let mut weights = LinkWeights::new(&design.network, odds);
    let (members, usual) = members(&Cases::new(design, rule, choices), odds, &mut weights)?;
    let mut enumerator = Enumerator {
        members: &members,
        usual,
        weights: odds.links_fail.then_some(weights),
        choices,
        products: Products::new(choices.owners.len()),
        sets_left: most_sets,
        control,
        factors: Vec::new(),
    };
    enumerator.visit(0, 0, 1.0)?;
    // Each set is weighed by its odds, which is its chance over that of no fault.
    let scale = members.iter().map(|member| 1.0 / (1.0 + member.odds)).product();
    Some(Enumeration { products: enumerator.products, scale, is_tight: !odds.links_fail })
}

/// The members, and each flow's usual path.
fn members(
    cases: &Cases<'_>,
    odds: &Odds,
    weights: &mut LinkWeights<'_>,
) -> Option<(Vec<Member>, Vec<Path>)> {
    // Switches on usual paths get the first bits, in order; those only on detours follow.
    let is_passed = |switch: &Switch| !cases.by_switch[switch.index()].is_empty();
    let mut switches: Vec<Switch> = cases.design.network.switches().filter(is_passed).collect();
    if switches.len() > Set::BITS as usize {
        return None;
    }
    let set_of = |path: &[Switch], switches: &mut Vec<Switch>| {
        path.iter().fold(0, |set: Set, passed| {
            let bit = switches.iter().position(|known| known == passed).unwrap_or_else(|| {
                switches.push(*passed);
                switches.len() - 1
            });
            set | (1 as Set).unbounded_shl(bit as u32)
        })
    };
    let (mut members, mut usual) = (Vec::new(), Vec::new());
    for flow in 0..cases.design.flows().len() {
        cases.paths(flow, None, |chance, path| {
            usual.push(Path {
                chance,
                switches: set_of(path, &mut switches),
                links: weights.along(path),
            });
        });
    }
    while let Some(&switch) = switches.get(members.len()) {
        let owner = cases.owner_of[switch.index()].filter(|_| is_passed(&switch));
        let slots = owner.map_or([NO_SPARE].as_slice(), |_| cases.slots(switch));
        let mut detours = Vec::new();
        for case in &cases.by_switch[switch.index()] {
            let mut paths: [Vec<Path>; SLOTS] = Default::default();
            for &slot in if case.at_an_end { slots } else { &slots[..slots.len().min(1)] } {
                cases.paths(case.flow, Some((switch, slot)), |chance, path| {
                    paths[usize::from(slot)].push(Path {
                        chance,
                        switches: set_of(path, &mut switches),
                        links: weights.along(path),
                    });
                });
            }
            detours.push(Detour {
                working: set_of(cases.working(case), &mut switches),
                paths,
                varies: case.at_an_end,
            });
        }
        members.push(Member {
            owner,
            odds: odds.against(switch),
            spare_link_works: cases
                .design
                .network
                .terminal_at(switch)
                .map_or(1.0, |it| odds.spare_link(it).works),
            slots: slots.iter().copied().map(usize::from).collect(),
            detours,
        });
    }
    (members.len() <= Set::BITS as usize).then_some((members, usual))
}

struct Enumerator<'a> {
    members: &'a [Member],
    usual: Vec<Path>,
    /// `None` if only switches can fail.
    weights: Option<LinkWeights<'a>>,
    choices: &'a Choices,
    products: Products,
    sets_left: usize,
    control: &'a Control,
    factors: Vec<(Option<usize>, Values)>,
}

impl Enumerator<'_> {
    /// Adds the set `dead`, and every set that extends it by members from `next` on.
    fn visit(&mut self, dead: Set, next: usize, odds: f64) -> Option<()> {
        const SETS_BETWEEN_CHECKS: usize = 50_000;
        self.sets_left = self.sets_left.checked_sub(1)?;
        if self.sets_left % SETS_BETWEEN_CHECKS == 1 && self.control.stopped().is_some() {
            return None;
        }
        let undecided = Set::MAX.unbounded_shl(next as u32);
        self.factors.clear();
        let mut rest = dead;
        while rest != 0 {
            let member = &self.members[rest.trailing_zeros() as usize];
            rest &= rest - 1;
            // A further fault can save a flow, by putting it in another case. So only the cases
            // that no undecided switch can end rule out larger sets.
            let (mut settled, mut open) = ([1.0; SLOTS], [1.0; SLOTS]);
            for detour in member.detours.iter().filter(|detour| detour.working & dead == 0) {
                let values = if detour.working & undecided == 0 { &mut settled } else { &mut open };
                let chance = |slot: usize| {
                    detour.paths[slot]
                        .iter()
                        .filter(|path| path.switches & dead == 0)
                        .map(|path| path.chance)
                        .sum::<f64>()
                };
                let same = (!detour.varies).then(|| chance(member.slots[0]));
                member
                    .slots
                    .iter()
                    .for_each(|&slot| values[slot] *= same.unwrap_or_else(|| chance(slot)));
            }
            if member.slots.iter().all(|&slot| settled[slot] == 0.0) {
                return Some(());
            }
            self.factors
                .push((member.owner, std::array::from_fn(|slot| settled[slot] * open[slot])));
        }
        let links_work = self.weigh_links(dead);
        self.products.add(self.choices, odds * links_work, self.factors.iter().copied());
        (next..self.members.len()).try_for_each(|member| {
            self.visit(dead | 1 << member, member + 1, odds * self.members[member].odds)
        })
    }

    /// Puts the links and spare links of each dead switch's detours into its factor, and gives the
    /// chance that the links of the other flows work.
    fn weigh_links(&mut self, dead: Set) -> f64 {
        let Some(weights) = &self.weights else { return 1.0 };
        let unmoved = self.usual.iter().filter(|path| path.switches & dead == 0);
        let unmoved = unmoved.fold(Links::default(), |all, path| all | path.links);
        let members = self.members.iter().enumerate().filter(|(bit, _)| dead >> bit & 1 == 1);
        let mut charged = unmoved;
        for ((_, member), (_, values)) in members.zip(&mut self.factors) {
            let detours = member.detours.iter().filter(|detour| detour.working & dead == 0);
            let takes_spare_link = detours.clone().any(|detour| detour.varies);
            let spare_link = if takes_spare_link { member.spare_link_works } else { 1.0 };
            let mut taken = Links::default();
            for &slot in member.slots.iter() {
                if values[slot] == 0.0 {
                    continue;
                }
                let open = detours.clone().map(|detour| {
                    let paths =
                        detour.paths[if detour.varies { slot } else { member.slots[0] }].iter();
                    paths
                        .filter(|path| path.switches & dead == 0)
                        .map(|path| (path.chance, path.links))
                });
                taken = open.clone().flatten().fold(taken, |all, path| all | path.1);
                values[slot] = spare_link * weights.all_arrive(open, charged);
            }
            charged = charged | taken;
        }
        weights.all_work(unmoved)
    }
}
