//! The network as SVG: cores, spare links and link loads.

use itertools::Itertools;
use maud::{Markup, html};
use unicode_width::UnicodeWidthStr;

use super::figure;
use super::labels::labels;
use super::layout::{Cell, Course, Layout};
use crate::application::Core;
use crate::base::sorting::InOrder;
use crate::base::text::printable;
use crate::design::MappedDesign;
use crate::faults::Component;
use crate::network::{Link, Switch, Terminal};

/// The distance from one switch's centre to the next, across and down.
const PITCH: [f64; 2] = [132.0, 96.0];
const BOX: [f64; 2] = [84.0, 44.0];
const LEGEND_HEIGHT: f64 = 30.0;
pub(super) const LINK_COLOUR: &str = "#0072b2";
const SPARE_COLOUR: &str = "#d55e00";

type Point = [f64; 2];

/// Joined by straight lines.
type Line = Vec<Point>;

pub(super) fn centre((row, column): Cell) -> Point {
    [(column as f64 + 0.5) * PITCH[0], (row as f64 + 0.5) * PITCH[1]]
}

fn moved(point: Point, by: Point) -> Point {
    [point[0] + by[0], point[1] + by[1]]
}

/// From the edge of the box round `a` to that round `b`, `aside` to the right of the middle.
fn span(a: Point, b: Point, aside: f64) -> [Point; 2] {
    let length = (b[0] - a[0]).hypot(b[1] - a[1]);
    let along = [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
    let side = [-along[1] * aside, along[0] * aside];
    let leave = |sign: f64| {
        (0..2)
            .filter(|&axis| along[axis] != 0.0)
            .map(|axis| {
                (BOX[axis] / 2.0 - sign * side[axis] * along[axis].signum()) / along[axis].abs()
            })
            .fold(f64::INFINITY, f64::min)
    };
    [(a, 1.0), (b, -1.0)].map(|(end, sign)| {
        [0, 1].map(|axis| end[axis] + side[axis] + sign * leave(sign) * along[axis])
    })
}

/// A curve from `a` to `b` that bows to its right by `bow` half cells, and lies `aside` of that.
fn arc(a: Point, b: Point, bow: f64, aside: f64) -> Line {
    const POINTS: u32 = 48;
    let length = (b[0] - a[0]).hypot(b[1] - a[1]);
    let right = [(a[1] - b[1]) / length, (b[0] - a[0]) / length];
    let points = (0..=POINTS).map(|step| {
        let along = f64::from(step) / f64::from(POINTS);
        let height = bow * (1.0 - (2.0 * along - 1.0).powi(4));
        [0, 1].map(|axis| {
            a[axis]
                + along * (b[axis] - a[axis])
                + right[axis] * (height * PITCH[axis] / 2.0 + aside)
        })
    });
    points.filter(|&point| !is_in_box(point, a, -2.0) && !is_in_box(point, b, -2.0)).collect()
}

fn is_in_box(point: Point, centre: Point, margin: f64) -> bool {
    (0..2).all(|axis| (point[axis] - centre[axis]).abs() < BOX[axis] / 2.0 + margin)
}

/// The bow with which a far wire passes behind the fewest boxes. Both its directions get the same
/// curve.
fn clearest_bow(layout: &Layout<'_>, from: Switch, to: Switch) -> f64 {
    const BOWS: [f64; 9] = [0.0, 0.4, -0.4, 0.8, -0.8, 1.2, -1.2, 1.8, -1.8];
    let ends = [from.min(to), from.max(to)].map(|end| layout.cell(end));
    let is_hidden = |point: &Point| {
        let cell = ((point[1] / PITCH[1]) as usize, (point[0] / PITCH[0]) as usize);
        let is_off =
            point[0].min(point[1]) < 0.0 || cell.0 >= layout.rows || cell.1 >= layout.columns;
        is_off
            || !ends.contains(&cell)
                && layout.has_switch(cell)
                && is_in_box(*point, centre(cell), 8.0)
    };
    let hidden = |&bow: &f64| {
        arc(centre(ends[0]), centre(ends[1]), bow, 0.0).into_iter().filter(is_hidden).count()
    };
    let bow = BOWS.into_iter().min_by_key(hidden).unwrap_or_default();
    if from < to { bow } else { -bow }
}

/// A wire's lines, in the order in which it runs. Over a seam it has one at each edge.
fn wire(layout: &Layout<'_>, from: Switch, to: Switch, aside: f64) -> Vec<Line> {
    let (a, b) = (centre(layout.cell(from)), centre(layout.cell(to)));
    match layout.course(from, to) {
        Course::OverSeam((down, right)) => {
            let step = [right as f64 * PITCH[0], down as f64 * PITCH[1]];
            let halfway =
                |[start, end]: [Point; 2]| [0, 1].map(|axis| start[axis].midpoint(end[axis]));
            let leaving = span(a, moved(a, step), aside);
            let arriving = span(moved(b, step.map(|it| -it)), b, aside);
            vec![vec![leaving[0], halfway(leaving)], vec![halfway(arriving), arriving[1]]]
        }
        Course::Far => vec![arc(a, b, clearest_bow(layout, from, to), aside)],
        _ => vec![span(a, b, aside).to_vec()],
    }
}

fn path(lines: &[Line]) -> String {
    let line = |points: &Line| points.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).join("L");
    lines.iter().map(|points| format!("M{}", line(points))).join("")
}

