//! What is claimed of a design with spare cores, against brute force over every state.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::Value;

use super::case::Case;
use super::chip::Switches;
use super::trial::{Failure, Tally, Trial, Verdict};
use crate::support::{json, run};

pub const ALWAYS_MADE: [&str; 6] = [
    "reliability",
    "best spare links",
    "survives",
    "cheapest takeover",
    "limits follow takeovers",
    "no room",
];

/// A core with traffic, or a spare one.
#[derive(Clone)]
struct Member {
    name: String,
    own: usize,
    alternate: Option<usize>,
    has_kind: bool,
    is_spare: bool,
}

fn number(value: &Value) -> Option<usize> {
    value.as_u64().map(|it| it as usize)
}

/// Each flow between two cores of a saved design, with its weight.
fn flows(design: &Value) -> Vec<([&str; 2], f64)> {
    let each = design["flows"].as_array().unwrap().iter().map(|flow| {
        let ends = ["from", "to"].map(|end| flow[end].as_str().unwrap());
        let weight = flow["volume"].as_f64().unwrap() * flow["priority"].as_f64().unwrap_or(1.0);
        (ends.map(|task| design["binding"][task].as_str().unwrap_or(task)), weight)
    });
    each.filter(|flow| flow.0[0] != flow.0[1]).collect()
}

fn members(design: &Value) -> Vec<Member> {
    let member = |name: String, own: usize, has_kind: bool, is_spare: bool| {
        let alternate =
            number(&design["alternates"][&name]).or(number(&design["spares"][own.to_string()]));
        Member { name, own, alternate, has_kind, is_spare }
    };
    let busy = flows(design).into_iter().flat_map(|flow| flow.0).unique().map(|name| {
        member(
            name.into(),
            number(&design["mapping"][name]).unwrap(),
            design["kinds"][name].is_string(),
            false,
        )
    });
    let spares = design["spare_cores"].as_array().unwrap().iter().zip(1..).map(|(entry, place)| {
        let own = number(entry).or(number(&entry["switch"])).unwrap();
        member(format!("spare{place}"), own, entry["kind"].is_string(), true)
    });
    busy.chain(spares).collect()
}

/// Whether some connected component has, of both kinds, as many cores as there are with traffic.
fn are_enough(members: &[Member], counts: &[[usize; 2]]) -> bool {
    let needed = [false, true]
        .map(|kind| members.iter().filter(|it| !it.is_spare && it.has_kind == kind).count());
    needed == [0; 2] || counts.iter().any(|has| has[0] >= needed[0] && has[1] >= needed[1])
}

/// The counts once `member` is added, if it can use the switches `ways_in`.
fn counted(
    counts: &[[usize; 2]],
    pieces: &[Switches],
    member: &Member,
    ways_in: Switches,
) -> Vec<[usize; 2]> {
    let each = counts.iter().zip(pieces).map(|(&(mut count), piece)| {
        count[usize::from(member.has_kind)] += usize::from(piece & ways_in != 0);
        count
    });
    each.collect()
}

impl Member {
    fn both_ways(&self) -> Switches {
        1 << self.own | self.alternate.map_or(0, |it| 1 << it)
    }
}

