//! The channel dependency matrix as a file, and what its powers say.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::text::{counted, grouped, short_list};
use crate::faults::Component;
use crate::reports::{Table, figure};
use crate::resilience::{Fault, Matrix, Paths, Scenario, Setup};

/// Rows and columns are channels, named like `6>7`. A 1 lets the column follow the row.
pub(crate) fn matrix_csv(matrix: &Matrix) -> Result<String> {
    const MOST_CHANNELS: usize = 6_000;
    let channels = &matrix.channels;
    if channels.len() > MOST_CHANNELS {
        let size = counted(channels.len(), "channel");
        return Err(Error::input(format!("a full matrix of {size} is too large for CSV"))
            .of_setting("matrix")
            .help("end the file's name in .mtx, for the sparse Matrix Market format"));
    }
    let mut text = format!("channel,{}\n", channels.iter().format(","));
    for (channel, row) in channels.iter().zip(&matrix.rows) {
        text += &channel.to_string();
        text.extend((0..channels.len()).map(|next| if row.contains(&next) { ",1" } else { ",0" }));
        text.push('\n');
    }
    Ok(text)
}

/// The same matrix with only its ones. Comments name the channels.
pub(crate) fn matrix_market(matrix: &Matrix) -> String {
    let numbered = matrix.channels.iter().zip(1..);
    let names: String = numbered.map(|(link, number)| format!("% {number}: {link}\n")).collect();
    let ones = matrix.rows.iter().zip(1..).flat_map(|(row, number)| {
        row.iter().map(move |column| format!("{number} {}\n", column + 1))
    });
    let (ones, size) = (ones.collect_vec(), matrix.channels.len());
    format!(
        "%%MatrixMarket matrix coordinate pattern general\n{names}{size} {size} {}\n{}",
        ones.len(),
        ones.concat()
    )
}

/// What a routing's channel dependency matrix says of a whole network, under one set of faults.
#[derive(Debug)]
pub struct Reachability {
    faults: Vec<Component>,
    /// The matrix's rows.
    pub channels: usize,
    /// The number of ones in the matrix.
    pub dependencies: usize,
    /// The pairs that the turn rules connect, and those whose switches work.
    pub pairs: (usize, usize),
    paths: Option<Paths>,
}

/// A count as a whole number, where a float still holds it exactly.
fn count_json(count: f64) -> Value {
    if count < 2_f64.powi(53) { json!(count as u64) } else { json!(count) }
}

impl Reachability {
    /// With `between`, it also counts the legal paths from one switch to another, of up to
    /// `max_hops` hops: by default twice the rows and columns.
    ///
    /// # Errors
    ///
    /// If the scenario is not valid or has no such switch, or the time runs out.
    pub fn new(
        scenario: &Scenario,
        between: Option<(usize, usize)>,
        max_hops: Option<u16>,
        control: &Control,
    ) -> Result<Self> {
        let setup = scenario.check()?;
        Self::of(&setup, &Matrix::new(&setup, control)?, between, max_hops, control)
    }

    pub(crate) fn of(
        setup: &Setup,
        matrix: &Matrix,
        between: Option<(usize, usize)>,
        max_hops: Option<u16>,
        control: &Control,
    ) -> Result<Self> {
        let grid = setup.network.grid().mesh;
        let most_hops = max_hops.map_or(2 * (grid.rows() + grid.columns()), usize::from);
        let end = |number: usize| grid.switch(number).map_err(|error| error.of_setting("paths"));
        let count = |(from, to)| Ok(matrix.paths(end(from)?, end(to)?, most_hops));
        Ok(Self {
            faults: matrix.faults.components().to_vec(),
            channels: matrix.channels.len(),
            dependencies: matrix.rows.iter().map(Vec::len).sum(),
            paths: between.map(count).transpose()?,
            pairs: matrix.reachability(control)?,
        })
    }

    /// How many legal paths there are between the two switches, if they were counted.
    pub fn paths(&self) -> Option<f64> {
        self.paths.as_ref().map(Paths::total)
    }

    pub(crate) fn to_json(&self) -> Value {
        let mut json = json!({
            "faults": self.faults.iter().map(|&it| Fault::from(it).to_string()).collect_vec(),
            "channels": self.channels,
            "dependencies": self.dependencies,
            "reachable_pairs": self.pairs.0,
            "working_pairs": self.pairs.1,
        });
        if let Some(paths) = &self.paths {
            let counts = paths.counts.iter().map(|it| {
                let (leaves, arrives) = (it.leaves.name(), it.arrives.name());
                json!({"hops": it.hops, "leaves": leaves, "arrives": arrives, "count": count_json(it.count)})
            });
            json["paths"] = json!({
                "from": paths.from,
                "to": paths.to,
                "reachable": paths.reachable,
                "routed_hops": paths.routed_hops,
                "total": count_json(paths.total()),
                "counted_up_to": paths.cut_at,
                "counts": counts.collect_vec(),
            });
        }
        json
    }

    pub(super) fn tables(&self) -> Vec<Table> {
        let mut summary = Table::default();
        let mut line = |label: &str, value: String| summary.row([label.to_owned(), value]);
        let ones = grouped(self.dependencies as u64);
        line("Matrix", format!("{}, with {ones} ones", counted(self.channels, "channel")));
        if !self.faults.is_empty() {
            line("Down", short_list(&self.faults, 40));
        }
        let [reachable, working] = [self.pairs.0, self.pairs.1].map(|pairs| grouped(pairs as u64));
        line("Reachable", format!("{reachable} of {working} pairs of working switches"));
        let Some(paths) = &self.paths else { return vec![summary] };
        let limit = paths.cut_at.map(|hops| format!(" of up to {}", counted(hops, "hop")));
        let (from, to, total) = (paths.from, paths.to, figure(paths.total()));
        line("Legal paths", format!("{total} from {from} to {to}{}", limit.unwrap_or_default()));
        let routed = paths.routed_hops.map(|hops| format!("arrives in {}", counted(hops, "hop")));
        line("The routing's packet", routed.unwrap_or("is lost".to_owned()));
        let mut counts = Table::new(["Hops", "Leaves going", "Arrives going", "Paths"]);
        for it in &paths.counts {
            counts.row([
                &it.hops.to_string(),
                it.leaves.name(),
                it.arrives.name(),
                &figure(it.count),
            ]);
        }
        if counts.rows.is_empty() { vec![summary] } else { vec![summary, counts] }
    }
}
