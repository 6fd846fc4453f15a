//! Results of `simulate`, for a terminal.

use itertools::Itertools;

use super::mean_hops;
use crate::base::sorting::InOrder;
use crate::base::text::{counted, grouped, short_list};
use crate::network::Network;
use crate::reports::phrases::{chain, ring};
use crate::reports::resilience::{csv_cell, scenario_table, without_empty_columns};
use crate::reports::{Table, figure, probability};
use crate::resilience::Estimate;
use crate::simulation::{LoadCurve, PERCENTILES, Simulation, Verdict};

const MOST_FLOWS_SHOWN: usize = 50;
const LINKS_SHOWN: usize = 5;

fn with_interval(estimate: Estimate, show: impl Fn(f64) -> String) -> String {
    let interval =
        estimate.interval.map(|ends| format!(" (95%: {})", ends.map(&show).join(" to ")));
    show(estimate.value) + &interval.unwrap_or_default()
}

fn hundredths(value: f64) -> String {
    format!("{value:.2}")
}

impl LoadCurve {
    pub(crate) fn to_text(&self) -> String {
        let parts = match self.points.as_slice() {
            [only] if !self.ranged => [self.figures(only).to_string(), self.flow_table(only)],
            _ => [self.curve_table().to_string(), self.curve_summary().to_string()],
        };
        let all = [self.settings_table().to_string()].into_iter().chain(parts);
        all.filter(|part| !part.is_empty()).join("\n")
    }

    fn settings_table(&self) -> Table {
        let simulator = &self.simulator;
        let (options, channels) = (&simulator.options, &simulator.channels);
        let (network, mut table) = (&simulator.setup.network, scenario_table(&simulator.setup));
        if let Some(design) = simulator.design() {
            let spares = counted(design.spare_links().count(), "spare link");
            table.rows[0][1] = match simulator.runs_tables() {
                true => format!("{}, routing tables, {spares}", design.network),
                false => format!("{} with detours, {spares}", table.rows[0][1]),
            };
        }
        let faults = &mut table.rows[2][1];
        if let Some(drawn) = self.drawn_faults() {
            *faults += &format!(" ({})", short_list(drawn.iter().map(|it| it.label(network)), 12));
        }
        if options.fault_cycle > 0 {
            *faults += &format!(", the random ones from cycle {}", grouped(options.fault_cycle));
        }
        for (component, cycle) in &simulator.later_faults {
            let before = if faults == "none" { String::new() } else { format!("{faults}, ") };
            *faults =
                format!("{before}{} from cycle {}", component.label(network), grouped(*cycle));
        }
        let count = |count: u64, noun| counted(count as usize, noun);
        let mut line = |label: &str, value: String| table.row([label.to_owned(), value]);
        if let Some(verdict) = self.under_named_faults(super::FaultVerdict::in_words) {
            line("Named faults", verdict);
        }
        line(
            "Routers",
            format!(
                "{} of {}, {} for a head, {} for a credit",
                counted(channels.used, "virtual channel"),
                count(options.buffer_flits, "flit"),
                count(options.router_cycles, "cycle"),
                options.credit_cycles,
            ),
        );
        let any_fault =
            channels.for_any_fault.map(|it| format!(", and {it} for any one faulty switch"));
        let need = format!(
            "needs {}{}",
            counted(channels.needed, "channel"),
            any_fault.unwrap_or_default()
        );
        line(
            "Deadlock",
            match channels.cycle.as_ref().filter(|_| !channels.are_safe()) {
                Some(cycle) => format!("possible, round {}: this {need}", ring(network, cycle)),
                None => format!("impossible: this {need}"),
            },
        );
        line(
            "Run",
            format!(
                "{} of {} after {} of warm-up, packets of {}, seed {}",
                count(simulator.samples, "run"),
                count(options.cycles, "cycle"),
                grouped(options.warmup),
                count(options.packet_flits, "flit"),
                self.control.current_seed(),
            ),
        );
        table
    }

