//! Results of `yield`.

use itertools::Itertools;
use serde_json::{Value, json};

use super::chart::{Chart, Style};
use super::{Table, figure, merged, phrases};
use crate::base::text::counted;
use crate::design::MappedDesign;
use crate::exploration::{CurveEnd, Defects, Yield, YieldCurve, YieldPoint};
use crate::reliability::Method;

const WIRINGS: [&str; 2] = ["without spare links", "with spare links"];

pub(crate) struct Report {
    pub design: MappedDesign,
    pub defects: Defects,
    pub own: Yield,
    pub curve: YieldCurve,
}

fn yield_json(made: &Yield) -> Value {
    merged([
        json!({"yield": made.working.value, "method": made.working.method}),
        made.working.interval.map_or(Value::Null, |interval| json!({"interval": interval})),
        json!({"chip_area": made.area, "good_chips_per_cm2": made.good_chips_per_cm2()}),
    ])
}

fn good_chips(made: &Yield) -> String {
    let mark = if made.working.method == Method::Exact { "" } else { "~" };
    let rounded = format!("{:.3e}", made.good_chips_per_cm2()).parse();
    format!("{mark}{}", rounded.map_or_else(|_| "-".to_owned(), figure))
}

impl YieldPoint {
    fn count(&self) -> usize {
        self.design.settings.spare_cores
    }
}

impl Report {
    pub fn json(&self) -> Value {
        let points = self.curve.points.iter().map(|point| {
            json!({
                "spare_cores": point.count(),
                "network": point.design.network.to_string(),
                "spare_links": point.design.spares().count(),
                "without_links": yield_json(&point.yields[0]),
                "with_links": yield_json(&point.yields[1]),
            })
        });
        let best = self.curve.best();
        merged([
            yield_json(&self.own),
            json!(self.defects),
            json!({
                "recovery": self.design.recovery(),
                "best_spare_cores": best.map(|best| best.0.count()),
                "best_has_spare_links": best.map(|best| best.1 == 1),
                "curve_end": self.curve.end,
                "curve": points.collect_vec(),
                "design": self.design,
            }),
        ])
    }

    pub fn text(&self) -> String {
        let Defects { density, clustering, core_area, switch_area, gate_area } = self.defects;
        let switches = switch_area.map_or_else(
            || format!("the network's Verilog at {} µm² a gate", figure(gate_area)),
            |area| format!("switches of {} mm²", figure(area)),
        );
        let mut facts = Table::default();
        facts.row(["Defects", &format!("{density} a mm², with a clustering of {clustering}")]);
        facts.row([
            "Area",
            &format!(
                "{} mm²: cores of {} mm², and {switches}",
                figure(self.own.area),
                figure(core_area)
            ),
        ]);
        let recovery = match self.design.recovery().has_tables() {
            true => String::new(),
            false => format!(", under the recovery `{}`", self.design.recovery()),
        };
        facts.row(["Yield", &(phrases::with_method(&self.own.working) + &recovery)]);
        facts.row(["Good chips", &format!("{} a cm²", good_chips(&self.own))]);
        facts.row(["Best", &self.best_in_words()]);
        format!(
            "{}, with {}\n\n{facts}\nUnder tables, with the yield and the good chips a cm²\n{}",
            phrases::heading(&self.design),
            counted(self.design.spares().count(), "spare link"),
            self.table()
        )
    }

    fn best_in_words(&self) -> String {
        let Some((best, wired)) = self.curve.best() else {
            return "not known, for lack of time".into();
        };
        let doubt = match self.curve.end {
            CurveEnd::PastThePeak => "",
            CurveEnd::NoRoom => "; more might do better, but the network has no room",
            CurveEnd::TooMany => "; more might do better, and were not tried",
            CurveEnd::Stopped => "; more might do better, but there was no time",
        };
        let (count, good) = (counted(best.count(), "spare core"), good_chips(&best.yields[wired]));
        format!("{count} {}, at {good} good chips a cm²{doubt}", WIRINGS[wired])
    }

    fn table(&self) -> Table {
        let mut table = Table::new([
            "Spare cores",
            "Network",
            "No spare links",
            "Good chips",
            "Spare links",
            "Good chips",
            "",
        ]);
        for point in &self.curve.points {
            let best = self.curve.best().filter(|best| best.0.count() == point.count());
            let mark = best.map_or("", |best| ["best, with no links", "best"][best.1]);
            let figures =
                point.yields.iter().flat_map(|it| [phrases::brief(&it.working), good_chips(it)]);
            let row = [point.count().to_string(), point.design.network.to_string()].into_iter();
            table.row(row.chain(figures).chain([mark.to_owned()]));
        }
        table
    }

    pub fn chart(&self) -> Chart {
        let at = |point: &YieldPoint, wired: usize| {
            (point.count() as f64, point.yields[wired].good_chips_per_cm2())
        };
        let title = format!("Good chips of {}", self.design.application.title());
        let mut chart = Chart::new(title, "Spare cores", "Working chips on a cm²");
        for (wired, name) in ["Without spare links", "With spare links"].into_iter().enumerate() {
            chart = chart.series(
                name,
                Style::LineWithPoints,
                self.curve.points.iter().map(|it| at(it, wired)),
            );
        }
        let best = self.curve.best().into_iter();
        best.fold(chart, |chart, (best, wired)| {
            chart.marker(format!("best: {}", best.count()), at(best, wired))
        })
    }
}
