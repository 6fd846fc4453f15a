use std::collections::{BTreeMap, BTreeSet, HashSet};

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::base::control::{Control, Random};
use crate::design::TableShape;
use crate::faults::Component;
use crate::network::Switch;
use crate::testing::{random_design, refitted, variants, with_random_spares, with_table_shape};

fn check(design: &MappedDesign, text: &str, faults: &FaultSet) -> TableCheck {
    TableCheck::of(design, &Source::new("table", text), faults).unwrap()
}

fn random_faults(design: &MappedDesign, random: &mut Random) -> FaultSet {
    let (all, count) = (design.components(), random.random_range(0..4));
    FaultSet::of(&design.network, (0..count).map(|_| *all.choose(random).unwrap()))
}

/// The next switches, by the switch, the one before and the destination. A switch's own number
/// stands for its core.
type Rows = BTreeMap<[Switch; 3], Vec<Switch>>;

/// Mostly shortest paths, with some rows astray and some missing.
fn random_rows(design: &MappedDesign, has_inputs: bool, random: &mut Random) -> Rows {
    let (network, mut rows) = (&design.network, Rows::new());
    let astray = *[0.0, 0.03, 0.2].choose(random).unwrap();
    for (at, to) in network.switches().cartesian_product(network.switches()) {
        let around = network.links_from(at).iter().map(|it| it.to).chain([at]).collect_vec();
        let is_nearer = |&it: &Switch| network.hops(it, to) < network.hops(at, to);
        let nearer = around.iter().copied().filter(is_nearer).collect_vec();
        let mut outputs = Vec::new();
        for &from in around.iter().filter(|_| at != to) {
            if has_inputs || from == around[0] {
                let count =
                    if random.random_bool(astray / 2.0) { 0 } else { random.random_range(1..3) };
                let pool = if random.random_bool(astray) { &around } else { &nearer };
                outputs = (0..count).map(|_| *pool.choose(random).unwrap()).collect();
            }
            rows.insert([at, from, to], outputs.clone());
        }
    }
    rows
}

fn written(rows: &Rows, format: usize) -> String {
    let header = ["% Noxim", "switch,from,destination,to", "router;destination;next hop"][format];
    let lines = rows.iter().map(|(&[at, from, to], outputs)| match format {
        0 => {
            let [at, from, to] = [at, from, to].map(|it| it.number() - 1);
            let outputs = outputs.iter().map(|it| format!("{at}->{},", it.number() - 1)).join("");
            format!("{:22}{outputs}\n", format!(" {at} {from}->{at} {to}"))
        }
        1 => outputs.iter().map(|next| format!("{at},{from},{to},{next}\n")).collect(),
        _ => outputs.iter().map(|next| format!("{at};{to};{next}\n")).collect(),
    });
    format!("{header}\n{}", lines.format(""))
}

/// Tries every walk, and keeps each that fails and every turn.
struct Walks<'a> {
    design: &'a MappedDesign,
    rows: &'a Rows,
    faults: &'a FaultSet,
    failures: HashSet<(TableProblem, Vec<usize>)>,
    turns: BTreeSet<[(usize, usize); 2]>,
}

impl Walks<'_> {
    fn extend(&mut self, path: &[Switch], receiver: crate::network::Terminal) {
        let (at, from) = (path[path.len() - 1], path[path.len().saturating_sub(2)]);
        let failure = |problem| (problem, path.iter().map(|it| it.number()).collect());
        if !path.windows(2).all_unique() {
            self.failures.insert(failure(TableProblem::Loops));
        } else if at == receiver.switch {
            let is_dead = !self.faults.works(Component::Interface(receiver));
            self.failures.extend(is_dead.then(|| failure(TableProblem::DeadPart)));
        } else {
            let outputs = &self.rows[&[at, from, receiver.switch]];
            if outputs.is_empty() || outputs.contains(&at) {
                self.failures.insert(failure(TableProblem::Stops));
            }
            for link in outputs.iter().filter_map(|&it| self.design.network.link_between(at, it)) {
                if self.faults.passes(link, true) {
                    let turn = [(from.number(), at.number()), link.numbers()];
                    self.turns.extend((from != at).then_some(turn));
                    self.extend(&[path, &[link.to]].concat(), receiver);
                } else {
                    self.failures.insert(failure(TableProblem::DeadPart));
                }
            }
        }
    }
}

