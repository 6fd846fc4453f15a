//! Finds the processor's table, and the column of it, that gives the load of each type of task.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::tables::{Rows, Table};
use crate::base::error::Result;
use crate::base::text::{counted, short_list};
use crate::files::graph::Graph;
use crate::files::loads::choice::{Rank, Wanted, not_found};
use crate::files::notes::quoted;

/// How many tasks there are of each type.
pub(super) type Kinds<'a> = FxHashMap<&'a str, usize>;

/// A table that has a column for the load.
struct Candidate<'t, 'a> {
    table: &'t Table<'a>,
    rows: Rows<'a>,
    column: usize,
    rank: Rank,
    /// The tasks whose type has a valid row.
    served: usize,
}

/// The rows for the tasks' `kinds`, without those that E3S marks as unable to run there.
fn valid_rows<'a>(rows: &Rows<'a>, kinds: &Kinds<'_>) -> impl Iterator<Item = Vec<&'a str>> {
    let valid = rows.headings.iter().position(|heading| heading.eq_ignore_ascii_case("valid"));
    rows.cells().filter(move |row| {
        let mark = valid.and_then(|column| row.get(column)?.parse::<f64>().ok());
        kinds.contains_key(row[0]) && mark != Some(0.0)
    })
}

impl<'t, 'a> Candidate<'t, 'a> {
    fn of(table: &'t Table<'a>, kinds: &Kinds<'_>, wanted: Wanted<'_>) -> Option<Self> {
        // A link's table has times too, and its types are those of arcs.
        let rows =
            Some(Rows::of(table)).filter(|it| wanted != Wanted::Usual || !it.is_of_arcs())?;
        let rank = |heading: &str| {
            let is_time = wanted == Wanted::Usual && heading.eq_ignore_ascii_case("time");
            wanted.rank(heading).or(is_time.then_some(Rank::LastResort))
        };
        let columns = rows.headings.iter().enumerate().skip(1);
        let (rank, column) = columns.filter_map(|(column, it)| Some((rank(it)?, column))).min()?;
        let served = valid_rows(&rows, kinds).map(|row| row[0]).unique().map(|it| kinds[it]).sum();
        Some(Self { table, rows, column, rank, served })
    }

    fn is_vague(&self) -> bool {
        !matches!(self.rank, Rank::Clear(_))
    }
}

/// The load, as it is written, of each of the tasks' `kinds` that the chosen table lists.
pub(super) fn by_kind<'a>(
    tables: &[Table<'a>],
    kinds: &Kinds<'_>,
    graph: &mut Graph<'_>,
) -> Result<FxHashMap<&'a str, &'a str>> {
    let (wanted, mut loads) = (graph.loads.wanted, FxHashMap::default());
    let candidates = tables.iter().filter_map(|it| Candidate::of(it, kinds, wanted)).collect_vec();
    let serving = candidates.iter().filter(|it| it.served > 0);
    let best = serving.min_by_key(|it| (it.rows.is_of_arcs(), it.is_vague(), Reverse(it.served)));
    let Some(best) = best else {
        return explain_absence(tables, &candidates, graph).map(|()| loads);
    };
    let (title, name) = (best.table.title(), best.rows.column_name(best.column));
    let mut has_versions = false;
    for row in valid_rows(&best.rows, kinds) {
        let load = *row.get(best.column).ok_or_else(|| {
            let at = graph.source.word(row[0]).at;
            graph.source.error(at, format!("this row lacks column {name}"), "add its load")
        })?;
        has_versions |= *loads.entry(row[0]).or_insert(load) != load;
    }
    if has_versions {
        graph.notes.warn(format!("{title} has several loads for one type, and the first is taken"));
    }
    if best.is_vague() {
        graph.notes.warn(format!("column {name} of {title} is taken as the load; ⟦load⟧ chooses"));
    }
    let among = counted(candidates.len(), "table");
    let why = match (candidates.len(), best.served == kinds.values().sum::<usize>()) {
        (1, _) => String::new(),
        (_, true) => format!(", the first of {among} that is valid for every task"),
        (_, false) => format!(", which of {among} is valid for the most tasks"),
    };
    graph.loads.origin = Some(format!("column {name} of {title}{why}"));
    Ok(loads)
}

/// Refuses a named column that no table has, or says why the tables gave no loads.
fn explain_absence(
    tables: &[Table<'_>],
    candidates: &[Candidate<'_, '_>],
    graph: &mut Graph<'_>,
) -> Result<()> {
    let headings =
        |rows: Rows<'_>| rows.headings.into_iter().skip(1).map(str::to_owned).collect_vec();
    let all = || tables.iter().map(Rows::of);
    if let Some(wanted) = graph.loads.wanted.name() {
        let names = all().flat_map(headings).unique().collect_vec();
        let error = not_found(wanted, "column", names.iter().map(String::as_str));
        return Err(match candidates.is_empty() {
            true => error,
            false => error.help("no table with that column has a valid row for any task's TYPE"),
        });
    }
    let skipped = all().filter(|rows| !rows.is_of_arcs()).map(|rows| quoted(rows.label));
    let skipped = short_list(skipped.unique(), 8);
    if !skipped.is_empty() {
        graph.notes.warn(format!(
            "no table seems to hold the tasks' loads, so these are skipped: {skipped}; head the \
             right one `# type exec_time`, or name its column with ⟦load⟧"
        ));
    }
    Ok(())
}
