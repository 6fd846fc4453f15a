//! Shuffle-exchange results as text, CSV and JSON.

mod curves;

use std::fmt::Write;

use itertools::Itertools;
use serde_json::{Value, json};

pub(crate) use curves::{Curve, chart};

use super::{Table, figure, probability};
use crate::base::text::grouped;
use crate::multistage::{
    Analysis, Best, Figures, Measure, Outcome, Probability, Rates, Reliability, network_name,
};

/// A probability with `decimals` after its first digit, however small it is.
pub(crate) fn scientific(chance: Probability, decimals: usize) -> String {
    if let Some(value) = chance.as_float() {
        return format!("{value:.decimals$e}");
    }
    let power = chance.log10().floor();
    let digits = format!("{:.decimals$e}", 10_f64.powf(chance.log10() - power));
    let (digits, carry) = digits.split_once('e').unwrap_or_default();
    format!("{digits}e{}", power + f64::from(carry == "1"))
}

fn readable(chance: Probability) -> String {
    chance.as_float().map_or_else(|| scientific(chance, 4), probability)
}

fn or_dash(cell: Option<String>) -> String {
    cell.unwrap_or_else(|| "-".to_owned())
}

fn method(figures: &Figures) -> &'static str {
    if figures.sampling.is_some() { "sampled" } else { "exact" }
}

/// One table for each measure, then availability and the best networks.
pub(crate) fn text(analysis: &Analysis, rates: &Rates, long_polynomials: bool) -> String {
    let results = &analysis.results;
    let mut text = format!(
        "Failures per hour: switch {:e}, processor {:e}, memory {:e}. {}\n",
        rates.switch,
        rates.processor,
        rates.memory,
        match results[0].switch {
            Some(_) => "They set MTTF and availability only.",
            None => "All three fail over the mission time.",
        }
    );
    for measure in Measure::ALL {
        let title = [
            "Terminal reliability: one source reaches one destination",
            "Broadcast reliability: one source reaches every destination",
            "Network reliability: every source reaches every destination",
        ][measure as usize];
        let _ = write!(text, "\n{title}\n{}", measure_table(results, measure));
        text.extend(polynomial_lines(results, measure, long_polynomials));
    }
    if results.iter().any(|outcome| outcome.availability.is_some()) {
        let Rates { repair, reboot, coverage, .. } = rates;
        let [repair, reboot] = [*repair, *reboot].map(figure);
        let title = format!("{repair} repairs and {reboot} reboots per hour, coverage {coverage}");
        let _ = write!(text, "\nAvailability: {title}\n{}", availability_table(results));
    }
    if !analysis.best.is_empty() {
        let wired = results[0].terminal.wiring.is_some();
        let model = if wired { "real wiring" } else { "block diagrams" };
        let _ = write!(text, "\nMost reliable, by the {model}\n{}", best_table(analysis));
    }
    text
}

/// The headings and cells that say which size and condition a row is about.
fn case(outcome: &Outcome) -> (Vec<String>, Vec<String>) {
    let cells =
        [("N", Some(outcome.size as f64)), ("Switch", outcome.switch), ("Hours", outcome.hours)];
    let given =
        |(heading, value): (&str, Option<f64>)| Some((heading.to_owned(), value?.to_string()));
    cells.into_iter().filter_map(given).unzip()
}

fn network_table(outcome: &Outcome, headings: &[&str]) -> Table {
    let case = case(outcome).0;
    let case = case.iter().map(String::as_str);
    Table::new(case.chain(["Network", "Switches"]).chain(headings.iter().copied()))
}

fn network_cells(outcome: &Outcome) -> impl Iterator<Item = String> {
    let network = [network_name(outcome.extra_stages), outcome.switches.to_string()];
    case(outcome).1.into_iter().chain(network)
}