impl Trial<'_> {
    fn counted_reliability(&self, members: &[Member]) -> f64 {
        let (alive, wired) =
            (self.states.core_and_interface(), self.case.number("spare-link").unwrap_or(1.0));
        let given = |pieces: &Vec<Switches>| {
            let mut outcomes = BTreeMap::from([(vec![[0; 2]; pieces.len()], 1.0)]);
            for member in members {
                let cases = [
                    (0, 1.0 - alive),
                    (1 << member.own, alive * (1.0 - wired)),
                    (member.both_ways(), alive * wired),
                ];
                for ((counts, so_far), (ways_in, chance)) in
                    std::mem::take(&mut outcomes).into_iter().cartesian_product(cases)
                {
                    if chance > 0.0 {
                        *outcomes.entry(counted(&counts, pieces, member, ways_in)).or_default() +=
                            so_far * chance;
                    }
                }
            }
            outcomes.iter().filter(|it| are_enough(members, it.0)).map(|it| it.1).sum::<f64>()
        };
        self.states.splits.iter().map(|(pieces, chance)| chance * given(pieces)).sum()
    }

    fn rated(&self, answer: &Value, members: &[Member]) -> Verdict {
        let Some(method) = answer["method"].as_str().filter(|&it| it != "sampled") else {
            return Ok(());
        };
        let right = self.counted_reliability(members);
        if method == "exact" {
            self.same("reliability", answer, "reliability", right)?;
        } else {
            let [low, high] = [0, 1].map(|end| answer["interval"][end].as_f64().unwrap());
            self.require("bounds", low - 1e-9 <= right && right <= high + 1e-9, || {
                format!("it is {right}")
            })?;
        }
        let bound = answer["reliability_bound"].as_f64().unwrap_or(1.0);
        self.require("bound", right <= bound + 1e-9, || format!("{right} is over {bound}"))
    }

    /// No other spare links, and no more than these, do better.
    fn best_wired(&self, answer: &Value, members: &[Member]) -> Verdict {
        const MOST_WORK: usize = 30_000;
        let (case, chip) = (self.case, &self.case.chip);
        let status = if case.command == "explore" { "spares_status" } else { "status" };
        let is_free = !["keep-spares", "under-fault", "objective"].iter().any(|it| case.has(it));
        let choices = members.iter().map(|member| {
            let sites = chip
                .sites(member.own)
                .filter(|&it| !case.has("no-diagonals") || chip.is_linked(member.own, it));
            sites.map(Some).chain([None]).collect_vec()
        });
        let choices = choices.collect_vec();
        let work =
            choices.iter().map(Vec::len).fold(self.states.splits.len(), usize::saturating_mul);
        if answer[status] != "optimal" || case.command == "map" || !is_free || work > MOST_WORK {
            return Ok(());
        }
        let (own, links) =
            (self.counted_reliability(members), members.iter().flat_map(|it| it.alternate).count());
        let better = choices.into_iter().multi_cartesian_product().find(|alternates| {
            let fits = alternates
                .iter()
                .flatten()
                .counts()
                .values()
                .all(|&it| it <= chip.floorplan.cores_per_switch);
            let count = alternates.iter().flatten().count();
            let other = members
                .iter()
                .zip(alternates)
                .map(|(it, &alternate)| Member { alternate, ..it.clone() });
            fits && (count == links || count < links && case.has("budget"))
                && self.counted_reliability(&other.collect_vec()) > own + 1e-10
        });
        self.refute("best spare links", better.map(|it| format!("{it:?} do better")))
    }

    fn routed(&self, answer: &Value, members: &[Member]) -> Verdict {
        let (mut dead, mut links, mut dead_cores) = (0, Vec::new(), Vec::new());
        for fault in self.case.setting("fault").into_iter().flat_map(|it| it.split(',')) {
            match fault.split(':').map(str::parse::<usize>).collect_vec()[..] {
                [Ok(switch)] => dead |= 1 << switch,
                [Ok(from), Ok(to)] => links.push((from, to)),
                [_, Ok(switch)] => dead_cores.push(switch),
                _ => unreachable!(),
            }
        }
        let pieces = self.case.chip.components(dead, &links);
        let alive = members.iter().filter(|it| !dead_cores.contains(&it.own)).collect_vec();
        let counts = alive.iter().fold(vec![[0; 2]; pieces.len()], |counts, it| {
            counted(&counts, &pieces, it, it.both_ways())
        });
        let survives = are_enough(members, &counts);
        self.require("survives", answer["survives"] == survives, || format!("it is {survives}"))?;
        let moves = answer["takeovers"].as_array().unwrap().iter();
        let moves = moves
            .map(|it| {
                ["core", "spare"]
                    .map(|key| members.iter().position(|member| it[key] == member.name).unwrap())
            })
            .collect_vec();
        if !survives || moves.is_empty() || self.case.has_limits() {
            return Ok(());
        }
        let first = number(&answer["routes"][0]["paths"][0]["switches"][0]).unwrap();
        let piece = pieces.iter().find(|&piece| piece & 1 << first != 0).unwrap();
        let used = |member: &Member| {
            let mut ways_in = [Some(member.own), member.alternate].into_iter().flatten();
            ways_in.find(|way| piece & 1 << way != 0 && !dead_cores.contains(&member.own))
        };
        let works = |(a, b): (usize, usize)| {
            dead & (1 << a | 1 << b) == 0 && !links.contains(&(a.min(b), a.max(b)))
        };
        let ends = |flow: [&str; 2], spares: &[usize]| {
            flow.map(|name| {
                let own = members.iter().position(|it| it.name == name).unwrap();
                used(
                    &members[moves.iter().position(|it| it[0] == own).map_or(own, |it| spares[it])],
                )
                .unwrap()
            })
        };
        let (flows, chosen) =
            (flows(&answer["design"]), moves.iter().map(|it| it[1]).collect_vec());
        let cost = |spares: &[usize]| {
            let hops = |flow| {
                self.case.chip.simple_paths(ends(flow, spares), &works).next().unwrap().len() - 1
            };
            flows.iter().map(|flow| flow.1 * hops(flow.0) as f64).sum::<f64>()
        };
        for (flow, route) in flows.iter().zip(answer["routes"].as_array().unwrap()) {
            let path = route["paths"][0]["switches"]
                .as_array()
                .unwrap()
                .iter()
                .filter_map(number)
                .collect_vec();
            let is_right = [path[0], path[path.len() - 1]] == ends(flow.0, &chosen)
                && path.iter().copied().tuple_windows().all(works);
            self.require("paths follow takeovers", is_right, || format!("{route} does not"))?;
        }
        let left = members.iter().positions(|it| it.is_spare && used(it).is_some());
        let suits = |spares: &Vec<usize>| {
            moves
                .iter()
                .zip(spares)
                .all(|(it, &spare)| members[it[0]].has_kind == members[spare].has_kind)
        };
        let least = left
            .permutations(moves.len())
            .filter(suits)
            .map(|it| cost(&it))
            .fold(f64::INFINITY, f64::min);
        self.require("cheapest takeover", suits(&chosen) && cost(&chosen) <= least + 1e-9, || {
            format!("{least} can be had")
        })
    }

    fn keeps_limits_after_takeovers(&self, answer: &Value, members: &[Member]) -> Verdict {
        if !self.case.is_under_fault() || answer["feasibility"] != "met" {
            return Ok(());
        }
        members.iter().filter(|it| !it.is_spare).try_for_each(|member| {
            let routes = json(
                &format!("routes - --fault core:{}", member.name),
                &answer["design"].to_string(),
            );
            let is_kept =
                routes["survives"] == false || routes["violations"] == serde_json::json!([]);
            self.require("limits follow takeovers", is_kept, || routes["violations"].to_string())
        })
    }
}

