//! Results of `resilience`.

mod matrix;
mod range;

use itertools::Itertools;
use serde_json::{Map, Value, json};

pub use matrix::Reachability;
pub(crate) use matrix::{matrix_csv, matrix_market};
pub(crate) use range::{chart, csv};

use super::phrases::ring;
use super::{Table, figure, percent, probability};
use crate::base::choice::Choice;
use crate::base::control::Status;
use crate::base::text::counted;
use crate::network::Link;
use crate::resilience::{Figure, Options, Resilience, Setup};

/// Each figure's key, its name, and whether it is a probability.
const FIGURES: [(&str, &str, bool); 11] = [
    ("drop_probability", "Drop probability", true),
    ("resilience", "Resilience", true),
    ("bound", "Bound on resilience", true),
    ("path_reliability", "Path reliability", true),
    ("average_path_length", "Average path length", false),
    ("one_way_path_length", "  of straight paths", false),
    ("two_way_path_length", "  of paths with a corner", false),
    ("routed_path_length", "  as routed, with no fault", false),
    ("latency", "Latency, no load or fault", false),
    ("detour_overhead", "  more for each detour", false),
    ("one_way_latency", "  of straight paths, with detours", false),
];

/// All that one call of the command found.
pub(crate) struct Run {
    pub results: Vec<Resilience>,
    /// Whether more than one network was asked for.
    pub ranged: bool,
    pub options: Options,
    pub seed: u64,
    pub stopped: Option<Status>,
    pub matrix: Option<Reachability>,
}

pub(super) fn result_json(result: &Resilience) -> Value {
    let by_key = |value: &dyn Fn(&Figure) -> Option<Value>| -> Map<String, Value> {
        result.figures.iter().filter_map(|it| Some((it.key.to_owned(), value(it)?))).collect()
    };
    let mut json = Value::from(by_key(&|figure| Some(figure.estimate.value.into())));
    json["resilience"] = json!(result.resilience.map(|resilience| resilience.value));
    json["method"] = method(result).into();
    let intervals = by_key(&|figure| Some(json!(figure.estimate.interval?)));
    if result.drop_probability.interval.is_some() {
        json["interval"] = intervals.get("resilience").cloned().unwrap_or(json!([0.0, 1.0]));
    }
    if !intervals.is_empty() {
        json["intervals"] = intervals.into();
    }
    if let Some(sets) = result.fault_sets {
        json["fault_sets"] = sets.into();
    }
    let closed_form = by_key(&|figure| Some(figure.formula?.value.into()));
    if !closed_form.is_empty() {
        json["closed_form"] = closed_form.into();
        json["closed_form_error"] = by_key(&|it| it.formula.map(|_| json!(it.error()))).into();
        json["closed_form_source"] = by_key(&|it| Some(it.formula?.source.into())).into();
    }
    json["deadlock_free"] = result.safety.cycle.is_none().into();
    if let Some(cycle) = &result.safety.cycle {
        json["cycle"] = ring_json(cycle);
    }
    json["virtual_channels_needed"] = result.virtual_channels().into();
    json["settings"] = result.setup.to_json();
    json
}

impl Run {
    pub fn to_json(&self) -> Value {
        let mut points = self.results.iter().map(|result| self.point(result)).collect_vec();
        let mut json = if self.ranged { json!({"points": points}) } else { points.swap_remove(0) };
        if let Some(status) = self.stopped {
            json["status"] = json!(status);
        }
        if let Some(matrix) = &self.matrix {
            json["matrix"] = matrix.to_json();
        }
        json
    }

    fn point(&self, result: &Resilience) -> Value {
        super::merged([result_json(result), json!({"settings": self.settings(&result.setup)})])
    }

    fn settings(&self, setup: &Setup) -> Value {
        let mut settings = setup.to_json();
        if let Some([switch, link, interface]) = self.options.reliabilities {
            settings["reliabilities"] =
                json!({"switch": switch, "link": link, "interface": interface});
        }
        settings["router_cycles"] = self.options.router_cycles.into();
        settings["packet_flits"] = self.options.packet_flits.into();
        settings["samples"] = json!(self.options.samples);
        settings["seed"] = self.seed.into();
        settings
    }

    pub fn to_text(&self) -> String {
        let mut parts = match self.results.as_slice() {
            [result] if !self.ranged => vec![self.summary(result), figures(result)],
            results => vec![self.common_settings(), range::table(results)],
        };
        parts.extend(self.matrix.iter().flat_map(Reachability::tables));
        parts.iter().join("\n")
    }

