//! Rows of text, for a terminal or as CSV.

use std::fmt;

use comfy_table::CellAlignment;
use itertools::Itertools;

use crate::base::text::printable;

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { header: header.into_iter().map(|cell| cell.to_string()).collect(), rows: Vec::new() }
    }

    /// Flat records with every digit, under their keys as the header.
    pub fn of_records(records: &[impl serde::Serialize]) -> Self {
        let mut table = Self::default();
        for record in records {
            let record = serde_json::json!(record);
            let entries = record.as_object().into_iter().flatten();
            table.header = entries.clone().map(|(key, _)| key.clone()).collect();
            table.row(entries.map(|(_, value)| Self::cell(value)));
        }
        table
    }

    /// A JSON value as a cell, with every digit.
    pub fn cell(value: &serde_json::Value) -> String {
        match value {
            serde_json::Value::Null => String::new(),
            serde_json::Value::String(text) => text.clone(),
            other => other.to_string(),
        }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        self.rows.push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }

    /// A cell that a spreadsheet would run as a formula gets a leading apostrophe.
    pub fn to_csv(&self) -> String {
        let harmless = |cell: &String| {
            let cell = printable(cell);
            let runs = cell.trim_start().starts_with(['=', '+', '-', '@'])
                && !cell.parse().is_ok_and(f64::is_finite);
            if runs { format!("'{cell}") } else { cell.into_owned() }
        };
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        for row in std::iter::once(&self.header).chain(&self.rows) {
            writer.write_record(row.iter().map(harmless)).expect("writing to memory cannot fail");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("writing to memory cannot fail"))
            .into_owned()
    }

    /// Whether the column holds numbers, with perhaps a few words such as `lost` among them.
    pub fn is_numeric(&self, column: usize) -> bool {
        let cells = self
            .rows
            .iter()
            .filter_map(|row| row.get(column))
            .filter(|cell| !matches!(cell.as_str(), "" | "-"));
        let (numbers, words): (Vec<_>, Vec<_>) = cells.partition(|cell| {
            cell.trim_start_matches('~').trim_end_matches('%').parse::<f64>().is_ok()
        });
        !numbers.is_empty() && numbers.len() >= words.len()
    }
}

/// Aligned columns without rules, numbers to the right. It ends with a line break.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = comfy_table::Table::new();
        table.load_style(comfy_table::presets::NOTHING);
        for row in std::iter::once(&self.header).chain(&self.rows).filter(|row| !row.is_empty()) {
            table.add_row(row.iter().map(|cell| printable(cell)).collect_vec());
        }
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, 2));
            if self.is_numeric(index) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        table.lines().try_for_each(|line| writeln!(f, "{}", line.trim_end()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn csv_keeps_numbers_and_disarms_formulas() {
        let mut table = Table::new(["name", "change"]);
        table.row(["=SUM(A1)", "-1.5"]);
        assert_eq!(table.to_csv(), "name,change\n'=SUM(A1),-1.5\n");
        assert_eq!(table.to_string(), "name      change\n=SUM(A1)    -1.5\n");
    }
}
