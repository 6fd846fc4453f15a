//! Finds what each column holds from a header's usual names.

use itertools::Itertools;

use super::rows::{Row, Separator};
use crate::base::error::Result;
use crate::base::text::near_match;
use crate::files::graph::Graph;
use crate::files::headings::{
    FROM, NAMES, TO, UNIT, VOLUME, fit, is_heading, is_unit_heading, role, split_unit, volume_rank,
};
use crate::files::measures::is_measure;
use crate::files::notes::quoted;
use crate::files::numbers::is_unit;
use crate::files::{flow_terms, volume_choice};

/// Where each part of a flow stands in a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Columns {
    pub from: usize,
    pub to: usize,
    pub volume: Option<usize>,
    pub feedback: Option<usize>,
    pub unit: Option<usize>,
    /// Gephi's `Type`, which says whether an edge is undirected.
    pub kind: Option<usize>,
    /// The hop limit and the priority.
    pub terms: [Option<usize>; 2],
    pub width: usize,
}

/// A row of headings, of which at least one is known.
pub(super) struct Header<'a> {
    row: Row<'a>,
    /// For each of [`NAMES`], the columns that fit it best.
    found: [Vec<usize>; 4],
}

impl<'a> Header<'a> {
    /// `None` unless `row` reads as the headings of the row `below`. The user may have named the
    /// `volume`.
    pub fn new(
        row: &Row<'a>,
        below: Option<&Row<'a>>,
        separator: Separator,
        volume: Option<&str>,
    ) -> Option<Self> {
        const WIDEST: usize = 200;
        if !(2..=WIDEST).contains(&row.len()) || row.has_number() {
            return None;
        }
        let mut row = row.clone();
        if separator == Separator::Spaces {
            // A unit is part of the heading before it.
            row.cells.dedup_by(|unit, name| {
                let joins = unit.text.starts_with(['(', '[']);
                if joins {
                    name.text = format!("{} {}", name.text, unit.text).into();
                }
                joins
            });
            // Likewise, the units below have become part of their numbers.
            if below.is_some_and(|below| below.len() < row.len()) {
                row.cells.retain(|cell| !is_unit_heading(&cell.text));
            }
        }
        let mut roles = row.texts().map(role).collect_vec();
        let named = volume.map(|name| volume_choice::named(name, row.texts())).unwrap_or_default();
        if !named.is_empty() {
            roles.iter_mut().for_each(|role| *role = role.filter(|role| role.1 != VOLUME));
            named.into_iter().for_each(|column| roles[column] = Some(((false, 0), VOLUME)));
        }
        let found: [Vec<usize>; 4] = std::array::from_fn(|wanted| {
            let fits = roles.iter().enumerate().filter_map(|(column, role)| {
                role.filter(|role| role.1 == wanted).map(|role| (column, role.0))
            });
            fits.min_set_by_key(|&(_, fit)| fit).into_iter().map(|(column, _)| column).collect()
        });
        let header = Self { row, found };
        let known = header.found.iter().filter(|columns| !columns.is_empty()).count();
        let same_width = below.is_none_or(|below| below.len() == header.row.len());
        let heads_numbers = below.is_some_and(Row::has_number);
        // Without numbers to tell them by, `src,sink` and `src_a,to_b` are likelier a flow.
        let is_plain = |role: usize| {
            header
                .row
                .texts()
                .any(|text| text != "sink" && matches!(fit(text, NAMES[role]), Some((false, _))))
        };
        let convincing = match header.names_both_ends() {
            // A title has other words round these: `Traffic from cpu to memory`.
            true if separator == Separator::Spaces && !same_width => {
                let only = |end: usize| {
                    let naming = roles.iter().positions(|role| role.is_some_and(|it| it.1 == end));
                    naming.exactly_one().ok()
                };
                let leads = |last: usize| header.row.texts().take(last + 1).all(is_heading);
                heads_numbers
                    && below.is_some_and(|below| below.len() > 1)
                    && only(FROM).zip(only(TO)).is_some_and(|(from, to)| leads(from.max(to)))
            }
            true => heads_numbers || known > 2 || (is_plain(FROM) && is_plain(TO)),
            false => {
                let has_other_figure = header
                    .row
                    .texts()
                    .skip(2)
                    .any(|text| is_measure(text) || flow_terms::term(text).is_some());
                let is_known = known > usize::from(header.row.len() == 2) || has_other_figure;
                is_known && same_width && heads_numbers
            }
        };
        convincing.then_some(header)
    }

    pub fn width(&self) -> usize {
        self.row.len()
    }

    pub fn names_both_ends(&self) -> bool {
        !self.found[FROM].is_empty() && !self.found[TO].is_empty()
    }

    /// Whether it has the usual headings and no other words.
    pub fn is_plain(&self) -> bool {
        self.row.texts().all(is_heading)
    }

    /// Whether the sender and the receiver stand elsewhere than without a header.
    pub fn is_reordered(&self) -> bool {
        self.found[FROM] != [0] || self.found[TO] != [1]
    }

    /// Whether a row says the same again, as where two files were joined.
    pub fn is_repeated_by(&self, row: &Row<'_>) -> bool {
        row.texts().eq(self.row.texts())
    }

