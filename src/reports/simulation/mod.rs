//! Results of `simulate`.

mod text;

use itertools::Itertools;
use serde_json::{Value, json};

use super::Table;
use super::chart::{Chart, Style};
use super::fault_verdict::FaultVerdict;
use super::resilience::ring_json;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;

use crate::faults::{Component, Fault};
use crate::network::Switch;
use crate::resilience::Load;
use crate::simulation::{LoadCurve, PERCENTILES, Saturation, Simulation, Totals, Verdict};

impl LoadCurve {
    pub(crate) fn to_json(&self) -> Value {
        let mut json = match self.points.as_slice() {
            [only] if !self.ranged => self.point(only),
            curve => json!({
                "points": curve.iter().map(|point| self.point(point)).collect_vec(),
                "saturation": self.saturation,
                "peak_throughput": self.peak_throughput(),
            }),
        };
        let channels = &self.simulator.channels;
        json["deadlock_free"] = channels.are_safe().into();
        if let Some(cycle) = channels.cycle.as_ref().filter(|_| !channels.are_safe())
            && json.get("cycle").is_none()
        {
            json["cycle"] = ring_json(cycle);
        }
        json["virtual_channels_needed"] = channels.needed.into();
        if let Some(count) = channels.for_any_fault {
            json["virtual_channels_for_any_fault"] = count.into();
        }
        if let Some(status) = self.stopped {
            json["status"] = json!(status);
        }
        if let Some(verdict) = self.under_named_faults(FaultVerdict::json) {
            for key in ["survives", "survival_probability", "cut_off", "lost_flows"] {
                json[key] = verdict[key].clone();
            }
        }
        json["settings"] = self.settings();
        json
    }

    /// What `judge` makes of a design once all its named faults have struck, if there are any.
    fn under_named_faults<T>(&self, show: impl Fn(&FaultVerdict, &MappedDesign) -> T) -> Option<T> {
        let later = self.simulator.later_faults.iter().map(|fault| fault.0);
        let faults = self.simulator.setup.faults.clone().and(later);
        let path_finder = self.simulator.design().filter(|_| !faults.is_empty())?.path_finder();
        Some(show(&FaultVerdict::of(&faults, &path_finder.under(&faults)), path_finder.design()))
    }

    fn settings(&self) -> Value {
        let simulator = &self.simulator;
        let own = json!({
            "rate": match self.ranged {
                true => self.points.iter().map(|point| point.rate).collect(),
                false => json!(simulator.options.rate),
            },
            "virtual_channels": simulator.channels.used,
            "nodes": simulator.nodes(),
            "samples": simulator.samples,
            "seed": self.control.current_seed(),
        });
        let parts = [simulator.setup.to_json(), simulator.options.to_json(), own];
        let mut settings = super::merged(parts);
        if let Some(design) = simulator.design().filter(|_| simulator.runs_tables()) {
            settings["recovery"] = json!(design.recovery());
            settings["reload_cycles"] = simulator.options.reload_cycles.into();
        }
        if let Some(drawn) = self.drawn_faults() {
            settings["drawn_faults"] =
                drawn.into_iter().map(|it| Fault::from(it).to_string()).collect();
        }
        settings
    }

    /// The random faults, if one run had them.
    fn drawn_faults(&self) -> Option<Vec<Component>> {
        let simulator = &self.simulator;
        (simulator.samples == 1 && simulator.setup.has_random_faults())
            .then(|| simulator.random_faults(0, &self.control))
    }

    fn point(&self, point: &Simulation) -> Value {
        let mut json = point_json(point, self.flows(point));
        if self.simulator.runs_tables() {
            json["paused_cycles"] = point.paused_cycles.into();
        }
        if self.simulator.design().is_some() {
            let spares = self.spare_loads(point);
            json["spare_link_loads"] = spares
                .map(|(own, alternate, load)| json!({"switch": own, "alternate": alternate, "load": load}))
                .collect();
        }
        json
    }

    /// Each flow's two ends and its packets: an application's by name and in its own order.
    fn flows(&self, point: &Simulation) -> Vec<([Value; 2], Totals)> {
        let Load::Application(design) = &self.simulator.setup.load else {
            return by_switches(point);
        };
        let named = design.flows().iter().map(|flow| {
            let found =
                point.flows.binary_search_by_key(&design.terminals_of(flow), |flow| flow.0.into());
            let (from, to) = design.application.ends(flow);
            ([json!(from), json!(to)], found.map(|index| point.flows[index].1).unwrap_or_default())
        });
        named.collect()
    }

    /// Each spare link that carried flits: its core's own switch, the alternate and the load.
    fn spare_loads(&self, point: &Simulation) -> impl Iterator<Item = (Switch, Switch, f64)> {
        self.simulator.design().into_iter().flat_map(move |design| {
            design.spare_links().filter_map(move |(own, alternate)| {
                let port = design.port(own, alternate);
                Some((own.switch, alternate, point.spare_loads.iter().find(|it| it.0 == port)?.1))
            })
        })
    }

    /// Past saturation the throughput can fall, so the rates that were tried between count too.
    fn peak_throughput(&self) -> f64 {
        let between = self.saturation.iter().map(|stable| stable.throughput);
        self.points.iter().map(|point| point.throughput).chain(between).fold(0.0, f64::max)
    }

