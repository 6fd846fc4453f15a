//! The results of Valinataj et al. (2009).

use itertools::{Itertools, iproduct};

use super::{Chapter, Effort, Exhibit};
use crate::base::choice::Choice;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::text::counted;
use crate::network::Mesh;
use crate::reports::Table;
use crate::reports::chart::{Chart, Style};
use crate::resilience::{Bypass, KINDS, Options, Routing, Scenario, Topology, Traffic, analyse};
use crate::simulation::{self, simulate};

const INTRODUCTION: &str = "\
The paper gives closed forms for the share of packets that a faulty mesh or torus drops. It has \
no table of results, and its figures print no values, so they cannot be checked point by point. \
Figs. 4-11 are redrawn here. In each table, `published` is the paper's equation, where it has one, \
and `ours` is the exact value over all fault sets. Lines are ours, and points are the paper's.

The one-fault equations are exact. Eqs. 10-13, for two faults, are estimates. The paper finds them \
within 3% of simulation, which does not hold for Eq. 12 on small meshes.";

const SWITCH: usize = 0;
const LINK: usize = 1;
const ROUTINGS: [Routing; 2] = [Routing::Xy, Routing::XyYx];
const SIDE: &str = "Side of the network";
const DROPS: (&str, &str) = ("drop_probability", "Packet drop probability");

/// A named curve: a scenario and the router's cycles for each x.
type Curve = (String, Vec<(f64, Scenario, u32)>);

fn square(side: usize) -> Scenario {
    Scenario::new(Mesh::new(side, side).expect("the paper's sizes are valid"))
}

fn curve(
    name: String,
    xs: impl IntoIterator<Item = usize>,
    scenario: impl Fn(usize) -> Scenario,
) -> Curve {
    let usual = Options::new().router_cycles;
    (name, xs.into_iter().map(|x| (x as f64, scenario(x), usual)).collect())
}

/// Both routings with each of these faults, on sides from 3 to 10.
fn by_side(faults: &[(usize, usize)], fault_free: impl Fn(usize) -> Scenario) -> Vec<Curve> {
    let each = iproduct!(ROUTINGS, faults).map(|(routing, &(kind, count))| {
        let name = format!("{}, {}", routing.name(), counted(count, KINDS[kind]));
        curve(name, 3..=10, |side| fault_free(side).routing(routing).faulty(kind, count))
    });
    each.collect()
}

/// The first `count` switches round the centre as hot spots, each with this share.
fn central(side: usize, count: usize, share: f64) -> Scenario {
    let switches = Mesh::new(side, side).map(Traffic::central_switches).unwrap_or_default();
    let spots = switches.into_iter().take(count).map(|switch| (switch, share));
    square(side).traffic(Traffic::Hotspot(spots.collect()))
}

