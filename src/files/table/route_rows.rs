//! Reads the rows of a user's routing tables as text. Only a design knows what they name.

use super::rows::{Row, Rows, Separator};
use crate::base::error::{Error, Result};
use crate::files::headings::letters;
use crate::files::notes::quoted;
use crate::files::source::{Source, Word};

const FORMS: &str = "start with the header switch,from,destination,to or router,destination,next_hop, \
                     or give Noxim's rows, such as ` 1 0->1 3             1->3,`";

/// The column, from 0, at which Noxim starts to read a row's outputs.
pub(crate) const NOXIM_OUTPUTS_COLUMN: usize = 22;

/// How a file of routing tables is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RouteFormat {
    /// Under sparelink's own headings.
    Own,
    /// Under any others, such as `router,destination,next_hop`.
    Plain,
    Noxim,
}

/// A switch, a core or a keyword, as the file has it.
#[derive(Clone)]
pub(crate) struct RouteCell<'a>(Word<'a>);

impl RouteCell<'_> {
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The text as a message shows it.
    pub fn quoted(&self) -> String {
        quoted(self.text())
    }
}

/// One way on for the packets to one destination.
pub(crate) struct RouteRow<'a> {
    pub switch: RouteCell<'a>,
    /// `None` if the row holds whichever way a packet came.
    pub from: Option<RouteCell<'a>>,
    pub destination: RouteCell<'a>,
    pub to: RouteCell<'a>,
}

pub(crate) struct RouteRows<'a> {
    source: &'a Source,
    pub format: RouteFormat,
    pub rows: Vec<RouteRow<'a>>,
    pub warnings: Vec<String>,
}

impl<'a> RouteRows<'a> {
    pub fn read(source: &'a Source) -> Result<Self> {
        let warnings = source.notes.warnings.clone();
        let mut read = Self { source, format: RouteFormat::Noxim, rows: Vec::new(), warnings };
        let Some(first) = source.text.lines().find(|line| has_content(line)) else {
            return Err(Error::input("the file has no routing table")
                .in_file(&source.name)
                .help(FORMS));
        };
        match first.contains("->") {
            true => read.read_noxim()?,
            false => read.read_columns(first)?,
        }
        Ok(read)
    }

    /// Places `error` at a cell.
    pub fn locate(&self, cell: &RouteCell<'_>, error: Error) -> Error {
        self.source.locate(cell.0.at, error)
    }

    fn read_columns(&mut self, first: &str) -> Result<()> {
        let source = self.source;
        let under_header = |separator: Separator| {
            let mut rows = Rows::new(source, &source.text, separator);
            let header = rows.next()?.ok()?;
            Some((columns(&header)?, header, rows))
        };
        let Some((places, header, rows)) = Separator::ALL.into_iter().find_map(under_header) else {
            let problem = "this row is neither the header of a routing table nor a row of Noxim's";
            return Err(source.error(source.word(first).at, problem, FORMS));
        };
        let Columns { switch, from, destination, to } = places;
        let is_own = [switch, to].map(|it| letters(header.text(it))) == ["switch", "to"];
        self.format = if is_own { RouteFormat::Own } else { RouteFormat::Plain };
        for unused in (0..header.len()).filter(|&it| !places.has(it)) {
            self.warnings.push(format!("the column {} is not read", quoted(header.text(unused))));
        }
        for row in rows {
            let row = row?;
            if row.len() > header.len() {
                let (at, hint) =
                    (row.cell(header.len()).at, "give each further output its own row");
                return Err(source.error(at, "this row has more cells than the header", hint));
            }
            let cell = |column: usize| match row.cell(column) {
                empty if empty.text.is_empty() => Err(source.error(
                    empty.at,
                    format!("this row has no {}", quoted(header.text(column))),
                    "fill in the cell, or remove the row",
                )),
                word => Ok(RouteCell(word)),
            };
            let is_named = |&column: &usize| !["", "*", "any"].contains(&row.text(column));
            self.rows.push(RouteRow {
                switch: cell(switch)?,
                from: from.filter(is_named).map(cell).transpose()?,
                destination: cell(destination)?,
                to: cell(to)?,
            });
        }
        Ok(())
    }

