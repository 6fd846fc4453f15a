//! Noxim's traffic tables: `src dst [pir [por [t_on [t_off [t_period]]]]]`.

use itertools::Itertools;

use super::rows::{Row, Rows, Separator};
use crate::base::error::Result;
use crate::base::text::{counted, short_list};
use crate::files::graph::{Graph, Volume};
use crate::files::notes::quoted;
use crate::files::source::Word;
use crate::files::{INJECTION_RATE, Source};

/// The injection rate of Noxim's stock configuration, which it gives a row without its own.
const STOCK_RATE: f64 = 0.01;
pub(super) const MOST_COLUMNS: usize = 7;

/// The injection rate, unless the row ends or turns to prose before it.
fn rate(row: &Row<'_>) -> Option<f64> {
    row.number(2).map(|number| number.any())
}

/// Whether the rows join tiles at rates that are probabilities, and not all 0 or 1.
pub(super) fn is_likely(body: &[Row<'_>]) -> bool {
    let rates = || body.iter().filter_map(rate);
    body.iter().all(Row::joins_ids)
        && rates().all(|rate| rate <= 1.0)
        && rates().any(|rate| rate.fract() > 0.0)
}

/// Whether the rows are as networkx writes weights, and too heavy to be rates that anyone runs.
pub(super) fn are_likelier_weights(body: &[Row<'_>], separator: Separator) -> bool {
    // Noxim's links carry a flit every second cycle, and its shortest packet has two.
    const MOST_PACKETS_PER_TILE: f64 = 0.25;
    let tiles = body.iter().flat_map(|row| row.texts().take(2)).unique().count();
    separator == Separator::Spaces
        && body.iter().all(|row| row.len() == 3)
        && body.iter().filter_map(rate).sum::<f64>() > MOST_PACKETS_PER_TILE * tiles as f64
}

/// What a row may say that its volume does not show. Each is warned of once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Remark {
    StockRate,
    AboveOne,
    Bursts,
    Averaged,
    NoPeriod,
    Disordered,
}

impl Remark {
    fn text(self) -> String {
        match self {
            Self::StockRate => return format!("without a rate got Noxim's stock {STOCK_RATE}"),
            Self::AboveOne => "with a rate above 1 kept, though Noxim would not keep it",
            Self::Bursts => {
                "with a `por` unlike the `pir`: that changes the rate in Noxim, and not here"
            }
            Self::Averaged => "with a time window got the mean rate over the period",
            Self::NoPeriod => {
                "with a time window and no `t_period` taken as always on; give the period"
            }
            Self::Disordered => "without t_on < t_off < t_period, at which Noxim would stop",
        }
        .to_owned()
    }
}

/// The share of cycles in which a row is active: those with t_on < cycle mod t_period < t_off.
fn active_share(row: &Row<'_>, source: &Source, remarks: &mut Vec<Remark>) -> Result<f64> {
    // No window can hold the whole period, so tables say "always" as in `0 10000 10001`.
    const ALWAYS: f64 = 0.999;
    let mut times = [None; 3];
    let given = (3..MOST_COLUMNS).take_while(|&column| row.number(column).is_some());
    for (time, column) in times.iter_mut().zip(given.skip(1)) {
        let cycles: i64 = row.text(column).parse().map_err(|_| {
            let problem = format!("{} is not a count of cycles", quoted(row.text(column)));
            let hint = "write a whole number; if this is no Noxim table, give ⟦format edges⟧";
            source.error(row.cells[column].at, problem, hint)
        })?;
        *time = Some(cycles).filter(|&cycles| cycles >= 0);
    }
    let (on, off, period) = (times[0].unwrap_or(0), times[1], times[2].filter(|&it| it > 0));
    if off.is_some_and(|off| off <= on || period.is_some_and(|period| period <= off)) {
        remarks.push(Remark::Disordered);
    }
    let Some(period) = period else {
        // The period is then the length of the run, which only Noxim's configuration has.
        remarks.extend((on > 0 || off.is_some()).then_some(Remark::NoPeriod));
        return Ok(1.0);
    };
    let share = (off.unwrap_or(period).min(period) - on - 1).max(0) as f64 / period as f64;
    remarks.extend((share <= ALWAYS).then_some(Remark::Averaged));
    Ok(if share > ALWAYS { 1.0 } else { share })
}

/// A `mesh`, as rows and columns, is the one whose tiles the table numbers.
pub(super) fn read(
    rows: &mut Rows<'_>,
    mesh: Option<(usize, usize)>,
    graph: &mut Graph<'_>,
) -> Result<()> {
    let (mut remarks, mut has_rates) = (Vec::new(), false);
    for row in rows {
        let row = row?;
        let [from, to] = [0, 1]
            .map(|column| tile(&row.cell(column), mesh, graph).and_then(|tile| graph.core(&tile)));
        let (from, to) = (from?, to?);
        let is_prose = !row.text(2).starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
            || row.text(2) == "->";
        has_rates |= !is_prose;
        let pir = if is_prose || rate(&row).is_some_and(|rate| rate < 0.0) {
            remarks.push(Remark::StockRate);
            Volume::of(STOCK_RATE)
        } else {
            graph.volume(&row.cells[2])?
        };
        remarks.extend((pir.least() > 1.0).then_some(Remark::AboveOne));
        let mut share = 1.0;
        if let Some(por) = row.number(3).filter(|_| !is_prose).map(|number| number.any()) {
            let differs = (0.0..=1.0).contains(&por) && por != pir.least();
            remarks.extend(differs.then_some(Remark::Bursts));
            share = active_share(&row, graph.source, &mut remarks)?;
        }
        graph.flow(from, to, pir.times(share), row.at())?;
    }
    if has_rates {
        explain(&remarks, graph);
    } else {
        (0..graph.links.len()).for_each(|link| graph.links[link].volume = graph.no_volume());
    }
    match mesh {
        None => {
            graph.notes.assume("tile numbers are only names; with ⟦mesh⟧ they are also the mapping")
        }
        Some(_) => graph.notes.warn(
            "read as a Noxim table, so tile n stays on switch n + 1; ⟦remap⟧ frees the cores, and \
             ⟦format edges⟧ reads a plain list",
        ),
    }
    Ok(())
}

fn explain(remarks: &[Remark], graph: &mut Graph<'_>) {
    for remark in remarks.iter().unique() {
        let rows = remarks.iter().filter(|other| *other == remark).count();
        graph.notes.warn(format!("{} {}", counted(rows, "row"), remark.text()));
    }
    graph.notes.assume(format!("a volume is the injection rate, in {INJECTION_RATE}"));
    if remarks.contains(&Remark::AboveOne) {
        return;
    }
    graph.file.unit.get_or_insert_with(|| INJECTION_RATE.to_owned());
    let mut sent = vec![0.0; graph.names.len()];
    graph.links.iter().for_each(|link| sent[link.from] += link.volume.least());
    let crowded = sent.iter().positions(|&rate| rate > 1.0 + 1e-9).map(|tile| &graph.names[tile]);
    if let tiles @ [_, ..] = crowded.collect_vec().as_slice() {
        graph.notes.warn(format!(
            "Noxim sends at most one packet in a cycle, and the rates kept here add up to more for \
             tile {}",
            short_list(tiles, 3)
        ));
    }
}

/// A tile's number in its plain form, so that `07` and `7` are one core.
fn tile(cell: &Word<'_>, mesh: Option<(usize, usize)>, graph: &Graph<'_>) -> Result<Word<'static>> {
    let refuse = |problem: String, hint: &str| Err(graph.source.error(cell.at, problem, hint));
    match (cell.text.parse::<u32>(), mesh) {
        (Err(_), _) => refuse(
            format!("expected a tile's number, and found {}", quoted(&cell.text)),
            "write rows such as `0 3 0.01`; for named cores, give ⟦format edges⟧",
        ),
        (Ok(tile), Some((rows, columns))) if tile as usize >= rows * columns => refuse(
            format!("a {rows}x{columns} mesh has no tile {tile}, as tiles count from 0"),
            "give the table's own mesh, or add ⟦remap⟧ to place the cores afresh",
        ),
        (Ok(tile), _) => Ok(Word { text: tile.to_string().into(), at: cell.at }),
    }
}