    /// Whether a row has the same headings for both ends, as below a header two rows high.
    pub fn is_continued_by(&self, row: &Row<'_>, columns: Columns) -> bool {
        let repeats = |column: usize| row.text(column) == self.row.text(column);
        repeats(columns.from)
            && repeats(columns.to)
            && columns.volume.is_some()
            && !row.has_number()
    }

    /// Settles the columns, with `below` to show which of the unknown ones hold numbers.
    pub fn columns(&self, below: Option<&Row<'_>>, graph: &mut Graph<'_>) -> Result<Columns> {
        let (source, row) = (graph.source, &self.row);
        let name = |column: usize| quoted(row.text(column));
        if let Some(wanted) = graph.named_volume {
            graph.notes.used.volume = true;
            if volume_choice::named(wanted, row.texts()).is_empty() {
                let error = volume_choice::not_found(wanted, "column", row.texts());
                return Err(source.locate(row.at(), error));
            }
        }
        let terms = [0, 1].map(|term| {
            let columns = row.texts().positions(|text| flow_terms::term(text) == Some(term));
            columns.filter(|column| !self.found[VOLUME].contains(column)).collect_vec()
        });
        if let Some(&[first, second, ..]) =
            self.found.iter().chain(&terms).map(Vec::as_slice).find(|found| found.len() > 1)
        {
            let problem =
                format!("columns {} and {} seem to hold the same thing", name(first), name(second));
            return Err(source.error(
                row.cells[second].at,
                problem,
                "rename one of them; ⟦volume⟧ chooses among volumes",
            ));
        }
        let [from, to, volume, feedback] =
            self.found.each_ref().map(|columns| columns.first().copied());
        let terms = terms.map(|columns| columns.first().copied());
        let mut others = (0..row.len()).filter(|&it| !terms.contains(&Some(it))).collect_vec();
        others.retain(|&column| {
            ![from, to, volume, feedback].contains(&Some(column)) && !row.text(column).is_empty()
        });
        for role in [FROM, TO, VOLUME].into_iter().filter(|&role| self.found[role].is_empty()) {
            for &column in others.iter().filter(|&&column| !is_measure(row.text(column))) {
                let long_names = NAMES[role].iter().copied().filter(|name| name.len() > 3);
                if let Some(near) = near_match(split_unit(row.text(column)).0, long_names) {
                    let problem = format!("unknown column {}", name(column));
                    return Err(source.error(
                        row.cells[column].at,
                        problem,
                        format!("did you mean `{near}`?"),
                    ));
                }
            }
        }
        let is_figure = |text: &str| is_measure(text) || volume_rank(text).is_some();
        let mut unknown = others.clone();
        if unknown.len() > 2 {
            unknown.retain(|&column| !is_figure(row.text(column)));
        }
        let (from, to) = match (from, to, unknown.as_slice()) {
            (Some(from), Some(to), _) => (from, to),
            (None, None, &[from, to]) => {
                graph.notes.warn(format!(
                    "flows are taken to go from {} to {}",
                    name(from),
                    name(to)
                ));
                (from, to)
            }
            _ => {
                let missing = if from.is_none() { "sender" } else { "receiver" };
                let problem = format!("no column is named as the {missing}");
                return Err(source.error(
                    row.at(),
                    problem,
                    "name the columns `from`, `to` and `volume`",
                ));
            }
        };
        others.retain(|&column| column != from && column != to);
        let numeric = others
            .iter()
            .copied()
            .filter(|&column| below.is_some_and(|below| below.number(column).is_some()));
        let figures = numeric.map(|column| (column, &row.cells[column])).collect_vec();
        let usual = volume.map(|column| (column, &row.cells[column]));
        let volume = match graph.named_volume {
            Some(_) => volume,
            None => volume_choice::choose(usual, &figures, "column", graph)?,
        };
        let holds_unit = |column: usize| {
            let follows = Some(column) == volume.map(|volume| volume + 1);
            let named = fit(row.text(column), &UNIT).is_some();
            let seen = below.is_some_and(|below| is_unit(below.text(column)));
            is_unit_heading(row.text(column)) || (follows && named) || ((follows || named) && seen)
        };
        let unit = others.iter().copied().find(|&column| volume.is_some() && holds_unit(column));
        let kind = others.iter().copied().find(|&it| row.text(it).eq_ignore_ascii_case("type"));
        others.retain(|&column| ![volume, unit, kind].contains(&Some(column)));
        let with =
            volume.map_or(String::new(), |volume| format!(", with the volume in {}", name(volume)));
        graph.notes.assume(format!("flows go from column {} to {}{with}", name(from), name(to)));
        let tells_direction = |&&column: &&usize| {
            let names = ["directed", "undirected", "bidirectional", "direction"];
            names.iter().any(|it| it.eq_ignore_ascii_case(row.text(column)))
        };
        if let Some(&column) = others.iter().find(tells_direction) {
            graph.notes.warn(format!(
                "column {} is ignored, and each row is one flow; a `type` of `Undirected` gives two",
                name(column)
            ));
        }
        if !others.is_empty() {
            graph
                .notes
                .assume(format!("ignored columns: {}", others.into_iter().map(name).join(", ")));
        }
        graph.file.unit =
            volume.and_then(|volume| split_unit(row.text(volume)).1).map(str::to_owned);
        Ok(Columns { from, to, volume, feedback, unit, kind, terms, width: row.len() })
    }
}
