//! Checks a synthesised design, with none of the code that found it.

use itertools::Itertools;

use super::options::Rules;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::design::{MappedDesign, exceeds};
use crate::faults::{Component, FaultSet};
use crate::hardware::{Area, Blueprint};
use crate::network::{Link, Switch, Terminal};

fn refuse(flaw: String) -> Result<()> {
    Err(Error::failed_check("the synthesised network", flaw))
}

fn single_faults(design: &MappedDesign) -> Vec<Component> {
    let links = design.network.links().filter(|link| link.from < link.to).map(Component::Link);
    design.network.switches().map(Component::Switch).chain(links).collect()
}

/// It must keep the rules, and every flow must get through with any one switch or link down.
pub(super) fn check(design: &MappedDesign, rules: &Rules, most_area: f64) -> Result<()> {
    let network = &design.network;
    let apart = |a: Switch, b: Switch| match [a, b].map(|it| network.position(it)) {
        [Some(a), Some(b)] => (a[0] - b[0]).hypot(a[1] - b[1]),
        _ => f64::INFINITY,
    };
    let wires = network.links().map(|link: Link| (link.from, link.to));
    let mut wires = wires.chain(design.spare_links().map(|(own, to)| (own.switch, to)));
    if let Some((a, b)) = wires.find(|&(a, b)| apart(a, b) > rules.max_length * (1.0 + 1e-6)) {
        return refuse(format!("the wire from switch {a} to {b} is too long"));
    }
    let links = network.links().count() / 2;
    if network.most_links() > rules.max_degree || rules.max_links.is_some_and(|most| links > most) {
        return refuse(format!("it has {links} links, and a degree of {}", network.most_links()));
    }
    let mut pairs = network.switches().array_combinations().filter(|_| rules.keep_mesh);
    let is_missing =
        |&[a, b]: &[Switch; 2]| apart(a, b) == 1.0 && network.link_between(a, b).is_none();
    if let Some([a, b]) = pairs.find(is_missing) {
        return refuse(format!("the mesh's link from switch {a} to {b} is missing"));
    }
    if exceeds(Area::of(&Blueprint::of(design)).total, most_area) {
        return refuse("it is too large".to_owned());
    }
    design.check_wiring().or_else(|error| refuse(error.problem()))?;
    let busy = design.busy_terminals().map(|it| it.0).collect_vec();
    for fault in single_faults(design) {
        let faults = FaultSet::of(network, [fault]);
        let works = |link: Link| {
            faults.is_up(link.to)
                && [link, network.reverse(link)].iter().all(|&it| faults.works(Component::Link(it)))
        };
        let Some(first) = network.switches().find(|&it| faults.is_up(it)) else { continue };
        let reached = network.distances_from(first, works);
        let is_served = |own: Terminal| {
            design.alternates[own]
                .iter()
                .chain([&own.switch])
                .any(|it| reached[it.index()].is_some())
        };
        if let Some(own) = busy.iter().find(|&&own| !is_served(own)) {
            return refuse(format!("{} cuts off the core on switch {own}", design.label(fault)));
        }
    }
    Ok(())
}

/// Routes the design under each of those faults, and has its tables checked for losses and deadlock.
/// Gives how many faults that was done for: all, unless that would take over a few seconds.
pub(super) fn check_tables(design: &MappedDesign, control: &Control) -> Result<[usize; 2]> {
    /// Flows times switches, summed over the faults.
    const MOST_WORK: usize = 12_000_000;
    let all = single_faults(design);
    let most = (MOST_WORK / (design.flows().len() * design.network.size()).max(1)).max(2);
    let faults = all.iter().copied().step_by(all.len().div_ceil(most)).collect_vec();
    let checked = design.path_finder_in_time(control).and_then(|path_finder| {
        let without_fault = path_finder.without_fault().tables(&FaultSet::of(&design.network, []));
        let each = control.score_each(faults.len(), |index| {
            let routed = path_finder.without_in_time(faults[index], control)?;
            Some(match routed.losses().is_empty() {
                true => routed.tables(&FaultSet::of(&design.network, [faults[index]])).map(drop),
                false => refuse(format!("{} loses a flow", design.label(faults[index]))),
            })
        });
        Some(without_fault.and(each?.into_iter().collect::<Result<()>>()))
    });
    let count = control.or_left_out("the check of the tables under faults", checked).transpose()?;
    Ok([count.map_or(0, |()| faults.len()), all.len()])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Design;

    #[test]
    fn a_design_that_breaks_a_rule_or_does_not_survive_is_caught() {
        let design = |links: &str, spares: &str| {
            let file = format!(
                "{{flows: [{{from: a, to: b, volume: 1}}], mapping: {{a: 1, b: 4}}, spares: {{{spares}}},
                  network: {{switches: 4, links: [[1, 2], [2, 4], [3, 4], {links}],
                            positions: {{1: [0, 0], 2: [1, 0], 3: [0, 1], 4: [1, 1]}}}}}}"
            );
            Design::from_yaml(&file).unwrap().mapped().unwrap()
        };
        let rules = Rules {
            max_degree: 3,
            max_length: 1.5,
            max_links: None,
            max_area: None,
            keep_mesh: false,
        };
        let flaw = |design: &MappedDesign, rules: Rules, area: f64| {
            check(design, &rules, area).err().map_or(String::new(), |error| error.problem())
        };
        let (ring, crossed) = (design("[1, 3]", "1: 2, 4: 3"), design("[1, 4]", "1: 2, 4: 3"));
        assert_eq!(flaw(&ring, Rules { keep_mesh: true, ..rules }, 1e9), "");
        assert_eq!(check_tables(&ring, &Control::new()).unwrap(), [8, 8]);
        assert!(flaw(&ring, rules, 1e3).contains("too large"));
        assert!(flaw(&ring, Rules { max_links: Some(3), ..rules }, 1e9).contains("4 links"));
        assert!(flaw(&crossed, Rules { max_degree: 2, ..rules }, 1e9).contains("degree of 3"));
        assert!(flaw(&crossed, Rules { max_length: 1.0, ..rules }, 1e9).contains("too long"));
        assert!(flaw(&crossed, Rules { keep_mesh: true, ..rules }, 1e9).contains("missing"));
        for broken in [crossed, design("[1, 3]", "1: 2")] {
            assert!(flaw(&broken, rules, 1e9).contains("switch 4 cuts off"));
            assert!(check_tables(&broken, &Control::new()).is_err());
        }
    }
}
