//! The results of Refan et al. (2008).

use itertools::Itertools;

use super::{Chapter, Effort, Exhibit};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::design::{Design, MappedDesign};
use crate::exploration::Scorer;
use crate::network::{Mesh, Network, Switch, Terminal};
use crate::recovery::Detour;
use crate::reliability::{Conditions, Expression, Notation, ReliabilityModel};
use crate::reports::Table;
use crate::reports::reliability::curve_chart;
use crate::spares::{Objective, SpareOptions, choose_spares};

const INTRODUCTION: &str = "\
The paper's mappings are in its figures, which the text at hand lacks. The mappings used here were \
found by search: with the spare links of Table 1 they give the three published polynomials \
exactly. That shows the model to be consistent with the paper, not that these are its mappings.

Two things therefore cannot be reproduced. Table 1 depends on the lost mappings, and the delay \
costs of Table 4 also on prices that the paper does not give. Ours stand beside them for comparison only.";

/// What the paper prints of one application, and a mapping that fits it.
struct Study {
    name: &'static str,
    rows: usize,
    /// The core on each switch.
    cores: &'static str,
    alternates: &'static [usize],
    /// From the highest power, which is the number of switches.
    coefficients: [f64; 5],
    /// The gains at 0.9 and 0.95 and the delay cost, in percent.
    table_4: [f64; 3],
    crossing: f64,
}

const STUDIES: [Study; 3] = [
    Study {
        name: "mms",
        rows: 4,
        cores: "MEM2 DSP4 DSP7 ASIC1 DSP6 ASIC4 DSP8 ASIC3 DSP5 MEM1 CPU MEM3 DSP3 ASIC2 DSP1 DSP2",
        alternates: &[2, 5, 7, 3, 1, 10, 4, 11, 6, 13, 14, 8, 9, 15, 16, 12],
        coefficients: [13.625, -30.75, 8.625, 8.5, 1.0],
        table_4: [229.04, 95.51, -3.36],
        crossing: 0.987,
    },
    Study {
        name: "vopd",
        rows: 3,
        cores: "VLD ARM UpSamp VopRec Iquan AcdcPred IDCT VopMem StripeMem InvScan RunLeDec Pad",
        alternates: &[5, 1, 7, 3, 9, 10, 2, 4, 6, 11, 12, 8],
        coefficients: [5.0, -12.5, 7.0, -4.5, 6.0],
        table_4: [172.52, 71.62, 2.8],
        crossing: 0.969,
    },
    Study {
        name: "mwd",
        rows: 3,
        cores: "JUG1 VS HS IN MEM2 MEM3 SE NR HVS JUG2 Blend MEM1",
        alternates: &[2, 1, 4, 8, 6, 3, 10, 12, 5, 9, 7, 11],
        coefficients: [2.0, -9.0, 19.0, -27.0, 16.0],
        table_4: [180.63, 73.13, 1.22],
        crossing: 0.964,
    },
];

impl Study {
    fn design(&self) -> Result<MappedDesign> {
        let design = Design::built_in(self.name)?;
        let switches = design
            .cores()
            .filter_map(|core| self.cores.split(' ').position(|name| name == core))
            .map(|index| Terminal::sole(Switch::from_index(index)))
            .collect();
        design
            .place(&Network::of_mesh(Mesh::new(self.rows, 4)?), switches)
            .with_spares((1..).zip(self.alternates.iter().copied()))
    }
}

/// The reliability of each published polynomial at `switch`.
pub(super) fn published(switch: f64) -> impl Iterator<Item = (&'static str, f64)> {
    STUDIES.iter().map(move |study| {
        let powers = (0..=study.alternates.len() as i32).rev();
        (
            study.name,
            study
                .coefficients
                .iter()
                .zip(powers)
                .map(|(coefficient, power)| coefficient * switch.powi(power))
                .sum(),
        )
    })
}