/// The head is drawn, not a marker, since a marker's id would repeat on a page of several meshes.
fn arrow(mut lines: Vec<Line>) -> Markup {
    let Some(last) = lines.last_mut().filter(|line| line.len() > 1) else { return html! {} };
    let (to, from) = (last[last.len() - 1], last[last.len() - 2]);
    let length = (to[0] - from[0]).hypot(to[1] - from[1]);
    let along = [0, 1].map(|axis| (to[axis] - from[axis]) / length);
    let neck = [to[0] - 9.0 * along[0], to[1] - 9.0 * along[1]];
    let barb = |sign: f64| {
        format!("{:.1} {:.1}", neck[0] - sign * 4.0 * along[1], neck[1] + sign * 4.0 * along[0])
    };
    last.pop();
    last.push(neck);
    html! {
        path d=(path(&lines)) stroke=(SPARE_COLOUR) stroke-width="2" stroke-dasharray="5 3" {}
        path d=(format!("M{:.1} {:.1}L{}L{}z", to[0], to[1], barb(1.0), barb(-1.0))) fill=(SPARE_COLOUR) {}
    }
}

/// A link as wide as its load. One to another layer is a tag with its far switch, inside the box.
fn link(layout: &Layout<'_>, link: Link, load: f64, heaviest: f64, tag: usize) -> Markup {
    let (from, to) = (link.from, link.to);
    let corner = moved(centre(layout.cell(from)), [BOX[0] / 2.0 - 4.0 - 28.0 * tag as f64, -13.0]);
    let to_layer = layout.course(from, to) == Course::ToLayer;
    let lines = match to_layer {
        true => vec![vec![moved(corner, [-4.0, 5.0]), moved(corner, [-4.0, -5.0])]],
        false => wire(layout, from, to, 4.5),
    };
    html! {
        g data-part={ (from) ":" (to) } {
            title { (from) " to " (to) ": " (figure(load)) }
            @if load > 0.0 {
                path d=(path(&lines)) stroke=(LINK_COLOUR) stroke-width=(format!("{:.1}", 1.5 + 6.5 * load / heaviest)) {}
            } @else {
                path d=(path(&lines)) stroke="#ccc" {}
            }
            @if to_layer {
                text x=(corner[0] - 9.0) y=(corner[1] + 3.5) font-size="8" text-anchor="end" fill=(LINK_COLOUR) { (to) }
            }
        }
    }
}