    pub(crate) fn to_csv(&self) -> String {
        const COLUMNS: [(&str, &str); 17] = [
            ("rate", "/rate"),
            ("verdict", "/verdict"),
            ("latency", "/latency"),
            ("latency_low", "/interval/0"),
            ("latency_high", "/interval/1"),
            ("latency_p50", "/tail_latency/p50"),
            ("latency_p95", "/tail_latency/p95"),
            ("latency_p99", "/tail_latency/p99"),
            ("latency_max", "/tail_latency/max"),
            ("throughput", "/throughput"),
            ("drop_probability", "/drop_probability"),
            ("drop_probability_low", "/intervals/drop_probability/0"),
            ("drop_probability_high", "/intervals/drop_probability/1"),
            ("injected", "/injected"),
            ("delivered", "/delivered"),
            ("dropped", "/dropped"),
            ("in_flight", "/in_flight"),
        ];
        let settings = self.settings();
        let settings = settings.as_object().into_iter().flatten().filter(|it| it.0 != "rate");
        let (names, values): (Vec<_>, Vec<_>) =
            settings.map(|(key, it)| (key.as_str(), it)).unzip();
        let mut table = Table::new(COLUMNS.iter().map(|column| column.0).chain(names));
        for point in self.points.iter().map(|point| self.point(point)) {
            let figures = COLUMNS.iter().map(|it| point.pointer(it.1).unwrap_or(&Value::Null));
            table.row(figures.chain(values.iter().copied()).map(super::resilience::csv_cell));
        }
        table.to_csv()
    }

    /// Latency over the offered load. Only a stable network has a latency that means something.
    pub(crate) fn chart(&self) -> Chart {
        let setup = &self.simulator.setup;
        let title = format!(
            "{}, {}, {} traffic",
            setup.network,
            setup.routing.name(),
            setup.traffic_name()
        );
        let stable = self.points.iter().filter(|point| point.verdict == Verdict::Stable);
        let stable = stable.in_order_by(|a, b| a.rate.total_cmp(&b.rate)).collect_vec();
        let mean = stable.iter().filter_map(|it| Some((it.rate, it.latency?.value)));
        let tail =
            stable.iter().filter_map(|it| Some((it.rate, f64::from(it.tail?[2])))).collect_vec();
        let top = tail.iter().map(|point| point.1).fold(0.0, f64::max);
        let chart = Chart::new(title, "Offered load (packets/node/cycle)", "Latency (cycles)")
            .series("mean", Style::LineWithPoints, mean)
            .series("99th percentile", Style::LineWithPoints, tail);
        match self.saturation {
            Some(Saturation { rate, .. }) => chart.series(
                format!("saturation, {rate:.4}"),
                Style::Dashed,
                [(rate, 0.0), (rate, top)],
            ),
            None => chart,
        }
    }
}

fn mean_hops(totals: &Totals) -> Option<f64> {
    (totals.delivered > 0).then(|| totals.hops as f64 / totals.delivered as f64)
}

pub(super) fn simulation_json(point: &Simulation) -> Value {
    point_json(point, by_switches(point))
}

fn by_switches(point: &Simulation) -> Vec<([Value; 2], Totals)> {
    point
        .flows
        .iter()
        .map(|&((from, to), it)| ([json!(from.switch), json!(to.switch)], it))
        .collect()
}

fn point_json(point: &Simulation, flows: Vec<([Value; 2], Totals)>) -> Value {
    let measured = point.measured;
    let tail = point.tail.map(|tail| {
        let named = PERCENTILES.iter().map(|percent| format!("p{percent}")).zip(tail);
        named.chain([("max".to_owned(), measured.longest)]).collect::<Value>()
    });
    let [stable, saturated, deadlock] = point.verdicts;
    let mut json = json!({
        "rate": point.rate,
        "verdict": point.verdict,
        "too_short_to_judge": point.too_short_to_judge,
        "latency": point.latency.map(|it| it.value),
        "method": "sampled",
        "interval": point.latency.and_then(|it| it.interval),
        "tail_latency": tail,
        "throughput": point.throughput,
        "injected": point.injected,
        "delivered": point.delivered,
        "dropped": point.dropped,
        "in_flight": point.in_flight,
        "measured": measured.delivered + measured.dropped,
        "drop_probability": point.drop_probability.map(|it| it.value),
        "intervals": {
            "latency": point.latency.and_then(|it| it.interval),
            "drop_probability": point.drop_probability.and_then(|it| it.interval),
        },
        "hops": mean_hops(&measured),
        "cycles_simulated": point.cycles_run,
        "runs": {"stable": stable, "saturated": saturated, "deadlock": deadlock},
    });
    if let Some((found_at, ring)) = &point.deadlock {
        json["cycle"] = ring_json(ring);
        json["deadlock_found_at"] = (*found_at).into();
    }
    let flows = flows.into_iter().map(|([from, to], totals)| {
        json!({
            "from": from,
            "to": to,
            "latency": totals.latency(),
            "max_latency": totals.latency().map(|_| totals.longest),
            "hops": mean_hops(&totals),
            "delivered": totals.delivered,
            "dropped": totals.dropped,
        })
    });
    if flows.len() > 0 {
        json["per_flow"] = flows.collect();
    }
    json["link_loads"] = json!(point.link_loads().collect_vec());
    json
}
