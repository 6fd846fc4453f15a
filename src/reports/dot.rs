//! The task graph and the design in Graphviz DOT.

use itertools::Itertools;

use super::figure;
use super::layout::{Course, Layout};
use crate::application::Application;
use crate::base::sorting::InOrder;
use crate::base::text::printable;
use crate::design::MappedDesign;
use crate::network::{Link, Switch, Terminal};

const CORE_STYLE: &str = r##"shape=box, style="rounded,filled", fillcolor="#dcebf7""##;
const FONTS: &str = "  graph [fontname=Helvetica];\n  node [fontname=Helvetica, fontsize=11];\n  \
                     edge [fontname=Helvetica, fontsize=9];\n";

/// A name that stays apart from every other.
fn identifier(name: &str) -> String {
    format!("\"{}\"", printable(&name.replace('\\', r"\\")).replace('"', "\\\""))
}

/// Text that Graphviz shows as it is, without reading escapes or entities in it.
fn label(text: &str) -> String {
    identifier(&printable(text).replace('&', "&amp;"))
}

fn line_width(volume: f64, heaviest: f64) -> String {
    format!("{:.2}", 0.8 + 3.0 * (volume / heaviest))
}

pub(crate) fn task_graph(application: &Application) -> String {
    let mut text = format!("digraph {} {{\n{FONTS}", identifier(application.title()));
    text += &format!("  node [{CORE_STYLE}];\n");
    for core in &application.cores {
        text += &format!("  {} [label={}];\n", identifier(core), label(core));
    }
    if let Some(unit) = application.unit.as_deref().filter(|unit| !unit.is_empty()) {
        text += &format!("  edge [unit={}];\n", identifier(unit));
    }
    let heaviest = application.flows.iter().map(|flow| flow.volume).fold(0.0, f64::max);
    for flow in &application.flows {
        let (from, to) = application.ends(flow);
        let terms = [
            flow.max_hops.map(|hops| format!(", max_hops={hops}")),
            (flow.priority != 1.0).then(|| format!(", priority=\"{}\"", flow.priority)),
            flow.feedback.then(|| ", feedback=true, style=dashed".to_owned()),
        ];
        text += &format!(
            "  {} -> {} [volume=\"{}\", label=\" {}\", penwidth={}{}];\n",
            identifier(from),
            identifier(to),
            flow.volume,
            figure(flow.volume),
            line_width(flow.volume, heaviest),
            terms.iter().flatten().format(""),
        );
    }
    text + "}\n"
}

/// The network as it lies, with each link's load when no switch is down. Spare links are dashed.
pub(crate) fn design(design: &MappedDesign) -> String {
    /// In inches: from switch to switch, from core to core, and from a switch to its core.
    const PITCH: f64 = 2.0;
    const ROW: f64 = 0.35;
    const TO_CORE: (f64, f64) = (-0.7, 0.5);
    let (network, application) = (&design.network, &design.application);
    let layout = Layout::for_picture(network);
    let pitch = match network.concentration() {
        1 => PITCH,
        cores => 1.5 * PITCH + 2.0 * ROW * ((cores - 1) / 4) as f64,
    };
    let node = |own: Terminal| format!("c{own}").replace('.', "_");
    let position = |switch: Switch, (right, up): (f64, f64)| {
        let (row, column) = layout.cell(switch);
        let (x, y) = (column as f64, (layout.rows - 1 - row) as f64);
        format!("pos=\"{:.2},{:.2}!\"", pitch * x + right, pitch * y + up)
    };
    let mut text = format!("digraph {} {{\n{FONTS}", identifier(application.title()));
    // Curves keep a long link out of the switches that it passes.
    let curves = if network.xy_mesh().is_some() { "" } else { ", splines=true" };
    text += &format!("  graph [layout=neato, pad=0.2{curves}];\n");
    text += "  node [shape=circle, width=0.45, fixedsize=true];\n";
    for switch in network.switches() {
        let name =
            network.name(switch).map_or(String::new(), |it| format!(", xlabel={}", label(it)));
        let style = if network.terminals_at(switch).is_empty() { ", style=dashed" } else { "" };
        let place = position(switch, (0.0, 0.0));
        text += &format!("  s{switch} [label=\"{switch}\", {place}{name}{style}];\n");
    }
    text += &format!("  node [{CORE_STYLE}, height=0.3, fixedsize=false];\n");
    for (core, &own) in application.cores.iter().zip(&design.terminals) {
        // The cores of one switch take its four corners in turn, and then lie further out.
        let rank = own.place().map_or(0, |place| place - 1);
        let [right, up] = [[1.0, 1.0], [-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0]][rank % 4];
        let offset = (right * TO_CORE.0, up * (TO_CORE.1 + ROW * (rank / 4) as f64));
        let (node, switch) = (node(own), own.switch);
        text += &format!("  {node} [label={}, {}];\n", label(core), position(switch, offset));
        text += &format!("  {node} -> s{switch} [dir=none];\n");
    }
    let loads = design.path_finder().without_fault().link_loads();
    let heaviest = loads.iter().copied().fold(0.0, f64::max);
    for link in network.links().filter(|link| link.from < link.to).in_order() {
        let (both, Link { from, to, .. }) =
            ([link, network.reverse(link)].map(|it| loads[it.index()]), link);
        let (ways, style) = match layout.course(from, to) {
            Course::Beside((0, 1)) => (["→", "←"].map(String::from), ""),
            Course::Beside((1, 0)) => (["↓", "↑"].map(String::from), ""),
            course => {
                let is_beside = matches!(course, Course::Beside(_));
                (
                    [to, from].map(|end| format!("to {end}:")),
                    if is_beside { "" } else { ", style=dotted" },
                )
            }
        };
        let cycles = match network.cycles(link) {
            1 => String::new(),
            cycles => format!(", xlabel=\"{cycles} cycles\""),
        };
        text +=
            &format!("  s{from} -> s{to} [{}{style}{cycles}];\n", link_style(both, ways, heaviest));
    }
    let spares = design.spare_links().map(|(own, alternate)| {
        format!("  {} -> s{alternate} [dir=none, style=dashed, color=\"#d55e00\"];\n", node(own))
    });
    format!("{text}{}}}\n", spares.format(""))
}

/// One line for the two links between neighbours, since two would cross each other's labels.
fn link_style([forth, back]: [f64; 2], [ahead, behind]: [String; 2], heaviest: f64) -> String {
    let (direction, text) = match (forth > 0.0, back > 0.0) {
        (false, false) => return "dir=none, color=gray75".to_owned(),
        (true, false) => ("forward", figure(forth)),
        (false, true) => ("back", figure(back)),
        (true, true) => {
            ("both", format!("{ahead} {} \\n {behind} {}", figure(forth), figure(back)))
        }
    };
    format!(
        "dir={direction}, label=\" {text} \", penwidth={}",
        line_width(forth.max(back), heaviest)
    )
}
