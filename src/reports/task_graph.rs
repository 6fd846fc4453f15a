//! The task graph as SVG, for a design that has no mapping yet.

use std::f64::consts::TAU;

use maud::{Markup, html};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;

use super::figure;
use super::labels::labels;
use super::picture::LINK_COLOUR;
use crate::application::Application;
use crate::base::sorting;
use crate::base::text::printable;

/// Along the ring, from one core to the next.
const PITCH: f64 = 46.0;
/// Room for a label outside the ring.
const MARGIN: f64 = 100.0;
const DOT: f64 = 6.0;

/// The cores stand in a ring. An arrow's width follows its volume.
pub(super) fn svg(application: &Application) -> String {
    /// More would overlap, and make a notebook slow.
    const MOST_LABELS: usize = 100;
    const MOST_ARROWS: usize = 5000;
    let cores = application.cores.len();
    let radius = (PITCH * cores as f64 / TAU).clamp(60.0, 320.0);
    let (places, labels) = (places(application), labels(&application.cores));
    let angle = |core: usize| TAU * (places[core] as f64 / cores as f64 - 0.25);
    let at = |core: usize, radius: f64| {
        [angle(core).cos(), angle(core).sin()].map(|it| (radius * it).round())
    };
    let mut flows = application.flows.clone();
    sorting::sort_by(&mut flows, |a, b| b.volume.total_cmp(&a.volume));
    let (half, heaviest) = (radius + MARGIN, flows[0].volume);
    let shown = if flows.len() > MOST_ARROWS {
        format!("the {MOST_ARROWS} heaviest flows")
    } else {
        "flows".to_owned()
    };
    let svg = html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox=(format!("{0} {0} {1} {1}", -half, 2.0 * half)) width=(2.0 * half) height=(2.0 * half) font-family="sans-serif" font-size="12" {
            rect x=(-half) y=(-half) width=(2.0 * half) height=(2.0 * half) fill="#fff" {}
            @for flow in flows.iter().take(MOST_ARROWS) {
                @let ends = [flow.from, flow.to].map(|core| core.index());
                @let is_next = [1, cores - 1].contains(&places[ends[0]].abs_diff(places[ends[1]]));
                @let (from, to) = application.ends(flow);
                g opacity="0.7" {
                    title { (printable(from)) " → " (printable(to)) ": " (figure(flow.volume)) }
                    (arrow(ends.map(|core| at(core, radius)), is_next, 1.0 + 4.0 * flow.volume / heaviest))
                }
            }
            @for (core, label) in labels.iter().enumerate() {
                @let [x, y] = at(core, radius);
                circle cx=(x) cy=(y) r=(if cores <= MOST_LABELS { DOT } else { 1.5 }) fill="#334155" { title { (printable(&application.cores[core])) } }
                @if cores <= MOST_LABELS {
                    @let ([x, y], is_left) = (at(core, radius + 2.0 * DOT), angle(core).cos() < -1e-9);
                    @let turn = angle(core).to_degrees() + if is_left { 180.0 } else { 0.0 };
                    text transform=(format!("translate({x} {y}) rotate({turn:.1})")) y="4" text-anchor=(if is_left { "end" } else { "start" }) fill="#0f172a" { (label) }
                }
            }
            text x=(8.0 - half) y=(half - 8.0) fill="#334155" { (shown) ", of volumes up to " (figure(heaviest)) }
        }
    };
    svg.into_string() + "\n"
}

/// Unless its ends are next to each other, it bows inward to clear the cores between them.
fn arrow([from, to]: [[f64; 2]; 2], is_next: bool, width: f64) -> Markup {
    const HEAD: f64 = 10.0;
    let bend = [0, 1].map(|axis| from[axis].midpoint(to[axis]) * if is_next { 1.0 } else { 0.6 });
    let heading = (to[1] - bend[1]).atan2(to[0] - bend[0]);
    let [x, y] = [to[0] - (DOT + HEAD) * heading.cos(), to[1] - (DOT + HEAD) * heading.sin()];
    html! {
        path d=(format!("M{} {}Q{:.0} {:.0} {x:.1} {y:.1}", from[0], from[1], bend[0], bend[1])) fill="none" stroke=(LINK_COLOUR) stroke-width=(format!("{width:.1}")) {}
        path d=(format!("M0 -{0:.1}L{HEAD} 0L0 {0:.1}z", width / 2.0 + 3.0)) transform=(format!("translate({x:.1} {y:.1}) rotate({:.1})", heading.to_degrees())) fill=(LINK_COLOUR) {}
    }
}

/// Each core's place in the ring: depth first, so that a pipeline runs along the rim.
fn places(application: &Application) -> Vec<usize> {
    let (mut graph, cores) = (DiGraph::<(), ()>::new(), application.cores.len());
    let nodes: Vec<NodeIndex> = (0..cores).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(
        application.flows.iter().map(|it| (nodes[it.from.index()], nodes[it.to.index()])),
    );
    let (mut walk, mut places, mut next) = (Dfs::empty(&graph), vec![0; cores], 0);
    for &root in &nodes {
        walk.move_to(root);
        while let Some(node) = walk.next(&graph) {
            (places[node.index()], next) = (next, next + 1);
        }
    }
    places
}
