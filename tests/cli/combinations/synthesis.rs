//! Holds `synthesise` to every graph on the sites, with every mapping.

use itertools::{Itertools, iproduct};
use serde_json::Value;

use super::case::Case;
use super::chip::{Chip, Link, Shape};
use super::trial::{Failure, Tally, Trial, Verdict};
use crate::support::{json, run};

pub const ALWAYS_MADE: [&str; 7] = [
    "no graph keeps the rules",
    "it survives",
    "the bound",
    "it is proved",
    "impossible limits",
    "the area",
    "the front",
];

/// By the switches' numbers.
type Table = [[f64; 7]; 7];

fn length(case: &Case, (a, b): Link) -> f64 {
    let columns = case.chip.flat_mesh().unwrap()[1];
    let [down, across] = [(a - 1) / columns, (a - 1) % columns].map(|it| it as f64);
    (down - ((b - 1) / columns) as f64).hypot(across - ((b - 1) % columns) as f64)
}

fn chip(case: &Case, links: &[Link]) -> Chip {
    Chip::new(Shape::Custom {
        switches: case.chip.switches.len(),
        links: links.to_vec(),
        reach: None,
    })
}

fn is_short(case: &Case, link: Link) -> bool {
    length(case, link) <= case.number("max-length").unwrap_or(2.0)
}

fn keeps_rules(case: &Case, links: &[Link]) -> bool {
    let most_degree =
        case.number("max-degree").unwrap_or(if case.has("keep-mesh") { 5.0 } else { 4.0 });
    let degree = |site: &usize| links.iter().filter(|it| it.0 == *site || it.1 == *site).count();
    let is_never_split = || {
        let chip = chip(case, links);
        chip.switches.iter().all(|dead| chip.components(1 << dead, &[]).len() == 1)
    };
    links.iter().all(|&link| is_short(case, link))
        && case.chip.switches.iter().all(|site| degree(site) as f64 <= most_degree)
        && case.number("links").is_none_or(|most| links.len() as f64 <= most)
        && (!case.has("keep-mesh") || case.chip.links.iter().all(|link| links.contains(link)))
        && is_never_split()
}

fn graphs(case: &Case) -> Vec<Vec<Link>> {
    let pairs = case.chip.switches.iter().array_combinations().map(|[&a, &b]| (a, b));
    let all = pairs.filter(|&link| is_short(case, link)).powerset();
    all.filter(|links| keeps_rules(case, links)).collect()
}

fn distances(case: &Case, links: &[Link], measure: &str) -> Table {
    let (mut table, sites) = ([[f64::INFINITY; 7]; 7], || case.chip.switches.iter().copied());
    sites().for_each(|site| table[site][site] = 0.0);
    for &(a, b) in links {
        let energy = 0.055 + case.number("link-pj").unwrap_or(0.04) * length(case, (a, b));
        table[a][b] = if measure == "energy" { energy } else { 1.0 };
        table[b][a] = table[a][b];
    }
    for (by, a, b) in iproduct!(sites(), sites(), sites()) {
        table[a][b] = table[a][b].min(table[a][by] + table[by][b]);
    }
    table
}

fn cost(case: &Case, table: &Table, mapping: &[usize]) -> f64 {
    let each = case.flows.iter();
    each.map(|it| it.priority * it.volume * table[mapping[it.from]][mapping[it.to]]).sum()
}

fn is_allowed(case: &Case, mapping: &[usize]) -> bool {
    let has_room = |site: &usize| {
        let count = |all: &[usize]| all.iter().filter(|&it| it == site).count();
        count(mapping) <= count(&case.chip.places())
    };
    let mut cores = mapping.iter().zip(&case.pins).enumerate();
    cores.all(|(core, (&at, pin))| pin.is_none_or(|pin| pin == at) && case.allows(core, at))
        && mapping.iter().all(has_room)
}

/// Whether the limits can surely be met: on shortest paths, of which at most one takes a turn.
fn surely_meets_limits(case: &Case, hops: &Table, mapping: &[usize]) -> bool {
    let (mut loads, mut turning) = ([[0.0; 7]; 7], 0);
    for flow in &case.flows {
        let (mut at, to) = (mapping[flow.from], mapping[flow.to]);
        turning += usize::from(hops[at][to] > 1.0);
        if flow.max_hops.is_some_and(|most| hops[at][to] > most as f64) {
            return false;
        }
        while at != to {
            let next =
                (1..7).find(|&it| hops[at][it] == 1.0 && hops[it][to] < hops[at][to]).unwrap();
            loads[at][next] += flow.volume;
            at = next;
        }
    }
    let capacity = case.number("link-capacity").unwrap_or(f64::INFINITY);
    turning <= 1 && loads.as_flattened().iter().all(|&load| load <= capacity)
}

