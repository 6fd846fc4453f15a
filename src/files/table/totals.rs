//! The sums that a spreadsheet puts below a matrix and to its right.

use super::rows::{Row, Rows};
use crate::files::graph::Graph;
use crate::files::limits::MOST_CORES;
use crate::files::notes::quoted;
use crate::files::numbers::Decimal;
use crate::files::source::Word;

/// The parts of a matrix's frame that show where totals may stand.
#[derive(Clone, Copy)]
pub(super) struct Margins<'a> {
    pub columns: usize,
    pub last_column_name: Option<&'a Word<'a>>,
    pub rows_are_named: bool,
}

#[derive(Default)]
pub(super) struct Totals {
    pub in_last_column: bool,
    /// The byte at which the row of totals starts.
    pub row_at: Option<usize>,
}

fn is_total(name: &str) -> bool {
    const NAMES: [&str; 6] = ["total", "totals", "grand total", "sum", "all", "σ"];
    NAMES.contains(&name.trim_end_matches(':').to_lowercase().as_str())
}

impl Totals {
    /// A core may be called `sum`, so the figures must add up too.
    pub fn find(rows: &Rows<'_>, frame: Margins<'_>, graph: &mut Graph<'_>) -> Self {
        let rows = rows.clone().map_while(Result::ok);
        let column = frame.last_column_name.map(|it| &*it.text).filter(|it| is_total(it));
        let last = frame.rows_are_named.then(|| rows.clone().last()).flatten();
        let row = last.filter(|row| is_total(row.text(0)));
        let Some(name) = column.or(row.as_ref().map(|row| row.text(0))).map(quoted) else {
            return Self::default();
        };
        let totals = Self { in_last_column: column.is_some(), row_at: row.as_ref().map(Row::at) };
        let add_up = |mark| totals.add_up(rows.clone(), frame, mark);
        if add_up(Decimal::Point) || add_up(Decimal::Comma) {
            graph.notes.assume(format!("{name} holds the sums, and is skipped"));
            return totals;
        }
        graph.notes.warn(format!(
            "{name} is taken as a core, since it does not hold the sums; remove it if it is none"
        ));
        Self::default()
    }

    fn add_up<'a>(
        &self,
        rows: impl Iterator<Item = Row<'a>>,
        frame: Margins<'_>,
        mark: Decimal,
    ) -> bool {
        // Spreadsheets save rounded figures.
        let agree = |sum: f64, total: f64| (sum - total).abs() <= 0.01 * total;
        let size = frame.columns - usize::from(self.in_last_column);
        let mut sums = vec![0.0; size.min(MOST_CORES)];
        for row in rows {
            let entry = |column: usize| {
                let number = row.number(column + usize::from(frame.rows_are_named));
                number.and_then(|number| number.under(mark)).unwrap_or(0.0)
            };
            if Some(row.at()) == self.row_at {
                return sums.iter().enumerate().all(|(column, &sum)| agree(sum, entry(column)));
            }
            let mut across = 0.0;
            for (column, sum) in sums.iter_mut().enumerate().take(row.len()) {
                *sum += entry(column);
                across += entry(column);
            }
            if self.in_last_column && !agree(across, entry(size)) {
                return false;
            }
        }
        true
    }
}
