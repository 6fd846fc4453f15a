//! Lays a chart out and draws it. The legend goes below the axes, where it hides nothing.

use std::error::Error;

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::{Chart, Point, Series, Style};
use crate::base::text::printable;

/// plotters rounds to whole units, so a pixel is several of them, to keep curves smooth.
const PIXEL: i32 = 8;
const WIDTH: i32 = 640 * PIXEL;
const PLOT_HEIGHT: i32 = 400 * PIXEL;
const LEGEND_ROW: i32 = 20 * PIXEL;
const LEGEND_KEY: i32 = 28 * PIXEL;
const MARGIN: i32 = 14 * PIXEL;
const LETTER_WIDTH: i32 = 15 * PIXEL / 2;
const LONGEST_LABEL: usize = 72;

const INK: RGBColor = RGBColor(34, 34, 34);
/// Okabe and Ito's colours, which stay apart under colour blindness. Their yellow is too pale.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
];

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Spot = (i32, i32);
type Drawn = Result<(), Box<dyn Error>>;

pub(super) fn draw(chart: &Chart) -> String {
    let named = chart.series.iter().filter(|series| !series.name.is_empty()).collect_vec();
    let entry_width = widest(named.iter().map(|series| &series.name)) + LEGEND_KEY + 2 * MARGIN;
    let columns = (((WIDTH - MARGIN) / entry_width) as usize).clamp(1, named.len().max(1));
    let height = PLOT_HEIGHT + named.len().div_ceil(columns) as i32 * LEGEND_ROW + MARGIN / 2;
    let left = ((WIDTH - columns as i32 * entry_width) / 2).max(0) + MARGIN;
    let mut svg = String::new();
    let paint = |canvas: Canvas<'_>| -> Drawn {
        canvas.fill(&WHITE)?;
        plot(&canvas, chart)?;
        for (index, series) in named.iter().enumerate() {
            let (row, column) = ((index / columns) as i32, (index % columns) as i32);
            let y = PLOT_HEIGHT + row * LEGEND_ROW + LEGEND_ROW / 4;
            legend_entry(&canvas, series, (left + column * entry_width, y))?;
        }
        Ok(canvas.present()?)
    };
    paint(SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32)).into_drawing_area())
        .expect("drawing to memory cannot fail");
    let size = |unit: i32| format!(r#"width="{}" height="{}""#, WIDTH / unit, height / unit);
    let fluid = r#" role="img" style="max-width:100%;height:auto" stroke-linejoin="round""#;
    svg.replacen(&size(1), &(size(PIXEL) + fluid), 1)
}

/// Text that XML allows, short enough for the page.
fn label(text: &str) -> String {
    let text = printable(text).into_owned();
    match text.char_indices().nth(LONGEST_LABEL) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// An estimate, since the reader's fonts are unknown.
fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> i32 {
    let letters = texts.into_iter().map(|text| label(text).chars().count()).max();
    letters.unwrap_or(0) as i32 * LETTER_WIDTH
}

fn font(size: i32) -> TextStyle<'static> {
    ("sans-serif", size * PIXEL).into_font().color(&INK)
}

fn axes(chart: &Chart) -> (Axis, Axis) {
    let points = chart.series.iter().flat_map(|series| &series.points);
    let points = points.chain(chart.markers.iter().map(|(_, point)| point));
    let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
        points.filter(|point| chart.shows(point)).copied().unzip();
    if chart.series.iter().any(|series| series.style.is_none()) {
        xs = xs.iter().flat_map(|x| [x - 0.5, x + 0.5]).collect();
        let least = ys.iter().copied().fold(1e300, f64::min);
        ys.push(if chart.log_y { (least / 2.0).max(f64::MIN_POSITIVE) } else { 0.0 });
    }
    let x = match chart.categories.as_slice() {
        [] => Axis::new(&xs, chart.log_x),
        names => Axis::named(&names.iter().map(|name| label(name)).collect_vec()),
    };
    (x, Axis::new(&ys, chart.log_y))
}