pub(super) fn chapter(effort: Effort, control: &Control) -> Result<Chapter> {
    let drops = |number, subject, x_label, curves| {
        exhibit(number, subject, x_label, DROPS, curves, control)
    };
    let (links, switches) = ([(LINK, 1), (LINK, 2)], [(SWITCH, 1), (SWITCH, 2)]);
    let singles = [(LINK, 1), (SWITCH, 1)];
    let hot = |side| central(side, 4, 0.1);
    let transposed = |side| square(side).traffic(Traffic::Transpose);
    let torus = |side| square(side).topology(Topology::Torus);
    let mut exhibits = vec![
        drops("4", "many faulty links", "Faulty links", many_links())?,
        drops("5", "the same share of faults on each size", SIDE, equal_shares())?,
        drops("6a", "faulty links, uniform traffic", SIDE, by_side(&links, square))?,
        drops("6b", "faulty switches, uniform traffic", SIDE, by_side(&switches, square))?,
        drops("6c", "faulty links, four hot spots", SIDE, by_side(&links, hot))?,
        drops("6d", "faulty switches, four hot spots", SIDE, by_side(&switches, hot))?,
        drops("7a", "transpose traffic on a mesh", SIDE, by_side(&singles, transposed))?,
        drops("7b", "uniform traffic on a torus", SIDE, by_side(&singles, torus))?,
        drops(
            "7c",
            "transpose traffic on a torus",
            SIDE,
            by_side(&singles, |side| transposed(side).topology(Topology::Torus)),
        )?,
        drops("8", "hot spots make no difference on a torus", SIDE, torus_hot_spots())?,
        drops("9", "hot spots on a 6x6 mesh", "Share of each hot spot (%)", hot_spot_shares())?,
        drops("10", "a faulty switch in bypass", SIDE, bypasses())?,
        exhibit(
            "11",
            "detours of straight paths on a 5x5 mesh",
            "Faults",
            ("one_way_latency", "Latency (cycles)"),
            detours(),
            control,
        )?,
    ];
    if effort == Effort::Full {
        exhibits.push(against_simulation(control)?);
    }
    Ok(Chapter {
        title: "Valinataj et al. (2009): packet loss in a faulty mesh or torus".to_owned(),
        introduction: INTRODUCTION.to_owned(),
        exhibits,
    })
}

fn many_links() -> Vec<Curve> {
    let each = iproduct!(ROUTINGS, 4..=6).map(|(routing, side)| {
        let name = format!("{}, {side}x{side}", routing.name());
        curve(name, 1..=8, |count| square(side).routing(routing).faulty_links(count))
    });
    each.collect()
}

/// The share that one fault has of a 3x3 mesh, as the nearest whole number on larger ones.
fn equal_shares() -> Vec<Curve> {
    let each = iproduct!(ROUTINGS, [LINK, SWITCH]).map(|(routing, kind)| {
        let all = |side: usize| if kind == LINK { 4 * side * (side - 1) } else { side * side };
        let name = format!("{}, {}", routing.name(), ["11.1% of switches", "4.2% of links"][kind]);
        let count = |side| (all(side) + all(3) / 2) / all(3);
        curve(name, 3..=7, |side| square(side).routing(routing).faulty(kind, count(side)))
    });
    each.collect()
}

fn torus_hot_spots() -> Vec<Curve> {
    let corners =
        |side| square(side).traffic(Traffic::Hotspot(vec![(1, 0.06), (side * side, 0.06)]));
    let traffics: [(&str, &dyn Fn(usize) -> Scenario); 3] = [
        ("uniform", &square),
        ("two corners", &corners),
        ("four central", &|side| central(side, 4, 0.1)),
    ];
    let each = iproduct!([LINK, SWITCH], traffics).map(|(kind, (name, fault_free))| {
        let scenario = |side| fault_free(side).topology(Topology::Torus).faulty(kind, 1);
        curve(format!("1 {}, {name}", KINDS[kind]), 3..=10, scenario)
    });
    each.collect()
}

fn hot_spot_shares() -> Vec<Curve> {
    let each = iproduct!([LINK, SWITCH], [1, 2, 4]).map(|(kind, spots)| {
        let name = format!("1 {}, {}", KINDS[kind], counted(spots, "hot spot"));
        let scenario = |percent| central(6, spots, percent as f64 / 100.0).faulty(kind, 1);
        curve(name, (0..=20).step_by(4), scenario)
    });
    each.collect()
}

fn bypasses() -> Vec<Curve> {
    let names = ["no bypass", "bypass, core cut off", "bypass, core served"];
    let each = Bypass::all().zip(names).map(|(bypass, name)| {
        curve(name.to_owned(), 3..=10, |side| square(side).bypass(bypass).faulty_switches(1))
    });
    each.collect()
}

fn detours() -> Vec<Curve> {
    let each = iproduct!([LINK, SWITCH], 1..=3).map(|(kind, cycles)| {
        let points = (0..=4).map(|count| (count as f64, square(5).faulty(kind, count), cycles));
        (format!("{} faults, AWT {cycles}", KINDS[kind]), points.collect())
    });
    each.collect()
}