fn measure_table(results: &[Outcome], measure: Measure) -> Table {
    let headings: &[&str] = match results[0].by(measure).wiring {
        Some(_) => &["Block diagram", "MTTF (h)", "Real wiring", "MTTF (h)", "Method"],
        None => &["Block diagram", "MTTF (h)"],
    };
    let mut table = network_table(&results[0], headings);
    for outcome in results {
        let Reliability { block_diagram, wiring } = outcome.by(measure);
        let cells = |figures: Option<&Figures>| {
            let value = figures.map(|figures| readable(figures.reliability));
            [
                value,
                figures
                    .and_then(|figures| figures.mttf)
                    .map(|mttf| format!("{mttf:.*}", decimals(mttf))),
            ]
            .map(or_dash)
        };
        let real =
            wiring.iter().flat_map(|real| cells(Some(real)).into_iter().chain([certainty(real)]));
        table.row(network_cells(outcome).chain(cells(block_diagram.as_ref())).chain(real));
    }
    table
}

/// Keeps six digits, and the trailing zeros that line a column up.
fn decimals(hours: f64) -> usize {
    (5.0 - hours.log10().floor()).clamp(2.0, 40.0) as usize
}

fn certainty(figures: &Figures) -> String {
    let Some(sampling) = &figures.sampling else { return method(figures).to_owned() };
    let [low, high] = sampling.interval.map(readable);
    let samples = grouped(sampling.samples as u64);
    if sampling.is_lower_bound {
        return format!("lower bound; below {high} by {samples} samples");
    }
    format!("{low} to {high} (95%, {samples} samples)")
}

fn polynomial_lines(results: &[Outcome], measure: Measure, long: bool) -> Vec<String> {
    const LONGEST_UNASKED: usize = 400;
    let line = |outcome: &Outcome| {
        let polynomial = outcome.by(measure).wiring.as_ref()?.polynomial.as_ref()?.to_string();
        let shown = long || polynomial.len() <= LONGEST_UNASKED;
        let polynomial = if shown { &polynomial } else { "long; --polynomial prints it" };
        Some(format!(
            "{}, N = {}: {polynomial}\n",
            network_name(outcome.extra_stages),
            outcome.size
        ))
    };
    let networks = results.iter().unique_by(|outcome| (outcome.size, outcome.extra_stages));
    networks.filter_map(line).collect()
}

fn availability_table(results: &[Outcome]) -> Table {
    let mut table = network_table(&results[0], &["Availability"]);
    for outcome in results {
        if let Some(availability) = outcome.availability {
            table.row(network_cells(outcome).chain([readable(availability)]));
        }
    }
    table
}

fn best_table(analysis: &Analysis) -> Table {
    let results = &analysis.results;
    let headings = ["Terminal", "Broadcast", "Network"].map(str::to_owned);
    let mut table = Table::new(case(&results[0]).0.into_iter().chain(headings));
    let named = |best: &Best| {
        let name = network_name(results[best.result].extra_stages);
        match best.rivals.as_slice() {
            [] => name,
            rivals => format!("{name} (or +{})", rivals.iter().join(", +")),
        }
    };
    for row in analysis.best.chunks(Measure::ALL.len()) {
        table.row(case(&results[row[0].result]).1.into_iter().chain(row.iter().map(named)));
    }
    table
}

