//! Figures and verdicts in words, the same wherever they appear.

use itertools::Itertools;

use super::{figure, percent, probability, span};
use crate::base::control::Status;
use crate::base::text::{counted, grouped, printable, short_list};
use crate::design::{Lifetime, MappedDesign, Measure};
use crate::exploration::Scored;
use crate::faults::Kind;
use crate::hardware::Blueprint;
use crate::network::{Link, Network, Switch};
use crate::reliability::{FailureModel, Method, Notation, Polynomial, Reliability};
use crate::spares::{Objective, SpareChoice, SpareMethod};

/// `mms: 16 cores, 30 flows, 4x4 mesh`.
pub(super) fn heading(design: &MappedDesign) -> String {
    let application = &design.application;
    let (tasks, between) = application.binding.as_ref().map_or((String::new(), ""), |binding| {
        (format!("{} on ", counted(binding.cores.len(), "task")), " between cores")
    });
    format!(
        "{}: {tasks}{}, {}{between}, {}{}",
        printable(application.title()),
        cores(design),
        counted(application.flows.len(), "flow"),
        design.network,
        if design.recovery().has_tables() { " with routing tables" } else { "" },
    )
}

/// `14 cores and 2 spare cores`.
pub(super) fn cores(design: &MappedDesign) -> String {
    match design.settings.spare_cores {
        0 => counted(design.cores(), "core"),
        spare => format!(
            "{} and {}",
            counted(design.cores() - spare, "core"),
            counted(spare, "spare core")
        ),
    }
}

/// The name of what a mapping minimises.
pub(super) fn cost_label(design: &MappedDesign) -> &'static str {
    match (design.settings.measure, design.application.has_priorities()) {
        (Measure::Hops, false) => "Cost (volume x hops)",
        (Measure::Hops, true) => "Weighted cost (priority x volume x hops)",
        (Measure::Latency, false) => "Latency cost (volume x cycles)",
        (Measure::Latency, true) => "Weighted latency cost (priority x volume x cycles)",
        (Measure::Energy, false) => "Energy cost (volume x pJ a bit)",
        (Measure::Energy, true) => "Weighted energy cost (priority x volume x pJ a bit)",
    }
}

pub(super) const LATENCY_COST: &str = "Latency cost";

/// A cost's name, its unit, and how to work it out.
pub(super) type Cost = (&'static str, &'static str, fn(&MappedDesign) -> f64);

/// The costs that say more of this design than its hops do.
pub(super) fn other_costs(design: &MappedDesign) -> Vec<Cost> {
    let measure = design.settings.measure;
    let has_latency = measure == Measure::Latency || design.network.most_cycles() > 1;
    let is_weighted = measure != Measure::Hops && design.application.has_priorities();
    let costs: [(bool, Cost); 3] = [
        (has_latency, (LATENCY_COST, "volume x cycles", MappedDesign::latency_cost)),
        (
            measure == Measure::Energy,
            ("Energy cost", "volume x pJ a bit", MappedDesign::energy_cost),
        ),
        (is_weighted, ("Minimised", "that, weighted by priority", MappedDesign::minimised_cost)),
    ];
    costs.into_iter().filter(|it| it.0).map(|it| it.1).collect()
}

/// Whether its paths with no fault can be longer than the shortest.
pub(super) fn may_leave_shortest_paths(design: &MappedDesign) -> bool {
    design.network.xy_mesh().is_none() || design.has_limits() && design.recovery().has_tables()
}

/// What a design is compared with: its own paths, with no spare link and no recovery.
pub(super) struct Plain {
    pub column: &'static str,
    pub curve: &'static str,
    pub in_words: &'static str,
}

impl Plain {
    pub fn of(design: &MappedDesign) -> Self {
        let [column, curve, in_words] = match Blueprint::can_be_plain(&design.network) {
            true => ["Plain XY", "Plain XY mesh", "a plain XY mesh"],
            false => ["No recovery", "No recovery", "the network without recovery"],
        };
        Self { column, curve, in_words }
    }
}