/// To six decimals, without the sign that a rounding error can give a zero.
fn decimals(value: f64) -> String {
    format!("{:.6}", (value * 1e9).round() / 1e9 + 0.0)
}

fn exhibit(
    number: &str,
    subject: &str,
    x_label: &str,
    (key, y_label): (&str, &str),
    curves: Vec<Curve>,
    control: &Control,
) -> Result<Exhibit> {
    let title = format!("Fig. {number}: {subject}");
    let mut chart = Chart::new(&title, x_label, y_label);
    let mut table =
        Table::new(["curve", &x_label.to_lowercase(), "published", "ours", "difference"]);
    let mut worst: f64 = 0.0;
    for (name, points) in curves {
        let (mut exact, mut published) = (Vec::new(), Vec::new());
        for (x, scenario, cycles) in points {
            let found = analyse(&scenario, &Options::new().router_cycles(cycles), control)?;
            let Some(figure) = found.figure(key) else { continue };
            let (ours, theirs) = (figure.estimate.value, figure.formula.map(|it| it.value));
            let cells = [theirs, Some(ours), theirs.map(|theirs| ours - theirs)];
            let cells = cells.map(|cell| cell.map(decimals).unwrap_or_default());
            table.row([name.clone(), x.to_string()].into_iter().chain(cells));
            worst = worst.max(figure.error().map_or(0.0, f64::abs));
            exact.push((x, ours));
            published.extend(theirs.map(|theirs| (x, theirs)));
        }
        chart = chart.series(name, Style::Line, exact).companion("", Style::Points, published);
    }
    let caption = match worst {
        0.0 => "The paper's equations are exact here, wherever it has them.".to_owned(),
        _ => format!("The paper's equations are off by up to {:.1}% here.", 100.0 * worst),
    };
    Ok(Exhibit { name: format!("fig{number}"), title, caption, table, chart: Some(chart) })
}

fn against_simulation(control: &Control) -> Result<Exhibit> {
    const RUNS: u64 = 500;
    let options = simulation::Options::new().warmup(0).cycles(2_000).samples(RUNS);
    let mut table = Table::new(["curve", "side", "exact", "simulated", "low", "high"]);
    let mut inside = 0;
    for (name, points) in by_side(&[(LINK, 1), (LINK, 2), (SWITCH, 1), (SWITCH, 2)], square) {
        for (side, scenario, _) in points.into_iter().take(6).step_by(2) {
            let exact = analyse(&scenario, &Options::new(), control)?.drop_probability.value;
            let Some(found) = simulate(&scenario, &options, control)?.drop_probability else {
                continue;
            };
            let [low, high] = found.interval.unwrap_or([0.0, 1.0]);
            inside += usize::from((low..=high).contains(&exact));
            let cells = [exact, found.value, low, high].map(|share| format!("{share:.4}"));
            table.row([name.clone(), side.to_string()].into_iter().chain(cells).collect_vec());
        }
    }
    Ok(Exhibit {
        name: "fig6-simulated".to_owned(),
        title: "Figs. 6a and 6b against flit-level simulation".to_owned(),
        caption: format!(
            "{RUNS} runs for each row, with the paper's packets, buffers and rate. The 95% \
             interval holds the exact value in {inside} of {} rows.",
            table.rows.len()
        ),
        table,
        chart: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_figures_with_two_faults_have_estimates() {
        let exhibits = chapter(Effort::Quick, &Control::new()).unwrap().exhibits;
        let estimated = exhibits.iter().filter(|exhibit| exhibit.caption.contains("off by"));
        let names = estimated.map(|exhibit| exhibit.name.as_str()).collect_vec();
        assert_eq!(names, ["fig4", "fig5", "fig6a", "fig6b", "fig6c", "fig6d"]);
    }
}