fn plot(canvas: &Canvas<'_>, chart: &Chart) -> Drawn {
    let (x, y) = axes(chart);
    let title_height = if chart.title.is_empty() { 0 } else { 22 * PIXEL };
    let centred = Pos::new(HPos::Center, VPos::Center);
    canvas.draw_text(&label(&chart.title), &font(19).pos(centred), (WIDTH / 2, 18 * PIXEL))?;
    let y_label_width = widest(y.ticks.iter().map(|(_, text)| text)) + 34 * PIXEL;
    let mut frame = ChartBuilder::on(&canvas.split_vertically(PLOT_HEIGHT).0)
        .margin(MARGIN)
        .margin_top(MARGIN + title_height)
        .margin_right(2 * MARGIN)
        .x_label_area_size(if chart.x_label.is_empty() { 20 } else { 42 } * PIXEL)
        .y_label_area_size(y_label_width)
        .build_cartesian_2d(x.clone(), y.clone())?;
    // Crowded labels shrink, so that they never run into each other.
    let needed = (widest(x.ticks.iter().map(|(_, text)| text)) + PIXEL) * x.ticks.len() as i32;
    let x_font = (16 * (WIDTH - y_label_width - 3 * MARGIN) / needed.max(1)).clamp(5, 16);
    let mut mesh = frame.configure_mesh();
    if !chart.categories.is_empty() {
        mesh.disable_x_mesh();
    }
    mesh.bold_line_style(RGBColor(226, 226, 226).stroke_width(PIXEL as u32))
        .axis_style(INK.stroke_width(PIXEL as u32))
        .set_all_tick_mark_size(4 * PIXEL)
        .x_label_style(font(x_font))
        .y_label_style(font(16))
        .axis_desc_style(font(17))
        .x_desc(label(&chart.x_label))
        .y_desc(label(&chart.y_label))
        .draw()?;

    let position = |&(a, b): &Point| (x.position(a), y.position(b));
    let spot = |point: &Point| frame.backend_coord(&position(point));
    let (bars, curves): (Vec<_>, Vec<_>) =
        chart.series.iter().partition(|series| series.style.is_none());
    let bar_width = 0.8 / bars.len() as f64;
    for (index, series) in bars.iter().enumerate() {
        for (middle, top) in series.points.iter().filter(|point| chart.shows(point)).map(position) {
            let left = middle - 0.4 + index as f64 * bar_width;
            let corners = [(left, top), (left + 0.92 * bar_width, y.base())];
            let corners = corners.map(|corner| frame.backend_coord(&corner));
            canvas.draw(&Rectangle::new(corners, colour(series).filled()))?;
        }
    }
    for series in curves {
        for run in series.points.split(|point| !chart.shows(point)) {
            let spots = run.iter().map(spot).dedup().collect_vec();
            line(canvas, series, &spots)?;
            if has_points(series) || spots.len() == 1 {
                spots.iter().try_for_each(|&spot| point(canvas, series, spot))?;
            }
        }
    }
    for (text, at) in chart.markers.iter().filter(|(_, point)| chart.shows(point)) {
        let (across, up) = position(at);
        marker(canvas, text, spot(at), x.share(across) > 0.6, y.share(up) > 0.8)?;
    }
    Ok(())
}

fn colour(series: &Series) -> RGBColor {
    COLOURS[series.look % COLOURS.len()]
}

fn has_points(series: &Series) -> bool {
    matches!(series.style, Some(Style::Points | Style::LineWithPoints))
}

fn line(canvas: &Canvas<'_>, series: &Series, spots: &[Spot]) -> Drawn {
    let stroke = colour(series).stroke_width(7 * PIXEL as u32 / 4);
    match series.style {
        _ if spots.len() < 2 => {}
        None | Some(Style::Points) => {}
        Some(Style::Dashed) => {
            canvas.draw(&DashedPathElement::new(spots.to_vec(), 6 * PIXEL, 4 * PIXEL, stroke))?;
        }
        Some(_) => canvas.draw(&PathElement::new(spots, stroke))?,
    }
    Ok(())
}

/// Shapes differ as well as colours, for print in grey.
fn point(canvas: &Canvas<'_>, series: &Series, (x, y): Spot) -> Drawn {
    let (fill, r) = (colour(series).filled(), 7 * PIXEL / 2);
    let far = 4 * r / 3;
    let corners = match series.look % 5 {
        0 => return Ok(canvas.draw(&Circle::new((x, y), r, fill))?),
        1 => vec![(x - r, y - r), (x + r, y - r), (x + r, y + r), (x - r, y + r)],
        2 => vec![(x, y - far), (x + far, y + r), (x - far, y + r)],
        3 => vec![(x, y - far), (x + far, y), (x, y + far), (x - far, y)],
        _ => vec![(x, y + far), (x + far, y - r), (x - far, y - r)],
    };
    Ok(canvas.draw(&Polygon::new(corners, fill))?)
}

/// The label goes up and to the right, unless the edge is there, or curves that rise toward it.
fn marker(canvas: &Canvas<'_>, text: &str, (x, y): Spot, left: bool, below: bool) -> Drawn {
    const GAP: i32 = 8 * PIXEL;
    canvas.draw(&Circle::new((x, y), 6 * PIXEL, INK.stroke_width(3 * PIXEL as u32 / 2)))?;
    let (side, x) = if left { (HPos::Right, x - GAP) } else { (HPos::Left, x + GAP) };
    let y = if below && !left { y + 2 * GAP } else { y - 3 * GAP / 2 };
    Ok(canvas.draw_text(&label(text), &font(15).pos(Pos::new(side, VPos::Center)), (x, y))?)
}

fn legend_entry(canvas: &Canvas<'_>, series: &Series, (x, y): Spot) -> Drawn {
    line(canvas, series, &[(x, y), (x + LEGEND_KEY, y)])?;
    if has_points(series) {
        point(canvas, series, (x + LEGEND_KEY / 2, y))?;
    }
    if series.style.is_none() {
        let corners = [(x + LEGEND_KEY / 2, y - 5 * PIXEL), (x + LEGEND_KEY, y + 5 * PIXEL)];
        canvas.draw(&Rectangle::new(corners, colour(series).filled()))?;
    }
    let style = font(16).pos(Pos::new(HPos::Left, VPos::Center));
    Ok(canvas.draw_text(&label(&series.name), &style, (x + LEGEND_KEY + 6 * PIXEL, y))?)
}