/// `switch 0.95, link 0.999`.
pub(super) fn conditions(failures: &FailureModel) -> String {
    let kinds = Kind::ALL.into_iter().filter_map(|kind| {
        Some(match failures.of_kind(kind)? {
            Lifetime::Fixed(reliability) => format!("{} {reliability}", kind.name()),
            Lifetime::Weibull { rate, shape: 1.0 } => format!("{} {rate:e} per hour", kind.name()),
            Lifetime::Weibull { rate, shape } => {
                format!("{} {rate:e} per hour with shape {shape}", kind.name())
            }
        })
    });
    let singles = failures.lifetimes.count_singles();
    let rest = [
        (singles > 0).then(|| format!("{} set singly", counted(singles, "component"))),
        failures.age().then(|| format!("after {} hours", figure(failures.hours))),
    ];
    kinds.chain(rest.into_iter().flatten()).join(", ")
}

/// A reliability in a table: one that is not exact is marked with `~`.
pub(super) fn marked(value: f64, method: Method) -> String {
    if value.is_nan() {
        return "-".to_owned();
    }
    format!("{}{}", if method == Method::Exact { "" } else { "~" }, probability(value))
}

/// The same, or the interval where there is no point value.
pub(super) fn brief(reliability: &Reliability) -> String {
    match reliability.interval.filter(|_| reliability.point().is_none()) {
        Some(ends) => span(ends, probability),
        None => marked(reliability.value, reliability.method),
    }
}

/// `; certainly 0.1 to 0.2`, or `None` for an exact figure.
pub(super) fn interval(
    method: Method,
    ends: Option<[f64; 2]>,
    write: impl Fn(f64) -> String,
) -> String {
    let promise = if method == Method::Bounded { "certainly" } else { "95% interval" };
    ends.map_or(String::new(), |ends| format!("; {promise} {}", span(ends, write)))
}

pub(super) fn with_method(reliability: &Reliability) -> String {
    let (value, method) =
        (reliability.point().map_or("no point value".to_owned(), probability), reliability.method);
    format!("{value}, {method}{}", interval(method, reliability.interval, probability))
}

/// By what share the reliability passes the baseline.
pub(crate) fn gain(reliability: &Reliability, baseline: f64) -> Option<f64> {
    Some(reliability.point()? / baseline - 1.0).filter(|gain| gain.is_finite())
}

pub(super) fn gain_text(reliability: &Reliability, baseline: f64) -> String {
    gain(reliability, baseline).map_or("-".to_owned(), percent)
}

/// Lost flows take no time, so with any of them a change in delay would flatter the design.
pub(super) fn delay_cost(scored: &Scored) -> String {
    if scored.lost_volume_under_fault > 0.0 {
        "flows lost".to_owned()
    } else {
        percent(scored.delay_cost())
    }
}

pub(super) fn crossing(crossing: Option<f64>, method: Method) -> String {
    match crossing {
        Some(0.0) => "the system beats one switch at every R".to_owned(),
        Some(crossing) => {
            format!("the system beats one switch above R = {}", probability(crossing))
        }
        None if method == Method::Exact => {
            "none: as R nears 1, one switch is more reliable than the system".to_owned()
        }
        None => format!("not computed, since the reliability is {method}"),
    }
}

/// A polynomial that is short enough for a summary.
pub(super) fn brief_polynomial(polynomial: Option<&Polynomial>, method: Method) -> String {
    const LONGEST: usize = 240;
    match polynomial
        .map(|polynomial| (polynomial.for_people(Notation::Text), polynomial.terms().count()))
    {
        Some(((text, false), _)) if text.len() <= LONGEST => text,
        Some(((text, true), _)) if text.len() <= LONGEST => format!("{text} (rounded)"),
        Some((_, terms)) => {
            format!("{}; --json and `reliability` show them", counted(terms, "term"))
        }
        None if method != Method::Exact => {
            "none here, since the reliability is not exact".to_owned()
        }
        None => "not computed here; try `reliability --polynomial`".to_owned(),
    }
}

