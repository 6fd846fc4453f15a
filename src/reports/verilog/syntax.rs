//! Pieces of Verilog's syntax.

use itertools::Itertools;

/// Parameters or ports by name, in rows that each stand on one line.
#[derive(Default)]
pub(super) struct Named(Vec<String>);

impl Named {
    pub fn row<'a>(&mut self, row: impl IntoIterator<Item = (&'a str, String)>) {
        self.0.push(row.into_iter().map(|(name, value)| format!(".{name}({value})")).join(", "));
    }

    /// A row in which each has the value of its own name.
    pub fn same(&mut self, names: &[&str]) {
        self.row(names.iter().map(|&name| (name, name.to_owned())));
    }

    fn text(&self) -> String {
        format!("(\n        {}\n    )", self.0.join(",\n        "))
    }
}

pub(super) fn instance(module: &str, parameters: &Named, name: &str, ports: &Named) -> String {
    let parameters = (!parameters.0.is_empty()).then(|| format!("#{} ", parameters.text()));
    format!("    {module} {}{name} {};\n", parameters.unwrap_or_default(), ports.text())
}

/// A vector of `items`, the first in the lowest bits.
pub(super) fn vector(items: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", items.into_iter().collect_vec().iter().rev().format(", "))
}

/// A binary number of `bits`, the first lowest, in groups of `group`.
pub(super) fn binary(bits: impl IntoIterator<Item = bool>, group: usize) -> String {
    let digits = bits.into_iter().map(|bit| if bit { '1' } else { '0' }).collect_vec();
    let groups = digits.chunks(group).rev().map(|group| group.iter().rev().collect::<String>());
    format!("{}'b{}", digits.len(), groups.format("_"))
}

/// A hexadecimal number of `digits`, the first lowest.
pub(super) fn hexadecimal(digits: &[u8]) -> String {
    let text = digits.iter().rev().filter_map(|&digit| char::from_digit(digit.into(), 16));
    format!("{}'h{}", 4 * digits.len(), text.collect::<String>())
}
