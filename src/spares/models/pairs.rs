//! Reliability up to pairs of faults, which is cheap on a mesh of any size.

use std::collections::BTreeMap;

use super::cases::Cases;
use super::products::{Products, Values};
use crate::base::control::Control;
use crate::design::MappedDesign;
use crate::network::{Link, Switch};
use crate::recovery::FlowRule;
use crate::spares::choices::{Choices, SLOTS};
use crate::spares::odds::Odds;

/// The logarithm of the reliability to second order, up to a constant: a term for each fault
/// alone, and one for each pair that does worse than its two faults apart. When every core has a
/// spare link, this is the two-fault term of the polynomial. Once `control` stops, it is empty.
pub(in crate::spares) fn second_order(
    design: &MappedDesign,
    rule: &dyn FlowRule,
    choices: &Choices,
    odds: &Odds,
    control: &Control,
) -> Products {
    if control.stopped().is_some() {
        return Products::new(choices.owners.len());
    }
    let cases = Cases::new(design, rule, choices);
    let owner_of = &cases.owner_of;
    let mut alone = vec![[1.0; SLOTS]; design.network.size()];
    // For two switches in order, the chance that each one's detours avoid the other.
    let mut avoid: BTreeMap<[Switch; 2], [Values; 2]> = BTreeMap::new();
    let mut passed = BTreeMap::new();
    for switch in design.network.switches() {
        if control.stopped().is_some() {
            return Products::new(choices.owners.len());
        }
        for case in &cases.by_switch[switch.index()] {
            for &slot in cases.slots(switch) {
                let mut lost = true;
                cases.paths(case.flow, Some((switch, slot)), |chance, path| {
                    lost = false;
                    for &other in path.iter().filter(|other| !cases.working(case).contains(other)) {
                        *passed.entry(other).or_insert(0.0) += chance;
                    }
                });
                alone[switch.index()][usize::from(slot)] *= f64::from(!lost);
                while let Some((other, chance)) = passed.pop_first() {
                    let values = avoid
                        .entry([switch.min(other), switch.max(other)])
                        .or_insert([[1.0; SLOTS]; 2]);
                    values[usize::from(other < switch)][usize::from(slot)] *=
                        f64::max(1.0 - chance, 0.0);
                }
            }
        }
    }
    if odds.links_fail {
        weigh_links(&cases, odds, &mut alone);
    }
    let mut products = Products::new(choices.owners.len());
    for (index, &values) in alone.iter().enumerate() {
        let against = odds.against(design.network.at(index));
        products.add(
            choices,
            1.0,
            [(owner_of[index], values.map(|value| (against * value).ln_1p()))],
        );
    }
    for (pair, avoid) in avoid {
        let both_down: f64 = pair.iter().map(|&switch| odds.switch(switch).fails).product();
        let pair = pair.map(Switch::index);
        let together = [0, 1].map(|end| {
            (
                owner_of[pair[end]],
                std::array::from_fn(|slot| alone[pair[end]][slot] * avoid[end][slot]),
            )
        });
        products.add(choices, both_down, together);
        products.add(choices, -both_down, pair.map(|index| (owner_of[index], alone[index])));
    }
    products
}

/// Multiplies each choice's value by the chance that its spare link and its detours' links work,
/// over that of the links that it no longer needs.
fn weigh_links(cases: &Cases<'_>, odds: &Odds, alone: &mut [Values]) {
    let network = &cases.design.network;
    let count_usual = |flow: usize, users: &mut BTreeMap<Link, usize>| {
        cases.paths(flow, None, |_, path| {
            network.links_along(path).for_each(|link| *users.entry(link).or_default() += 1);
        });
    };
    let mut users = BTreeMap::new();
    (0..cases.design.flows().len()).for_each(|flow| count_usual(flow, &mut users));
    for (switch, moved) in network.switches().zip(&cases.by_switch) {
        let mut leaving = BTreeMap::new();
        moved.iter().for_each(|case| count_usual(case.flow, &mut leaving));
        let is_needed_anyway = |link: &Link| users.get(link) > leaving.get(link);
        let freed = leaving.keys().filter(|link| !is_needed_anyway(link));
        let freed: f64 = freed.map(|&link| odds.link(link).works).product();
        let takes_spare_link = moved.iter().any(|case| case.at_an_end);
        let own = network.terminal_at(switch).filter(|_| takes_spare_link);
        let spare_link = own.map_or(1.0, |own| odds.spare_link(own).works);
        for &slot in cases.slots(switch) {
            // For each further link, the chance that no flow takes it.
            let mut avoided: BTreeMap<Link, f64> = BTreeMap::new();
            for case in moved {
                cases.paths(case.flow, Some((switch, slot)), |chance, path| {
                    let further = network.links_along(path).filter(|link| !is_needed_anyway(link));
                    further.for_each(|link| *avoided.entry(link).or_insert(1.0) *= 1.0 - chance);
                });
            }
            let work = avoided
                .iter()
                .map(|(&link, avoided)| 1.0 - (1.0 - avoided) * odds.link(link).fails);
            // With a needed link that is sure to fail, nothing is survived and any ranking will do.
            let gain = if freed > 0.0 { work.product::<f64>() / freed } else { 1.0 };
            alone[switch.index()][usize::from(slot)] *= spare_link * gain;
        }
    }
}