/// `15>11>12>16>15`.
pub(super) fn ring(network: &Network, cycle: &[Link]) -> String {
    let numbers = cycle.iter().chain(cycle.first()).map(|link| link.from.number());
    chain(network, &numbers.collect_vec(), ">")
}

/// Switches' numbers with `between` them, and then the user's names for them if there are any.
pub(super) fn chain(network: &Network, numbers: &[usize], between: &str) -> String {
    let (names, chain) = (&network.floorplan().names, numbers.iter().join(between));
    if !numbers.iter().any(|number| names.contains_key(number)) {
        return chain;
    }
    let name =
        |number: &usize| names.get(number).map_or(number.to_string(), |it| printable(it).into());
    format!("{chain} ({})", numbers.iter().map(name).join(" > "))
}

/// The verdict over all single faults, with a cycle if there is one.
pub(crate) fn deadlock(design: &MappedDesign, faults: Option<&[Switch]>) -> String {
    let Some(faults) = faults else { return "not checked, for lack of time".to_owned() };
    match faults.first().and_then(|&first| {
        Some((first, design.path_finder().without_switch(first).dependency_cycle()?))
    }) {
        None if design.recovery().has_tables() => {
            "free on one virtual channel, under any faults".to_owned()
        }
        None => "free: no single fault leaves a dependency cycle".to_owned(),
        Some((_, cycle)) if faults.len() == 1 => format!(
            "possible on one virtual channel with switch {} down: {}",
            faults[0],
            ring(&design.network, &cycle)
        ),
        Some((first, cycle)) => format!(
            "possible on one virtual channel with one of switches {} down; for {first}: {}",
            short_list(faults, 8),
            ring(&design.network, &cycle)
        ),
    }
}

pub(super) fn best_for(objective: Objective) -> &'static str {
    match objective {
        Objective::Reliability => "Most reliable",
        Objective::Delay => "Lowest delay",
        Objective::Hops => "Fewest hops",
    }
}

/// Why a search's answer is not proved.
pub(super) fn unproved(status: Status) -> &'static str {
    match status {
        Status::TimeLimit => "the best found before the time limit, not proved",
        Status::Interrupted => "the best found before the interruption, not proved",
        Status::Optimal | Status::Heuristic => "the best found, not proved",
    }
}

/// Adds what other spare links could gain at most, unless that is nothing.
pub(super) fn add_bound(table: &mut super::Table, bound: f64, reliability: &Reliability) {
    if bound > reliability.value {
        let upward = span([bound; 2], probability);
        table.row([
            "Bound",
            &format!(
                "no spare links on this mapping pass {}",
                upward.rsplit(' ').next().unwrap_or_default()
            ),
        ]);
    }
}

/// What is known of a choice of spare links.
pub(super) fn proof(choice: &SpareChoice) -> String {
    let is_under_fault = choice.limits.under_fault && choice.design.has_limits();
    let claim = if choice.status == Status::Optimal && is_under_fault {
        // Fewer are not tried, since a core without one would slip past the limits.
        "proved best for this mapping and this many spare links"
    } else if choice.status == Status::Optimal {
        "proved best for this mapping"
    } else {
        unproved(choice.status)
    };
    let how = match (choice.method, choice.candidates) {
        (_, Some(candidates)) => format!(
            "{} assignment{} covered",
            grouped(candidates),
            if candidates == 1 { "" } else { "s" }
        ),
        (SpareMethod::Ilp, _) if choice.status == Status::Optimal => "ILP".to_owned(),
        (SpareMethod::Ilp, _) => "ILP on the two-fault term".to_owned(),
        _ if choice.status == Status::Optimal => "cheapest matching".to_owned(),
        _ => "search".to_owned(),
    };
    format!("{claim} ({how})")
}