/// The lowest cost of the designs that surely keep everything. Under faults none surely does.
fn least_cost(case: &Case, graphs: &[Vec<Link>]) -> f64 {
    let mappings = case.pins.iter().map(|_| case.chip.switches.clone()).multi_cartesian_product();
    let mappings = mappings.filter(|mapping| is_allowed(case, mapping)).collect_vec();
    let (mut least, has_limits) = (f64::INFINITY, case.has_limits());
    for links in graphs.iter().filter(|_| !(has_limits && case.has("under-fault"))) {
        let [table, hops] = [case.measure(), "hops"].map(|it| distances(case, links, it));
        for mapping in &mappings {
            let cost = cost(case, &table, mapping);
            if cost < least && (!has_limits || surely_meets_limits(case, &hops, mapping)) {
                least = cost;
            }
        }
    }
    least
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

impl Trial<'_> {
    /// Checks a design against the rules and each single fault, and gives its cost.
    fn synthesised(&self, design: &Value) -> Result<f64, Failure> {
        let case = self.case;
        let links = design["network"]["links"].as_array().unwrap().iter();
        let links = links.map(|it| (number(&it[0]), number(&it[1]))).collect_vec();
        let name = |core: usize| format!("c{core}");
        let mapping =
            (0..case.pins.len()).map(|it| number(&design["mapping"][name(it)])).collect_vec();
        let is_right = keeps_rules(case, &links) && is_allowed(case, &mapping);
        self.require("it keeps the rules", is_right, || design.to_string())?;
        let chip = chip(case, &links);
        let switches = chip.switches.iter().map(|dead| chip.components(1 << dead, &[]));
        let faults = switches.chain(links.iter().map(|&dead| chip.components(0, &[dead])));
        let ways_in = |core: usize| {
            let alternate = design["alternates"][name(core)].as_u64().map(|it| it as usize);
            let alternate = alternate.filter(|&it| is_short(case, (mapping[core], it)));
            1 << mapping[core] | alternate.map_or(0, |it| 1 << it)
        };
        let serves = |part: &u16| {
            case.flows.iter().flat_map(|it| [it.from, it.to]).all(|core| part & ways_in(core) != 0)
        };
        let survives = { faults }.all(|parts| parts.iter().any(serves));
        self.require("it survives", survives, || design.to_string())?;
        Ok(cost(case, &distances(case, &links, case.measure()), &mapping))
    }

    fn synthesised_front(&self, answer: &Value) -> Verdict {
        let points = answer["pareto"].as_array().unwrap().iter().map(|point| {
            let [area, reliability] = ["area", "reliability"].map(|key| point[key].as_f64());
            let cost = self.synthesised(&point["design"])?;
            Ok((
                [area.unwrap(), cost, -reliability.unwrap_or(0.0)],
                point["design"] == answer["design"],
            ))
        });
        let points: Vec<([f64; 3], bool)> = points.try_collect()?;
        let beats = |a: [f64; 3], b: [f64; 3]| {
            (0..3).all(|it| a[it] <= b[it]) && (0..3).any(|it| a[it] < b[it] - 1e-7)
        };
        let is_front = points.iter().filter(|it| it.1).count() == 1
            && !iproduct!(&points, &points).any(|(a, b)| !b.1 && beats(a.0, b.0));
        let chosen = ["cost", "routed_cost", "area"].map(|key| answer[key].as_f64());
        let wins_the_tie = |point: &Value| {
            let [cost, routed, area] =
                ["cost", "routed_cost", "area"].map(|key| point[key].as_f64());
            [cost, routed] == chosen[..2] && area.map(|it| it + 1e-3) < chosen[2]
        };
        let is_plain =
            self.case.measure() == "hops" && self.case.flows.iter().all(|it| it.priority == 1.0);
        let is_front = is_front
            && !(is_plain && answer["pareto"].as_array().unwrap().iter().any(wins_the_tie));
        self.require("the front", is_front, || format!("{points:?}"))
    }

    fn synthesis(&self, answer: &Value, is_met: bool, graphs: &[Vec<Link>]) -> Verdict {
        let (case, cost) = (self.case, self.synthesised(&answer["design"])?);
        self.synthesised_front(answer)?;
        let figure = |key: &str| answer[key].as_f64().unwrap_or(f64::INFINITY);
        if let Some(percent) = case.number("max-area") {
            let fits = figure("area") <= percent / 100.0 * figure("plain_area") + 1e-3;
            self.require("the area", fits, || figure("area").to_string())?;
        }
        self.require("the verdict", is_met == (answer["feasibility"] == "met"), String::new)?;
        // Brute force knows no areas, and the answer's own design is one that keeps everything.
        let least = if case.has("max-area") { f64::INFINITY } else { least_cost(case, graphs) };
        let least = if is_met { least.min(cost) } else { least };
        self.require("the bound", figure("bound") <= least * (1.0 + 1e-9), || least.to_string())?;
        if answer["feasibility"] == "impossible" {
            self.require("impossible limits", least.is_infinite(), || least.to_string())?;
        }
        let is_easy = !(case.has_limits() || case.has("max-area") || case.has("time-limit"));
        if answer["status"] == "optimal" || is_easy && case.number("effort") > Some(0.01) {
            let is_proved = answer["status"] == "optimal" && is_met && cost <= least * (1.0 + 1e-9);
            self.require("it is proved", is_proved, || format!("{cost}, and {least} can be had"))?;
        }
        Ok(())
    }
}

pub fn try_case(case: &Case) -> Result<Tally, Failure> {
    let output = run(&format!("{} --json --threads 1", case.command_line("-")), &case.file());
    let (trial, graphs) = (Trial::new(case), graphs(case));
    let error = trial.ends_in_order(&output)?;
    match serde_json::from_slice::<Value>(&output.stdout) {
        Ok(answer) => {
            trial.synthesis(&answer, output.status.success(), &graphs)?;
            if !case.has("time-limit") {
                let flags = case.flags(|flag| ["switch", "link", "spare-link"].contains(&flag));
                let again = json(&format!("reliability - {flags}"), &answer["design"].to_string());
                let reliability = again["reliability"].as_f64().unwrap();
                trial.same("it opens again", &answer, "reliability", reliability)?;
            }
        }
        Err(_) if error.contains("impossible to keep the rules") => {
            trial.require("no graph keeps the rules", graphs.is_empty(), || error)?
        }
        Err(_) => {
            let has_reason = case.has("max-area") && error.contains("the area")
                || case.has("spare-cores") && error.contains("no room")
                || !case.allowed.is_empty() && error.contains("allowed");
            trial.require("a refusal has its reason", has_reason, || error)?
        }
    }
    Ok(trial.into_tally())
}