/// One row for each network, condition and measure. Tiny values keep their true exponent.
pub(crate) fn csv(analysis: &Analysis) -> Table {
    let mut table = Table::new(
        "size extra_stages switches switch hours measure block_diagram block_diagram_mttf value \
         log10_value wiring_mttf method low high samples is_lower_bound best availability"
            .split(' '),
    );
    let number = |value: Option<f64>| value.map(|value| json!(value).to_string());
    let full = |chance: Probability| number(chance.as_float()).or(Some(scientific(chance, 10)));
    let best: std::collections::HashSet<_> =
        analysis.best.iter().map(|best| (best.result, best.measure)).collect();
    for ((index, outcome), measure) in
        analysis.results.iter().enumerate().cartesian_product(Measure::ALL)
    {
        let Reliability { block_diagram, wiring } = outcome.by(measure);
        let (paper, real) = (block_diagram.as_ref(), wiring.as_ref());
        let sampling = real.and_then(|real| real.sampling.as_ref());
        let counts = [outcome.size, outcome.extra_stages, outcome.switches];
        let cells = [
            outcome.switch.map(|switch| switch.to_string()),
            outcome.hours.map(|hours| hours.to_string()),
            Some(measure.to_string()),
            paper.and_then(|paper| full(paper.reliability)),
            number(paper.and_then(|paper| paper.mttf)),
            real.and_then(|real| full(real.reliability)),
            number(real.map(|real| real.reliability.log10()).filter(|log| log.is_finite())),
            number(real.and_then(|real| real.mttf)),
            real.map(|real| method(real).to_owned()),
            sampling.and_then(|sampling| full(sampling.interval[0])),
            sampling.and_then(|sampling| full(sampling.interval[1])),
            sampling.map(|sampling| sampling.samples.to_string()),
            sampling.map(|sampling| sampling.is_lower_bound.to_string()),
            (!best.is_empty()).then(|| best.contains(&(index, measure)).to_string()),
            outcome.availability.and_then(full),
        ];
        let counts = counts.into_iter().map(|count| count.to_string());
        table.row(counts.chain(cells.map(Option::unwrap_or_default)));
    }
    table
}

pub(crate) fn json(analysis: &Analysis, rates: &Rates, seed: u64) -> Value {
    super::merged([analysis_json(analysis), json!({"rates": rates, "seed": seed})])
}

/// The first result's keys stand at the top level, and `results` holds them all.
pub(super) fn analysis_json(analysis: &Analysis) -> Value {
    let best = |best: &Best| {
        let Outcome { size, switch, hours, extra_stages, switches, .. } =
            analysis.results[best.result];
        json!({
            "size": size, "switch": switch, "hours": hours, "measure": best.measure.to_string(),
            "extra_stages": extra_stages, "switches": switches, "rivals": best.rivals,
        })
    };
    let mut top = analysis.results.first().map_or(json!({}), outcome_json);

    if let Some(status) = analysis.stopped {
        top["status"] = json!(status);
    }
    top["best"] = analysis.best.iter().map(best).collect();
    top["results"] = analysis.results.iter().map(outcome_json).collect();
    top
}

/// Sets `key`, which is null where a float is too coarse, and its logarithm.
fn set_probability(object: &mut Value, key: &str, chance: Option<Probability>) {
    object[key] = json!(chance.and_then(Probability::as_float));
    object[format!("log10_{key}")] = json!(chance.map(Probability::log10));
}

pub(super) fn outcome_json(outcome: &Outcome) -> Value {
    let Outcome { size, extra_stages, switches, switch, hours, .. } = outcome;
    let mut object = json!({
        "size": size, "extra_stages": extra_stages, "switches": switches,
        "switch": switch, "hours": hours,
    });
    for measure in Measure::ALL {
        object[measure.to_string()] = reliability_json(outcome.by(measure));
    }
    set_probability(&mut object, "availability", outcome.availability);
    object
}

fn reliability_json(Reliability { block_diagram, wiring }: &Reliability) -> Value {
    let (paper, real) = (block_diagram.as_ref(), wiring.as_ref());
    let mut object = json!({});
    set_probability(&mut object, "block_diagram", paper.map(|paper| paper.reliability));
    set_probability(&mut object, "value", real.map(|real| real.reliability));
    object["method"] = json!(real.map(method));
    object["mttf"] = json!(paper.or(real).and_then(|figures| figures.mttf));
    object["wiring_mttf"] = json!(real.and_then(|real| real.mttf));
    if let Some(sampling) = real.and_then(|real| real.sampling.as_ref()) {
        object["interval"] = json!(sampling.interval.map(Probability::as_float));
        object["log10_interval"] = json!(sampling.interval.map(Probability::log10));
        object["wiring_mttf_interval"] = json!(sampling.mttf_interval);
        object["samples"] = sampling.samples.into();
        object["is_lower_bound"] = sampling.is_lower_bound.into();
    }
    if let Some(polynomial) = real.and_then(|real| real.polynomial.as_deref()) {
        object["polynomial"] = json!(polynomial);
    }
    object
}