/// One to another layer is a short arrow below the box. That and one over a seam name their far
/// switch.
fn spare_link(design: &MappedDesign, layout: &Layout<'_>, own: Terminal, to: Switch) -> Markup {
    /// The spare links of one switch lie side by side within this width.
    const BUNDLE: f64 = 14.0;
    let (from, rank) = (own.switch, own.place().map_or(0, |place| place - 1));
    let shift = BUNDLE * rank as f64 / design.network.terminals_at(from).len() as f64;
    let foot = moved(centre(layout.cell(from)), [22.0 - 4.0 * shift, BOX[1] / 2.0]);
    let is_linked = design.network.link_between(from, to).is_some();
    let aside = shift + if is_linked { 15.0 - own.place().map_or(0.0, |_| 3.0) } else { 5.0 };
    html! {
        g.spare data-switch=(from) data-part={ "spare:" (own) } {
            @if own.place().is_some() { title { (printable(&design.label(Component::SpareLink(own)))) } }
            @if layout.course(from, to) == Course::ToLayer {
                (arrow(vec![vec![foot, moved(foot, [0.0, 18.0])]]))
                text x=(foot[0] + 6.0) y=(foot[1] + 17.0) font-size="10" fill=(SPARE_COLOUR) { (to) }
            } @else {
                @let lines = wire(layout, from, to, aside);
                @if let [leaving, _] = lines.as_slice() {
                    text x=(format!("{:.1}", leaving[1][0])) y=(format!("{:.1}", leaving[1][1] + 11.0)) font-size="10" text-anchor="middle" fill=(SPARE_COLOUR) { (to) }
                }
                (arrow(lines))
            }
        }
    }
}

/// A slow link's cycles, at its middle.
fn cycles(layout: &Layout<'_>, link: Link, cycles: u16) -> Markup {
    let line = wire(layout, link.from, link.to, 0.0).concat();
    let Some(last) = line.len().checked_sub(1) else { return html! {} };
    let [x, y] = [0, 1].map(|axis| line[last / 2][axis].midpoint(line[last.div_ceil(2)][axis]));
    html! {
        text x=(format!("{x:.1}")) y=(format!("{:.1}", y + 3.0)) font-size="9" text-anchor="middle" fill="#0f172a" stroke="#fff" stroke-width="3" paint-order="stroke" pointer-events="none" { (cycles) " cycles" }
    }
}

/// A switch with its number, its name and its cores. Of more cores than fit, the rest are counted.
fn switch_box(
    design: &MappedDesign,
    switch: Switch,
    [x, y]: Point,
    cores: &[(Terminal, Core)],
    labels: &[String],
) -> Markup {
    const MOST_SHOWN: usize = 4;
    /// The letters that fit across a box, times their size.
    const ROOM: f64 = 118.0;
    let (network, application) = (&design.network, &design.application);
    let mut shown = cores.iter().map(|it| labels[it.1.index()].clone()).collect_vec();
    if shown.len() > MOST_SHOWN {
        shown.splice(MOST_SHOWN - 1.., [format!("+{}", cores.len() + 1 - MOST_SHOWN)]);
    }
    let lines = shown.chunks(shown.len().div_ceil(2).max(1)).map(|it| it.join(", ")).collect_vec();
    let (first, largest) = if lines.len() > 1 { (4.0, 12.0) } else { (10.0, 14.0) };
    let names = cores.iter().map(|it| printable(application.core_name(it.1))).join(", ");
    let caption = network
        .name(switch)
        .map_or(switch.to_string(), |it| format!("{switch} ({})", printable(it)));
    let caption_size = (1.15 * ROOM / caption.width() as f64).min(10.0).floor().max(1.0);
    let dashes = network.terminals_at(switch).is_empty().then_some("4 3");
    html! {
        g.switch data-switch=(switch) data-part=(switch) {
            title { "Switch " (printable(&network.label(switch))) @if !cores.is_empty() { ": " (names) } }
            rect x=(x - BOX[0] / 2.0) y=(y - BOX[1] / 2.0) width=(BOX[0]) height=(BOX[1]) rx="6" fill=(if cores.is_empty() { "#fff" } else { "#f1f5f9" }) stroke="#334155" stroke-dasharray=[dashes] {}
            text x=(x - BOX[0] / 2.0 + 5.0) y=(y - 9.0) font-size=(caption_size) fill="#475569" { (caption) }
            @for (index, line) in lines.iter().enumerate() {
                @let size = (ROOM / line.width() as f64).min(largest).floor();
                text x=(x) y=(y + first + 13.0 * index as f64) font-size=(size) text-anchor="middle" fill="#0f172a" { (line) }
            }
        }
    }
}

