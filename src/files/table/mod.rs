//! Files of rows and columns: edge lists, CSV, TSV, Noxim tables and matrices.
//!
//! They share separators, comments and titles, so which one a file is shows only in its rows.

mod edges;
mod header;
mod layout;
mod links;
mod market;
mod matrix;
mod networkx;
mod noxim;
mod route_rows;
mod routing;
mod rows;
mod totals;
mod trimmings;

use super::graph::Graph;
use super::limits::{check_flow_marks, check_new_matrix_core};
use super::{Format, ReadOptions};
use crate::base::error::{Error, Result};
use crate::base::text::counted;
pub(super) use layout::LISTS;
use layout::{Layout, Shape};
pub(super) use networkx::is_likely as is_networkx;
pub(crate) use route_rows::{NOXIM_OUTPUTS_COLUMN, RouteCell, RouteFormat, RouteRow, RouteRows};
use rows::Separator;

/// Reads the table as the links of a network.
pub(super) fn read_links(graph: &mut Graph<'_>) -> Result<()> {
    let source = graph.source;
    links::read(graph, || read(&mut Graph::new(source, &ReadOptions::default()), None, None).ok())
}

/// Reads the table, and gives the format that it turned out to have.
pub(super) fn read(
    graph: &mut Graph<'_>,
    given: Option<Format>,
    tiles: Option<(usize, usize)>,
) -> Result<Format> {
    if market::is_likely(graph.source) {
        graph.core_check = check_new_matrix_core;
        return market::read(graph).map(|()| Format::Matrix);
    }
    let starts_row =
        |line: &&str| line.trim_start().starts_with(|c: char| c.is_alphanumeric() || c == '"');
    check_flow_marks(graph.source.text.lines().filter(starts_row))?;
    if is_networkx(graph.source) {
        return networkx::read(graph).map(|()| Format::Edges);
    }
    let mut rows = layout::rows(graph.source, given);
    let separator = rows.separator;
    if rows.clone().next().is_none() {
        return Err(Error::input("the file holds only comments")
            .help("add flows, such as the line `cpu mem 128`"));
    }
    graph.doubts_points = separator == Separator::Mark(';');
    if graph.source.sheet.is_none() {
        graph.notes.assume(format!("cells are separated by {}", separator.name()));
    }
    let Layout { skipped, counts, shape } = layout::find(&mut rows, given, graph)?;
    rows.by_ref().take(skipped).for_each(drop);
    let format = match shape {
        Shape::Matrix(frame) => {
            graph.core_check = check_new_matrix_core;
            matrix::read(&mut rows, &frame, graph).map(|()| Format::Matrix)?
        }
        Shape::Noxim => noxim::read(&mut rows, tiles, graph).map(|()| Format::Noxim)?,
        Shape::Flows(columns, header) => {
            edges::read(
                &mut rows,
                columns,
                header.as_deref(),
                given.is_none() && header.is_none(),
                graph,
            )?;
            edges::apply_counts(&counts, graph)?;
            match separator {
                Separator::Mark('\t') if header.is_some() || graph.source.extension() == "tsv" => {
                    Format::Tsv
                }
                Separator::Spaces | Separator::Mark('\t') => Format::Edges,
                Separator::Mark(_) => Format::Csv,
            }
        }
    };
    if rows.doubtful_comments > 0 {
        graph.notes.warn(format!(
            "{} commented out; quote a name that starts with #, % or //",
            counted(rows.doubtful_comments, "row")
        ));
    }
    Ok(if graph.source.sheet.is_some() && format != Format::Noxim {
        Format::Spreadsheet
    } else {
        format
    })
}