    fn figures(&self, point: &Simulation) -> Table {
        let mut table = Table::default();
        let mut line = |label: &str, value: String| table.row([label.to_owned(), value]);
        let network = &self.simulator.setup.network;
        line("Verdict", verdict(network, point));
        let nodes = counted(self.simulator.nodes(), "node");
        let offered = figure(point.rate * self.simulator.options.packet_flits as f64);
        line(
            "Offered",
            format!("{} packets/node/cycle over {nodes}, or {offered} flits", point.rate),
        );
        line("Throughput", format!("{} flits/node/cycle", figure(point.throughput)));
        if let Some((latency, hops)) = point.latency.zip(mean_hops(&point.measured)) {
            let growing = if point.verdict == Verdict::Saturated { ", and growing" } else { "" };
            let cycles = with_interval(latency, hundredths);
            line("Latency", format!("{cycles} cycles{growing}, over {hops:.2} hops"));
        }
        if let Some(tail) = point.tail {
            let shares =
                PERCENTILES.iter().zip(tail).map(|(share, it)| format!("{share}% within {it}"));
            line("Tail", format!("{}, all within {}", shares.format(", "), point.measured.longest));
        }
        let [injected, delivered, dropped, in_flight] =
            [point.injected, point.delivered, point.dropped, point.in_flight].map(grouped);
        line(
            "Packets",
            format!(
                "{injected} injected: {delivered} delivered, {dropped} dropped, {in_flight} in flight"
            ),
        );
        if point.paused_cycles > 0 {
            let cycles = counted((point.paused_cycles / self.simulator.samples) as usize, "cycle");
            line(
                "Reload",
                format!(
                    "no packet set out for {cycles} of a run, until the new tables were loaded"
                ),
            );
        }
        if let Some(share) = point.drop_probability.filter(|_| point.dropped > 0) {
            line("Drop probability", with_interval(share, probability));
        }
        let loaded = point.link_loads.iter().filter(|link| link.1 > 0.0);
        let busiest = loaded.in_order_by(|a, b| b.1.total_cmp(&a.1)).take(LINKS_SHOWN);
        let busiest = busiest
            .map(|(link, load)| {
                format!("{} {load:.3}", chain(network, &<[usize; 2]>::from(link.numbers()), ">"))
            })
            .join(", ");
        let spares =
            self.spare_loads(point).map(|(own, to, load)| format!("{own} to {to} {load:.3}"));
        for (label, loads) in [("Busiest links", busiest), ("Spare links", short_list(spares, 12))]
        {
            if !loads.is_empty() {
                line(label, format!("{loads} flits/cycle"));
            }
        }
        table
    }

    fn flow_table(&self, point: &Simulation) -> String {
        let flows = self.flows(point);
        let mut table = Table::new(["From", "To", "Latency", "Longest", "Delivered", "Dropped"]);
        for ([from, to], totals) in flows.iter().take(MOST_FLOWS_SHOWN) {
            let (mean, longest) =
                totals.latency().map(|it| (hundredths(it), totals.longest)).unzip();
            table.row([
                csv_cell(from),
                csv_cell(to),
                mean.unwrap_or("-".to_owned()),
                longest.map_or("-".to_owned(), |cycles| cycles.to_string()),
                totals.delivered.to_string(),
                totals.dropped.to_string(),
            ]);
        }
        match flows.len() {
            0 => String::new(),
            1..=MOST_FLOWS_SHOWN => table.to_string(),
            all => format!("{table}and {} more; --json lists them all\n", all - MOST_FLOWS_SHOWN),
        }
    }

    fn curve_table(&self) -> Table {
        let mut table =
            Table::new(["Rate", "Latency", "±", "99% within", "Throughput", "Dropped", "Verdict"]);
        let any_dropped = self.points.iter().any(|point| point.dropped > 0);
        for point in &self.points {
            let cells = [
                Some(point.rate.to_string()),
                point.latency.map(|it| hundredths(it.value)),
                point.latency.and_then(|it| Some(hundredths(it.interval?[1] - it.value))),
                point.tail.map(|tail| tail[2].to_string()),
                Some(format!("{:.4}", point.throughput)),
                point.drop_probability.filter(|_| any_dropped).map(|it| probability(it.value)),
                Some(verdict(&self.simulator.setup.network, point)),
            ];
            table.row(cells.map(Option::unwrap_or_default));
        }
        without_empty_columns(table)
    }

    fn curve_summary(&self) -> Table {
        let mut table = Table::default();
        let has = |verdict| self.points.iter().any(|point| point.verdict == verdict);
        let saturation = match self.saturation {
            Some(found) => format!(
                "between {:.4} and {:.4} packets/node/cycle, at {:.4} flits/node/cycle",
                found.rate, found.saturated_rate, found.throughput
            ),
            None if has(Verdict::Deadlock) => "not found: the network deadlocks".to_owned(),
            None if has(Verdict::Saturated) => "below this range".to_owned(),
            None => "above this range".to_owned(),
        };
        table.row(["Saturation", &saturation]);
        table.row(["Peak throughput", &format!("{:.4} flits/node/cycle", self.peak_throughput())]);
        table
    }
}

fn verdict(network: &Network, point: &Simulation) -> String {
    let mut words = point.verdict.to_string();
    let (runs, alike) =
        (point.verdicts.iter().sum::<u64>(), point.verdicts[point.verdict as usize]);
    if alike < runs {
        words += &format!(" in {alike} of {runs} runs");
    }
    if point.too_short_to_judge {
        words += " so far: too short to judge";
    }
    if let Some((cycle, links)) = &point.deadlock {
        words += &format!(" by cycle {}, round {}", grouped((*cycle).into()), ring(network, links));
    }
    words
}
