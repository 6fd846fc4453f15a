//! Shuffle-exchange results as a chart.

use itertools::Itertools;

use crate::base::choice::Choice;
use crate::base::sorting::InOrder;
use crate::multistage::{Measure, Outcome, Probability, Reliability, network_name};
use crate::reports::chart::{Chart, Style};

/// What is plotted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Curve {
    Terminal,
    Broadcast,
    Network,
    Availability,
}

impl Choice for Curve {
    const WHAT: &str = "curve";
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Terminal, "terminal", ""),
        (Self::Broadcast, "broadcast", ""),
        (Self::Network, "network", ""),
        (Self::Availability, "availability", ""),
    ];
}

impl From<Measure> for Curve {
    fn from(measure: Measure) -> Self {
        [Self::Terminal, Self::Broadcast, Self::Network][measure as usize]
    }
}

impl Curve {
    /// The real wiring's value, a lower bound in its place, and the value by the paper's model.
    fn values(self, outcome: &Outcome) -> [Option<Probability>; 3] {
        let Reliability { wiring, block_diagram } = match self {
            Self::Terminal => &outcome.terminal,
            Self::Broadcast => &outcome.broadcast,
            Self::Network => &outcome.network,
            Self::Availability => return [None, None, outcome.availability],
        };
        let real = |bound: bool| wiring.as_ref().filter(|real| real.is_lower_bound() == bound);
        [real(false), real(true), block_diagram.as_ref()].map(|found| Some(found?.reliability))
    }
}

/// What results differ in, in the order of preference for the x axis.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Variable {
    Hours,
    Switch,
    Size,
    ExtraStages,
}

impl Variable {
    const ALL: [Self; 4] = [Self::Hours, Self::Switch, Self::Size, Self::ExtraStages];

    fn of(self, outcome: &Outcome) -> Option<f64> {
        let counts = [outcome.size, outcome.extra_stages].map(|count| Some(count as f64));
        [outcome.hours, outcome.switch, counts[0], counts[1]][self as usize]
    }

    fn named(self, outcome: &Outcome) -> Option<String> {
        self.of(outcome).map(|value| match self {
            Self::Hours => format!("{value} h"),
            Self::Switch => format!("r = {value}"),
            Self::Size => format!("N = {value}"),
            Self::ExtraStages => network_name(outcome.extra_stages),
        })
    }
}

/// Plots against the first of time, switch reliability, size and extra stages that varies.
pub(crate) fn chart(results: &[Outcome], curve: Curve) -> Chart {
    const MOST_POINTS_MARKED: usize = 20;
    let (mut varied, mut fixed): (Vec<_>, Vec<_>) = Variable::ALL
        .into_iter()
        .partition(|variable| !results.iter().map(|outcome| variable.of(outcome)).all_equal());
    let across = if varied.is_empty() { Variable::ExtraStages } else { varied.remove(0) };
    fixed.retain(|&variable| variable != across);
    let names = |variables: &[Variable], outcome: &Outcome| {
        variables.iter().rev().filter_map(|variable| variable.named(outcome)).collect_vec()
    };
    let what =
        ["Terminal reliability", "Broadcast reliability", "Network reliability", "Availability"]
            [curve as usize];
    let title = [vec![what.to_owned()], names(&fixed, &results[0])].concat().join(", ");
    let x_label = ["Mission time (hours)", "Switch reliability", "Size N", "Extra stages"];

    let logs = results.iter().flat_map(|outcome| curve.values(outcome)).flatten();
    let logs = logs.map(Probability::log10).filter(|log| log.is_finite());
    let (lowest, highest) = logs.minmax().into_option().unwrap_or_default();
    let beyond_floats = lowest < -300.0;
    let y_label =
        if beyond_floats { format!("log10 of {}", what.to_lowercase()) } else { what.into() };
    let mut chart = Chart::new(title, x_label[across as usize], y_label);
    if highest - lowest > 3.0 && !beyond_floats {
        chart = chart.log_y();
    }
    if across == Variable::Size {
        chart = chart.log_x();
    }

    let mut groups = results.iter().into_group_map_by(|outcome| names(&varied, outcome));
    for name in results.iter().map(|outcome| names(&varied, outcome)).unique() {
        let group = groups.remove(&name).unwrap_or_default();
        let [real, bound, paper] = [0, 1, 2].map(|model| {
            let point = |outcome: &&Outcome| {
                let y = curve.values(outcome)[model]?;
                Some((across.of(outcome)?, if beyond_floats { y.log10() } else { y.value() }))
            };
            group.iter().filter_map(point).in_order_by(|a, b| a.0.total_cmp(&b.0)).collect_vec()
        });
        let label = |model: &str| name.iter().map(String::as_str).chain([model]).join(", ");
        let style =
            if group.len() > MOST_POINTS_MARKED { Style::Line } else { Style::LineWithPoints };
        let lines = if real.is_empty() && bound.is_empty() {
            vec![(name.join(", "), style, paper)]
        } else {
            vec![
                (label("real wiring"), style, real),
                (label("lower bound"), Style::Points, bound),
                (label("block diagram"), Style::Dashed, paper),
            ]
        };
        let lines = lines.into_iter().filter(|(_, _, points)| !points.is_empty());
        for (index, (name, style, points)) in lines.enumerate() {
            let add = if index == 0 { Chart::series } else { Chart::companion };
            chart = add(chart, name, style, points);
        }
    }
    chart
}
