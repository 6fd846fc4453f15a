//! The images against a plain reading of the registers, and the turns against the paths. The
//! Verilog itself runs in `.ci/hardware.py`.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use rand::seq::IndexedRandom;

use super::{Area, Blueprint, RegisterMap, Registers, SwitchKind};
use crate::application::Core;
use crate::base::control::Control;
use crate::design::{MappedDesign, Recovery, TableShape};
use crate::faults::FaultSet;
use crate::network::Switch;
use crate::testing::{random_design, refitted, variants, with_random_spares, with_table_shape};

/// Registers that were written in order, read as `noc.h` describes them.
struct Loaded<'a> {
    blueprint: &'a Blueprint<'a>,
    words: BTreeMap<u32, u32>,
}

impl Loaded<'_> {
    fn word(&self, block: usize, word: usize) -> usize {
        let address = 4 * ((block << RegisterMap::of(self.blueprint).word_bits) + word);
        self.words[&(address as u32)] as usize
    }

    fn is_open(&self, switch: Switch, port: usize) -> bool {
        self.word(1 + switch.index(), port / 32) >> (port % 32) & 1 == 1
    }

    fn way_in(&self, core: Core) -> Option<Switch> {
        let ways = [None, Some(self.blueprint.own_switch(core)), self.blueprint.alternate(core)];
        ways[self.word(0, 1 + core.index())]
    }

    /// The switches that a packet passes, if both cores are on.
    fn walk(&self, from: Core, to: Core) -> Option<Vec<Switch>> {
        let (blueprint, network) = (self.blueprint, self.blueprint.network());
        let (mut at, _) = self.way_in(from).zip(self.way_in(to))?;
        let (mut input, mut passed) = (blueprint.port(from, at), Vec::new());
        loop {
            assert!(self.is_open(at, input) && passed.len() < network.link_slots());
            passed.push(at);
            if blueprint.attached(at).cores().contains(&to)
                && self.is_open(at, blueprint.port(to, at))
            {
                return Some(passed);
            }
            let mut links = blueprint.links(at).collect_vec();
            let is_by_input = blueprint.kind == SwitchKind::Tables(TableShape::InputPort);
            let table = if is_by_input { input.min(links.len()) } else { 0 };
            if is_by_input && input < links.len() {
                links.remove(input);
            }
            let first = RegisterMap::of(blueprint).open_words;
            let word = first + table * blueprint.design.cores().div_ceil(8) + to.index() / 8;
            let entry = || self.word(1 + at.index(), word) >> (4 * (to.index() % 8)) & 15;
            let link = links[if links.len() > 1 { entry() } else { 0 }];
            assert!(self.is_open(at, network.output(link).number()));
            (at, input) = (link.to, network.input(link).number());
        }
    }
}

fn spared(seed: u64) -> MappedDesign {
    with_random_spares(&random_design(seed, &[(1, 4), (2, 3), (3, 3), (3, 4), (4, 5)]), seed)
}

#[test]
fn an_image_gives_each_flow_its_path_and_joins_all_the_cores_that_are_left() {
    let mut others = 0;
    for (seed, shape) in iproduct!(0..12, [TableShape::InputPort, TableShape::Destination]) {
        let mut random = Control::new().random(seed);
        let designs = variants(&with_table_shape(&spared(seed), shape)).skip(1);
        for design in designs.flat_map(|it| [refitted(&it, seed), it]) {
            let (blueprint, path_finder) = (&Blueprint::of(&design), design.path_finder());
            for count in 0..5 {
                let dead = design.components().sample(&mut random, count).copied().collect_vec();
                let faults = &FaultSet::of(&design.network, dead);
                let routed = path_finder.under(faults);
                let writes = Registers::new(blueprint, &routed, faults).unwrap().writes();
                assert_eq!([writes[0], writes[writes.len() - 1]], [(0, 1), (0, 0)]);
                let loaded = Loaded { blueprint, words: writes.into_iter().collect() };
                let walks = design.flows().iter().filter_map(|it| loaded.walk(it.from, it.to));
                assert!(walks.eq(routed.paths().map(|path| path.switches.to_vec())), "seed {seed}");
                let pairs = blueprint.cores().permutations(2);
                others += pairs.filter_map(|ends| loaded.walk(ends[0], ends[1])).count();
            }
        }
    }
    assert!(others > 10_000, "{others}");
}

#[test]
fn a_switch_has_every_turn_that_a_path_takes() {
    let mut turned_back = 0;
    let designs =
        (0..40).flat_map(|seed| variants(&spared(seed)).chain([refitted(&spared(seed), seed)]));
    for design in designs {
        let (network, path_finder) = (&design.network, design.path_finder());
        let mut check = |blueprint: &Blueprint<'_>, flow: usize, path: &[Switch]| {
            let flow = design.flows()[flow];
            for (hop, &at) in path.iter().enumerate() {
                let lane = |other: Option<&Switch>, core: Core| {
                    let link = other.and_then(|&other| network.link_between(at, other));
                    let port = link
                        .map_or_else(|| blueprint.port(core, at), |it| network.output(it).number());
                    if port < blueprint.lanes(at) {
                        port
                    } else {
                        port - blueprint.attached(at).lanes()
                    }
                };
                let (input, output) =
                    (lane(path[..hop].last(), flow.from), lane(path.get(hop + 1), flow.to));
                assert!(blueprint.has_turn(at, input, output), "{path:?}");
                turned_back += usize::from(input == output && hop > 0);
            }
        };
        for dead in network.switches() {
            let routed = path_finder.without_switch(dead);
            routed
                .working_paths()
                .for_each(|it| check(&Blueprint::of(&design), it.flow, it.switches));
        }
        if design.recovery() == Recovery::Detour {
            let routed = path_finder.without_fault();
            routed
                .paths()
                .for_each(|path| check(&Blueprint::plain(&design), path.flow, path.switches));
        }
    }
    assert!(turned_back > 20, "{turned_back}");
}

#[test]
fn each_addition_costs_area_and_a_plain_inner_switch_is_the_unit() {
    let design = crate::testing::reference("table1-mms");
    let area = |design: &MappedDesign| Area::of(&Blueprint::of(design)).total;
    let (plain, tables) =
        (Area::of(&Blueprint::plain(&design)), design.with_recovery(Recovery::Tables).unwrap());
    let small = with_table_shape(&tables, TableShape::Destination);
    let rising = [plain.total, area(&small.with_spares([]).unwrap()), area(&small), area(&tables)];
    assert!(rising.is_sorted_by(|a, b| a < b), "{rising:?}");
    let sizes = plain.switch_sizes().collect_vec();
    assert!(sizes[0] < sizes[1] && sizes[1] < 1.0 && sizes[5] == 1.0, "{sizes:?}");
}

#[test]
fn each_side_gets_its_share_of_the_flows() {
    let mut design = crate::testing::reference("table1-mms");
    for (up, left) in [(0.5, 0.5), (0.0, 1.0), (0.3, 0.9)] {
        std::sync::Arc::make_mut(&mut design.settings).sides = crate::design::Sides { up, left };
        let blueprint = Blueprint::of(&design);
        let sides =
            iproduct!(blueprint.cores(), blueprint.cores()).map(|(a, b)| blueprint.sides(a, b));
        let share = |side: usize| sides.clone().filter(|it| it[side]).count() as f64 / 256.0;
        assert!((share(0) - up).abs() < 0.02 && (share(1) - left).abs() < 0.02);
    }
}