pub fn try_case(case: &Case, kinds: &str) -> Result<Tally, Failure> {
    let output =
        run(&format!("{} --json --threads 1", case.command_line("-")), &(case.file() + kinds));
    let (trial, spares) = (Trial::new(case), case.number("spare-cores").unwrap() as usize);
    let error = trial.ends_in_order(&output)?;
    let Ok(answer) = serde_json::from_slice::<Value>(&output.stdout) else {
        let is_full = case.pins.len() + spares > case.chip.places().len();
        if error.contains("no room for") && error.contains("spare core") {
            trial.require("no room", is_full && output.status.code() == Some(2), || error)?;
        }
        return Ok(trial.into_tally());
    };
    let members = &members(&answer["design"]);
    let placed = answer["design"]["mapping"].as_object().unwrap().values().filter_map(number);
    let placed = placed.chain(members.iter().filter(|it| it.is_spare).map(|it| it.own)).counts();
    let fits = placed
        .iter()
        .all(|(at, &cores)| cores <= case.chip.places().iter().filter(|&it| it == at).count());
    let count = members.iter().filter(|it| it.is_spare).count();
    trial.require("each has a place", fits && count == spares, || format!("{placed:?}"))?;
    let reopened = json("inspect -", &answer["design"].to_string());
    trial.require("it opens again", reopened["design"] == answer["design"], || {
        reopened["design"].to_string()
    })?;
    trial.rated(&answer, members)?;
    trial.best_wired(&answer, members)?;
    trial.keeps_limits_after_takeovers(&answer, members)?;
    if case.command == "routes" {
        trial.routed(&answer, members)?;
    }
    Ok(trial.into_tally())
}
