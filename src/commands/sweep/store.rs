//! A sweep's folder: one file for each finished point, named by the point's key.
//!
//! A point's file appears whole or not at all, and nothing else records progress. So a sweep can
//! be killed at any moment, and folders merge by copying files.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::plan::{Plan, Point};
use crate::base::error::{Error, Result};
use crate::files::{DesignFile, INJECTION_RATE, prepare_folder, write_atomically};
use crate::reports::{Table, merged};

const STORE_VERSION: u32 = 1;
pub(crate) const RESULTS: &str = "results.csv";

/// The columns of the CSV, which are keys of a record's `row`.
const COLUMNS: [&str; 21] = [
    "application",
    "mesh",
    "strategy",
    "objective",
    "budget",
    "seed",
    "status",
    "mapping_status",
    "spare_links",
    "cost",
    "cost_under_fault",
    "lost_volume_under_fault",
    "reliability",
    "unreliability",
    "baseline",
    "method",
    "response_time",
    "response_time_under_fault",
    "deadlock_free",
    "error",
    "point",
];

/// The columns that a plan must ask for, since programs rely on where a released CSV ends.
const PRICE_COLUMNS: [&str; 5] =
    ["area", "plain_area", "power", "reliability_for_area", "baseline_for_area"];

/// A design as the keys of its points see it: without the words that were added to it after the
/// first release, which change no figure and so must not make a finished point run again.
pub(super) fn as_keyed(mut file: DesignFile) -> DesignFile {
    const CITATIONS: [(&str, &str); 2] = [
        (
            "Jalabert, Murali, Benini and De Micheli (2004), xpipesCompiler, DATE",
            "the classic 12-core benchmark",
        ),
        ("as shipped with Tran and Baas (2012), NoCTweak", "the classic 16-core benchmark"),
    ];
    for (citation, before) in CITATIONS {
        file.source = file.source.map(|source| source.replace(citation, before));
    }
    file.unit.take_if(|unit| unit == INJECTION_RATE);
    file
}

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    pub version: u32,
    pub row: Value,
    /// With the design file's keys; null if the point failed.
    pub design: Value,
}

impl Record {
    pub fn new(row: Value, design: Value) -> Self {
        Self { version: STORE_VERSION, row, design }
    }
}

/// What a folder holds of a plan.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Tally {
    pub finished: usize,
    pub failed: usize,
}

pub(crate) struct Store {
    folder: PathBuf,
}

impl Store {
    pub fn create(folder: &Path) -> Result<Self> {
        [folder, &folder.join("points")].into_iter().try_for_each(prepare_folder)?;
        Self::open(folder)
    }

    pub fn open(folder: &Path) -> Result<Self> {
        if !folder.join("points").is_dir() {
            return Err(Error::input("this is not a sweep's folder")
                .of_setting("merge")
                .in_file(folder.display())
                .help("give a folder that `sweep` wrote"));
        }
        Ok(Self { folder: folder.to_owned() })
    }

    fn path(&self, point: &Point<'_>) -> PathBuf {
        self.folder.join("points").join(format!("{}.json", point.key))
    }

    pub(super) fn load(&self, point: &Point<'_>) -> Result<Option<Record>> {
        let path = self.path(point);
        let refuse =
            |problem: String, hint: &str| Error::input(problem).in_file(path.display()).help(hint);
        let damaged = |cause: &dyn std::fmt::Display| {
            refuse(
                format!("cannot read this saved point: {cause}"),
                "delete the file, and the point is run again",
            )
        };
        let saved: Value = match std::fs::read(&path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            read => serde_json::from_slice(&read.map_err(|cause| damaged(&cause))?)
                .map_err(|cause| damaged(&cause))?,
        };
        match saved["version"].as_u64() {
            Some(version) if version > STORE_VERSION.into() => Err(refuse(
                format!(
                    "the point has format version {version}, and this sparelink reads version {STORE_VERSION}"
                ),
                "upgrade sparelink",
            )),
            _ => serde_json::from_value(saved).map(Some).map_err(|cause| damaged(&cause)),
        }
    }

    pub(super) fn save(&self, point: &Point<'_>, record: &Record) -> Result<()> {
        write_atomically(&self.path(point), (json!(record).to_string() + "\n").as_bytes())
    }

    /// Copies the plan's points that only `other` has.
    pub fn take_from(&self, other: &Self, plan: &Plan) -> Result<()> {
        for point in (0..plan.points())
            .map(|index| plan.point(index))
            .filter(|point| !self.path(point).exists())
        {
            other.load(&point)?.map_or(Ok(()), |record| self.save(&point, &record))?;
        }
        Ok(())
    }

    /// Writes the CSV of the plan's finished points, in the plan's order.
    pub fn publish(&self, plan: &Plan) -> Result<Tally> {
        // Another shard may finish between reading and writing, and its fuller CSV be replaced by
        // this one. Whoever writes last therefore looks again.
        let mut written = None;
        let further = plan.goes_beyond_detours().then_some(["routed_cost", "topology", "recovery"]);
        let limits = plan.has_limits().then_some([
            "weighted_cost",
            "heaviest_link",
            "heaviest_link_under_fault",
            "violations",
        ]);
        let further = further.into_iter().flatten().chain(limits.into_iter().flatten());
        let price = plan.shows_price.then_some(PRICE_COLUMNS).into_iter().flatten();
        let costs =
            plan.shows_costs.then_some(["latency_cost", "energy_cost"]).into_iter().flatten();
        let columns: Vec<&str> =
            COLUMNS.into_iter().chain(further).chain(price).chain(costs).collect();
        loop {
            let (mut csv, mut tally) = (Table::new(&columns).to_csv(), Tally::default());
            for index in 0..plan.points() {
                let point = plan.point(index);
                let Some(Record { row, .. }) = self.load(&point)? else { continue };
                let row = merged([json!({"routed_cost": row["cost"]}), row, point.network_json()]);
                csv +=
                    &Table::new(columns.iter().map(|&column| Table::cell(&row[column]))).to_csv();
                tally = Tally {
                    finished: tally.finished + 1,
                    failed: tally.failed + usize::from(row["error"].is_string()),
                };
            }
            if written.replace(tally) == Some(tally) {
                return Ok(tally);
            }
            write_atomically(&self.folder.join(RESULTS), csv.as_bytes())?;
        }
    }
}