pub(super) fn chapter(_: Effort, control: &Control) -> Result<Chapter> {
    let compared =
        |what: &str| Table::new(["application", what, "published", "ours", "difference"]);
    let (mut table_4, mut coefficients) = (compared("figure"), compared("power"));
    let mut table_1 = Table::new([
        "application",
        "choice",
        "alternates",
        "response time under fault",
        "reliability at 0.9",
    ]);
    let mut figures = Vec::new();
    for study in &STUDIES {
        let (design, options) =
            (study.design()?, SpareOptions::new().conditions(Conditions::new().switch(0.9)));
        let compare = |table: &mut Table,
                       what: &str,
                       published: f64,
                       ours: f64,
                       decimals: usize| {
            let written = |value: f64| {
                format!(
                    "{:.decimals$}",
                    if value.abs() < 0.5 / 10.0_f64.powi(decimals as i32) { 0.0 } else { value }
                )
            };
            table.row([
                study.name.to_owned(),
                what.to_owned(),
                published.to_string(),
                written(ours),
                written(ours - published),
            ]);
        };
        let scorer = Scorer::new(&design, options)?;
        let chosen = |objective: Objective| {
            choose_spares(&design, &options.objective(objective), control)
                .map(|choice| choice.design)
        };
        for (choice, design) in [
            ("published", design.clone()),
            ("our lowest delay", chosen(Objective::Delay)?),
            ("our most reliable", chosen(Objective::Reliability)?),
        ] {
            let (scored, alternates) =
                (scorer.score(&design, control), design.spares().map(|spare| spare.1).join(" "));
            table_1.row([
                study.name,
                choice,
                &alternates,
                &format!("{:.3}", scored.response_time_under_fault),
                &format!("{:.6}", scored.reliability.value),
            ]);
        }
        for (switch, published) in [0.9, 0.95].into_iter().zip(study.table_4) {
            let model = ReliabilityModel::new(&design, &Conditions::new().switch(switch), control)?;
            compare(
                &mut table_4,
                &format!("gain at {switch}, %"),
                published,
                100.0 * (model.reliability().value / model.baseline() - 1.0),
                3,
            );
        }
        compare(
            &mut table_4,
            "delay cost, %",
            study.table_4[2],
            100.0 * scorer.score(&design, control).delay_cost(),
            3,
        );
        let model = ReliabilityModel::new(&design, &Conditions::new(), control)?;
        compare(&mut table_4, "crossing", study.crossing, model.crossing().unwrap_or(f64::NAN), 5);
        for (power, ours) in model.polynomial().iter().flat_map(|polynomial| polynomial.terms()) {
            let published =
                study.coefficients.get(study.alternates.len() - power).copied().unwrap_or(0.0);
            compare(
                &mut coefficients,
                &power.to_string(),
                published,
                crate::base::probability::to_float(ours),
                3,
            );
        }
        figures.push(figure_6(study, &model));
    }
    let exhibit = |name: &str, title: &str, caption: &str, table: Table| Exhibit {
        name: name.to_owned(),
        title: title.to_owned(),
        caption: caption.to_owned(),
        table,
        chart: None,
    };
    let mut exhibits = vec![
        exhibit(
            "table-1",
            "Table 1: spare links",
            "The alternate of each switch in turn. All three choices are scored on the same mapping by our models.",
            table_1,
        ),
        exhibit(
            "table-3",
            "Table 3: the expressions of four flows",
            "Each expression names its paths. The last column gives our first term that differs from the print. In the text at hand, the term of R(1,7) for switch 1 reads R3 R6 R7, which is no path from switch 5.",
            table_3()?,
        ),
        exhibit(
            "table-4",
            "Table 4: gains, delay costs and crossings",
            "The gains agree to the printed digits. The paper rounds its crossings up.",
            table_4,
        ),
        exhibit(
            "polynomials",
            "Fig. 6: the polynomials",
            "Each coefficient of the system's reliability in R.",
            coefficients,
        ),
    ];
    exhibits.extend(figures);
    Ok(Chapter {
        title: "Refan et al. (2008): spare links".to_owned(),
        introduction: INTRODUCTION.to_owned(),
        exhibits,
    })
}

fn figure_6(study: &Study, model: &ReliabilityModel) -> Exhibit {
    let curve = model.switch_curve();
    let mut table = Table::new(["switch", "published", "ours", "difference", "plain mesh"]);
    for (&switch, ours, baseline) in
        itertools::izip!(&curve.points, &curve.design, &curve.baseline).step_by(20)
    {
        let published = published(switch)
            .find(|(name, _)| *name == study.name)
            .map_or(f64::NAN, |(_, value)| value);
        table.row(
            [switch, published, ours.value, (ours.value - published).abs(), *baseline]
                .map(|value| format!("{value:.6}")),
        );
    }
    let title = format!("Fig. 6: {}", study.name.to_uppercase());
    let caption = "The published values are those of the published polynomial.".to_owned();
    Exhibit {
        name: format!("figure-6-{}", study.name),
        chart: Some(curve_chart(&title, model.design(), &curve, model.crossing())),
        title,
        caption,
        table,
    }
}

fn table_3() -> Result<Table> {
    const ALTERNATES: [usize; 16] = [5, 1, 2, 3, 9, 10, 6, 4, 13, 11, 7, 8, 14, 15, 16, 12];
    const PUBLISHED: [(usize, usize, &str); 4] = [
        (
            11,
            3,
            "R11 R7 R3 + (1-R11) R7 R3 + (1-R7) R11 (pr R12 R8 R4 + pl R10 R6 R2) R3 + (1-R3) R11 R7 R6 R2",
        ),
        (
            6,
            8,
            "R6 R7 R8 + (1-R6) R10 R11 R12 R8 + (1-R7) R6 (pu R2 R3 R4 + pd R10 R11 R12) R8 + (1-R8) R6 R7 R3 R4",
        ),
        (
            7,
            15,
            "R7 R11 R15 + (1-R7) R6 R10 R11 R15 + (1-R11) R7 (pr R8 R12 R16 + pl R6 R10 R14) R15 + (1-R15) R7 R11 R12 R16",
        ),
        (
            1,
            7,
            "R1 R2 R3 R7 + (1-R1) R3 R6 R7 + (1-R2) R1 R5 R6 R7 + (1-R3) R1 R2 R6 R7 + (1-R7) R1 R2 R3 R6",
        ),
    ];
    let flows = PUBLISHED
        .iter()
        .map(|(from, to, _)| format!("{{from: {from}, to: {to}, volume: 1}}"))
        .join(", ");
    let design = Design::from_yaml(&format!("cores: [{}]\nflows: [{flows}]", (1..=16).join(", ")))?;
    let mesh = Mesh::new(4, 4)?;
    let design = design
        .place(&Network::of_mesh(mesh), mesh.switches().map(Terminal::sole).collect())
        .with_spares((1..).zip(ALTERNATES))?;
    let failures = Conditions::new().of(&design)?;
    let mut table = Table::new(["flow", "published", "ours", "difference"]);
    for (flow, (from, to, published)) in design.flows().iter().zip(PUBLISHED) {
        let ours = Expression::new(&design, &Detour, &failures, flow)
            .written(Notation::Text)
            .replace('_', "");
        let differing = ours
            .split(" + ")
            .zip_longest(published.split(" + "))
            .filter(|pair| pair.as_ref().left() != pair.as_ref().right());
        let differing =
            differing.map(|pair| pair.left().unwrap_or("a missing term")).next().unwrap_or("none");
        table.row([&format!("R({from},{to})"), published, &ours, differing]);
    }
    Ok(table)
}