    /// A row is `NODE FROM->NODE DESTINATION`, and then `NODE->NEXT,` for each output.
    fn read_noxim(&mut self) -> Result<()> {
        const FORM: &str = "write a row as ` 1 0->1 3             1->3,`: the node, the link in, \
                            the destination, and each link out";
        let source = self.source;
        let (mut follows_gap, mut misread) = (false, None);
        for line in source.text.lines() {
            follows_gap |= line.is_empty();
            if !has_content(line) {
                continue;
            }
            let refuse =
                |word: &str, problem: String| source.error(source.word(word).at, problem, FORM);
            let link = |word: &'a str| {
                word.split_once("->")
                    .ok_or_else(|| refuse(word, format!("{} is no link", quoted(word))))
            };
            let words: Vec<&str> =
                line.split([' ', '\t', ',']).filter(|word| !word.is_empty()).collect();
            let [node, input, destination, ref outputs @ ..] = words[..] else {
                return Err(refuse(line, "this row is cut short".to_owned()));
            };
            let cell = |word: &'a str| RouteCell(source.word(word));
            let (from, arrives_at) = link(input)?;
            if arrives_at != node {
                return Err(refuse(input, format!("this link does not lead to node {node}")));
            }
            for &output in outputs {
                let (leaves, to) = link(output)?;
                if leaves != node {
                    return Err(refuse(output, format!("this link does not leave node {node}")));
                }
                let (switch, from) = (cell(node), Some(cell(from)));
                self.rows.push(RouteRow {
                    switch,
                    from,
                    destination: cell(destination),
                    to: cell(to),
                });
            }
            if let (None, Some(first)) = (misread, outputs.first()) {
                let column = source.word(first).at - source.word(line).at;
                misread = noxim_quirk(line, column, follows_gap).map(|quirk| (line, quirk));
            }
        }
        self.warnings.extend(misread.map(|(line, quirk)| {
            let number = source.position(source.word(line).at).0;
            format!("Noxim itself would misread line {number}, since it {quirk}")
        }));
        Ok(())
    }
}

fn has_content(line: &str) -> bool {
    let line = line.trim();
    !line.is_empty() && !line.starts_with(['%', '#']) && !line.starts_with("//")
}

/// Why Noxim would not read a row as it is meant. The row's outputs start at `column`.
fn noxim_quirk(line: &str, column: usize, follows_gap: bool) -> Option<&'static str> {
    let lacks_comma = line.matches(',').count() + 1 < line.matches("->").count();
    let quirks = [
        (follows_gap, "stops at the first empty line"),
        (!line.starts_with([' ', '\t']), "skips the first character of a row"),
        (column < NOXIM_OUTPUTS_COLUMN, "looks for the outputs after 22 characters"),
        (lacks_comma, "needs a comma after each output"),
    ];
    quirks.into_iter().find_map(|(applies, quirk)| applies.then_some(quirk))
}

#[derive(Clone, Copy)]
struct Columns {
    switch: usize,
    from: Option<usize>,
    destination: usize,
    to: usize,
}

impl Columns {
    fn has(self, column: usize) -> bool {
        [self.switch, self.destination, self.to].contains(&column) || self.from == Some(column)
    }
}

fn columns(header: &Row<'_>) -> Option<Columns> {
    let find = |names: &[&str]| header.texts().position(|it| names.contains(&letters(it).as_str()));
    Some(Columns {
        switch: find(&["switch", "router", "node", "current", "switchid", "routerid", "nodeid"])?,
        from: find(&["from", "previous", "previoushop", "prevhop"]),
        destination: find(&["destination", "dest", "dst", "target"])?,
        to: find(&["to", "next", "nexthop", "nextswitch", "nextrouter", "nextnode"])?,
    })
}