    fn summary(&self, result: &Resilience) -> Table {
        let mut table = scenario_table(&result.setup);
        self.add_models(&mut table);
        let how = match (result.fault_sets, result.drop_probability.interval) {
            (None, _) => "exact, by counting".to_owned(),
            (Some(sets), None) => format!("exact, from {}", counted(sets as usize, "fault set")),
            (Some(sets), Some(_)) => {
                format!(
                    "sampled, from {} with seed {}",
                    counted(sets as usize, "fault set"),
                    self.seed
                )
            }
        };
        table.row(["Method", &how]);
        let verdict = match &result.safety.cycle {
            None => "impossible, even on one virtual channel".to_owned(),
            Some(cycle) => format!(
                "possible on one virtual channel, round {}; impossible on {}",
                ring(&result.setup.network, cycle),
                result.virtual_channels()
            ),
        };
        table.row(["Deadlock", &verdict]);
        table
    }

    /// What every row of a range shares.
    fn common_settings(&self) -> Table {
        let setup = &self.results[0].setup;
        let mut table = Table::default();
        table.row(["Traffic", &setup.traffic_in_words()]);
        if let Some(named) = (Setup { random: [0; 3], ..setup.clone() }).faults_in_words() {
            table.row(["Always down", &named]);
        }
        add_bypass(setup, &mut table);
        self.add_models(&mut table);
        if self.results.iter().any(|it| it.figures.iter().any(|it| it.estimate.interval.is_some()))
        {
            table.row(["Sampling", &format!("seed {}; ± gives a 95% interval", self.seed)]);
        }
        table
    }

    fn add_models(&self, table: &mut Table) {
        if let Some([switch, link, interface]) = self.options.reliabilities {
            let each = format!("switch {switch}, link {link}, interface {interface}");
            table.row(["Reliabilities", &each]);
        }
        let flits = counted(self.options.packet_flits as usize, "flit");
        let cycles = counted(self.options.router_cycles as usize, "cycle");
        table.row(["Packets", &format!("{flits}, {cycles} in each router")]);
    }
}

fn method(result: &Resilience) -> &'static str {
    if result.drop_probability.interval.is_some() { "sampled" } else { "exact" }
}

/// The network, its traffic and its faults, a line for each.
pub(super) fn scenario_table(setup: &Setup) -> Table {
    let mut table = Table::default();
    table.row(["Network", &format!("{}, {} routing", setup.network, setup.routing.name())]);
    table.row(["Traffic", &setup.traffic_in_words()]);
    table.row(["Faults", setup.faults_in_words().as_deref().unwrap_or("none")]);
    add_bypass(setup, &mut table);
    table
}

fn add_bypass(setup: &Setup, table: &mut Table) {
    if setup.faults.bypass != Default::default() {
        table.row(["Bypass", setup.faults.bypass.name()]);
    }
}

/// A JSON value as plain text, with spaces between the items of a list.
pub(super) fn csv_cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(csv_cell).join(" "),
        Value::Object(fields) => fields.values().map(csv_cell).join(":"),
        _ => value.to_string(),
    }
}

/// `15>11>12>16>15`.
pub(super) fn ring_json(cycle: &[Link]) -> Value {
    cycle.iter().map(|link| json!(link.numbers())).collect()
}

fn figures(result: &Resilience) -> Table {
    let mut table = Table::new(["", "Value", "95% interval", "Closed form", "Error", "From"]);
    for (key, name, is_probability) in FIGURES {
        let Some(found) = result.figure(key) else { continue };
        let show = if is_probability { probability } else { figure };
        let interval = found.estimate.interval.map(|ends| ends.map(show).join(" to "));
        table.row([
            name.to_owned(),
            show(found.estimate.value),
            interval.unwrap_or_default(),
            found.formula.map(|formula| show(formula.value)).unwrap_or_default(),
            found.error().map(percent).unwrap_or_default(),
            found.formula.map_or("", |formula| formula.source).to_owned(),
        ]);
    }
    without_empty_columns(table)
}

pub(super) fn without_empty_columns(table: Table) -> Table {
    let is_used = |column: usize| table.rows.iter().any(|row| !row[column].is_empty());
    let used = (0..table.header.len()).filter(|&column| is_used(column)).collect_vec();
    let pick = |row: &Vec<String>| used.iter().map(|&column| row[column].clone()).collect();
    Table { header: pick(&table.header), rows: table.rows.iter().map(pick).collect() }
}