/// Each layer's caption, a torus's seam, and the number of each absent switch.
fn backdrop(layout: &Layout<'_>) -> Markup {
    let (rows, columns) = layout.layer_size;
    html! {
        @for (layer, &corner) in layout.corners.iter().enumerate() {
            @let [x, y] = moved(centre(corner), PITCH.map(|pitch| -pitch / 2.0));
            @if layout.has_seam() {
                rect x=(x) y=(y) width=(columns as f64 * PITCH[0]) height=(rows as f64 * PITCH[1]) fill="none" stroke="#94a3b8" stroke-dasharray="2 4" {}
            }
            @if layout.has_layers() {
                text x=(x + 24.0) y=(y + if layout.has_seam() { -6.0 } else { 12.0 }) font-size="14" font-weight="bold" fill="#334155" { "Layer " (layer + 1) }
            }
        }
        @for &(number, cell) in &layout.gaps {
            @let [x, y] = centre(cell);
            text x=(x) y=(y + 4.0) font-size="11" text-anchor="middle" fill="#94a3b8" { (number) " absent" }
        }
    }
}

/// Each link is drawn in both directions, on its right-hand side.
pub(crate) fn mesh_svg(design: &MappedDesign) -> String {
    const NARROWEST: f64 = 400.0;
    let (network, loads) = (&design.network, design.path_finder().without_fault().link_loads());
    let (layout, heaviest) =
        (&Layout::for_picture(network), loads.iter().copied().fold(0.0, f64::max));
    let remarks = [
        layout.has_seam().then_some("A wire that leaves over the dotted seam comes in opposite."),
        layout
            .has_layers()
            .then_some("A small blue number is a link to that switch of another layer."),
        (network.switches().any(|it| network.terminals_at(it).is_empty()))
            .then_some("A dashed switch only routes, and holds no core."),
    ];
    let remarks = remarks.into_iter().flatten().collect_vec();
    let margin = if layout.has_seam() { 22.0 } else { 0.0 };
    let (width, bottom) =
        (layout.columns as f64 * PITCH[0], layout.rows as f64 * PITCH[1] + margin);
    let (left, shown) =
        (((width - NARROWEST) / 2.0).min(0.0) - margin, width.max(NARROWEST) + 2.0 * margin);
    let (top, height) =
        (0.0 - margin, margin + bottom + LEGEND_HEIGHT + 18.0 * remarks.len() as f64);
    let labels = labels(&design.application.cores);
    let is_tag = |link: &Link| layout.course(link.from, link.to) == Course::ToLayer;
    let draw = |it: Link, tag: usize| link(layout, it, loads[it.index()], heaviest, tag);
    let svg = html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox=(format!("{left} {top} {shown} {height}")) width=(shown) height=(height) font-family="sans-serif" fill="none" {
            rect x=(left) y=(top) width=(shown) height=(height) fill="#fff" {}
            (backdrop(layout))
            g.links {
                @for link in network.links().filter(|link| !is_tag(link)).in_order() { (draw(link, 0)) }
            }
            @for (from, to) in design.spare_links() { (spare_link(design, layout, from, to)) }
            @for link in network.links().filter(|&it| it.from < it.to && network.cycles(it) > 1) {
                (cycles(layout, link, network.cycles(link)))
            }
            @for (switch, cores) in network.switches().zip(design.cores_by_switch()) {
                (switch_box(design, switch, centre(layout.cell(switch)), &cores, &labels))
            }
            @if layout.has_layers() {
                g.links {
                    @for from in network.switches() {
                        @for (tag, link) in network.links_from(from).iter().copied().filter(is_tag).enumerate() { (draw(link, tag)) }
                    }
                }
            }
            g font-size="12" fill="#334155" transform=(format!("translate({} {})", left + 24.0, bottom + 8.0)) {
                path d="M0 0h28" stroke=(LINK_COLOUR) stroke-width="8" {}
                text x="34" y="4" { "link load, up to " (figure(heaviest)) }
                (arrow(vec![vec![[240.0, 0.0], [272.0, 0.0]]]))
                text x="278" y="4" { "spare link" }
                @for (line, remark) in remarks.iter().enumerate() { text y=(24 + 18 * line) { (remark) } }
            }
        }
    };
    svg.into_string() + "\n"
}