#[test]
fn random_tables_are_judged_as_by_trying_every_walk() {
    let (mut problems, mut verdicts) = (HashSet::new(), HashSet::new());
    let designs = (0..40).flat_map(|seed| variants(&random_design(seed, &[(2, 3), (3, 3)])));
    for (design, seed) in designs.zip(0..).flat_map(|(it, n)| [(refitted(&it, n), n), (it, n)]) {
        let (design, mut random, format) =
            (&design, Control::new().random(seed), seed as usize / 3 % 3);
        let (rows, faults) =
            (&random_rows(design, format < 2, &mut random), &random_faults(design, &mut random));
        let found = check(design, &written(rows, format), faults);
        let (failures, turns) = Default::default();
        let mut walks = Walks { design, rows, faults, failures, turns };
        let mut findings = found.findings.iter();
        for flow in design.flows() {
            let [sender, receiver] = design.terminals_of(flow);
            if faults.is_up(sender.switch) && faults.works(Component::Interface(sender)) {
                walks.extend(&[sender.switch], receiver);
            } else {
                walks.failures.insert((TableProblem::DeadPart, Vec::new()));
            }
            if !walks.failures.is_empty() {
                let TableFinding { from, to, problem, switches, .. } =
                    findings.next().unwrap().clone();
                assert_eq!((from.as_str(), to.as_str()), design.application.ends(flow), "{seed}");
                assert!(walks.failures.contains(&(problem, switches)), "{seed}");
                problems.insert(problem);
                walks.failures.clear();
            }
        }
        assert_eq!(findings.next(), None, "{seed}");

        // Only the turns that lead to a cycle are left once the dead ends are gone.
        let mut left = walks.turns.clone();
        while let Some(&end) = left.iter().find(|turn| left.iter().all(|next| next[0] != turn[1])) {
            left.remove(&end);
        }
        assert_eq!(found.cycle.is_some(), !left.is_empty(), "{seed}");
        for (&held, &next) in found.cycle.iter().flat_map(|it| it.iter().circular_tuple_windows()) {
            assert!(left.contains(&[held, next]), "{seed}");
        }
        assert!(found.cycle.is_none() || found.cycle_in_all_rows.is_some(), "{seed}");
        verdicts.insert((found.findings.is_empty(), found.cycle.is_none()));
    }
    assert!(problems.len() == 3 && verdicts.len() >= 3, "{problems:?} {verdicts:?}");
}

#[test]
fn our_own_tables_lose_just_the_flows_that_the_model_does_and_need_every_row() {
    let designs =
        (0..12).map(|seed| with_random_spares(&random_design(seed, &[(3, 3), (2, 4)]), seed));
    let designs = designs.flat_map(|it| variants(&it).skip(1)).zip(0..);
    for (design, seed) in designs.flat_map(|(it, n)| [(refitted(&it, n), n), (it, n)]) {
        let mut random = Control::new().random(seed);
        for shape in [TableShape::InputPort, TableShape::Destination].repeat(3) {
            let (design, faults) =
                (&with_table_shape(&design, shape), &random_faults(&design, &mut random));
            let named = faults.components().iter().map(|&it| Fault::from(it)).collect_vec();
            let path_finder = design.path_finder();
            let text = crate::reports::tables::csv(&path_finder.under(faults), faults).unwrap();
            let found = check(design, &text, faults);
            let lost = path_finder.losses(faults).into_iter();
            let lost =
                lost.map(|loss| design.application.ends(&design.flows()[loss.0])).collect_vec();
            let failed = found.findings.iter().map(|it| (it.from.as_str(), it.to.as_str()));
            assert_eq!(failed.collect_vec(), lost, "{seed} {named:?}\n{text}");
            assert_eq!((&found.cycle, &found.cycle_in_all_rows), (&None, &None), "{seed}");

            let mut lines = text.lines().collect_vec();
            let keys = lines.iter().map(|line| line.rsplit_once(',').unwrap().0);
            assert!(keys.clone().all_unique(), "{seed}: a packet has two rows in\n{text}");
            if lines.len() > 2 {
                lines.remove(random.random_range(1..lines.len()));
                let fewer = check(design, &lines.join("\n"), faults);
                assert!(fewer.findings.len() > lost.len(), "{seed} {named:?}\n{text}");
            }
        }
    }
}
