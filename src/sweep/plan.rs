//! A sweep's plan: lists whose product is the points to run.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::choice::Choice;
use crate::design::{Changes, Design, Recovery};
use crate::error::{Error, Result};
use crate::files::Step::{Field, Item};
use crate::files::{Source, read_yaml};
use crate::mapping::{MapOptions, Strategy};
use crate::network::{Size, Topology};
use crate::reliability::Conditions;
use crate::spares::{Objective, SpareOptions};
use crate::text::counted;

const PLAN_VERSION: u32 = 1;
const MAX_POINTS: usize = 10_000_000;

/// The lists are read as text, so that each item's error can name its place and its mend.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a plan with an `applications` list")]
struct PlanFile {
    version: Option<u32>,
    applications: Vec<String>,
    meshes: Option<Vec<String>>,
    topologies: Option<Vec<String>>,
    recoveries: Option<Vec<String>>,
    strategies: Option<Vec<String>>,
    objectives: Option<Vec<String>>,
    budgets: Option<Vec<String>>,
    seeds: Option<Vec<String>>,
    switch: Option<f64>,
    effort: Option<f64>,
    max_cost_increase: Option<f64>,
    diagonals: Option<bool>,
    deadlock_free: Option<bool>,
    time_limit: Option<f64>,
}

/// An application as the plan names it.
pub(crate) struct Input {
    pub name: String,
    pub path: PathBuf,
    pub design: Design,
    digest: String,
}

pub(crate) struct Plan {
    pub inputs: Vec<Input>,
    /// In these three, nothing stands for each application's own.
    meshes: Vec<Option<Size>>,
    topologies: Vec<Option<Topology>>,
    recoveries: Vec<Option<Recovery>>,
    strategies: Vec<Strategy>,
    objectives: Vec<Objective>,
    budgets: Vec<Option<usize>>,
    seeds: Vec<u64>,
    /// Whether those are the file's own.
    pub lists_seeds: bool,
    /// Of the keys that may change nothing, those that the file has.
    given: Vec<&'static str>,
    options: MapOptions,
    /// For each point.
    pub time_limit: Option<Duration>,
    /// The settings that the plan gives, as they enter each point's key.
    settings: String,
}

/// One combination of the plan's lists.
pub(crate) struct Point<'a> {
    pub input: &'a Input,
    pub changes: Changes,
    pub seed: u64,
    pub options: MapOptions,
    /// A digest of everything that its result depends on. Saved folders rely on how it is made.
    pub key: String,
}

impl Plan {
    /// Reads and checks the plan and all its applications. `seed` serves if it lists none.
    pub fn load(path: &Path, seed: u64) -> Result<Self> {
        let source = Source::open(path)?;
        let file: PlanFile = read_yaml(&source)?;
        let at = |key: &'static str, checked: Result<()>| {
            checked.map_err(|error| source.blame(&[Field(key)], error))
        };
        if let Some(version) = file.version.filter(|&version| version != PLAN_VERSION) {
            at("version", Err(Error::input(format!("the plan has version {version}, and this sparelink reads version {PLAN_VERSION}")).help("upgrade sparelink, or correct `version`")))?;
        }
        let conditions = file.switch.into_iter().fold(Conditions::new(), Conditions::switch);
        at("switch", conditions.over(&Default::default()).map(drop))?;
        let spares = SpareOptions::new()
            .conditions(conditions)
            .diagonals(file.diagonals != Some(false))
            .deadlock_free(file.deadlock_free == Some(true));
        let options =
            file.effort.into_iter().fold(MapOptions::new().spares(spares), MapOptions::effort);
        at("effort", options.check())?;
        let options =
            file.max_cost_increase.into_iter().fold(options, MapOptions::max_cost_increase);
        at("max_cost_increase", options.check())?;
        let time_limit = file
            .time_limit
            .map(crate::control::time_limit)
            .transpose()
            .map_err(|error| source.blame(&[Field("time_limit")], error))?;
        let given = [
            ("strategies", file.strategies.is_some()),
            ("effort", file.effort.is_some()),
            ("max_cost_increase", file.max_cost_increase.is_some()),
            ("deadlock_free", file.deadlock_free == Some(true)),
        ];
        let lists = Lists { source: &source };
        let folder = path.parent().unwrap_or(Path::new(""));
        let plan = Self {
            meshes: lists.read("meshes", file.meshes, "auto", |text| {
                (text != "auto").then(|| text.parse()).transpose()
            })?,
            topologies: lists.read("topologies", file.topologies, "auto", |text| {
                (text != "auto").then(|| Topology::named(text)).transpose()
            })?,
            recoveries: lists.read("recoveries", file.recoveries, "auto", |text| {
                (text != "auto").then(|| Recovery::named(text)).transpose()
            })?,
            strategies: lists.read("strategies", file.strategies, "auto", Strategy::named)?,
            objectives: lists.read(
                "objectives",
                file.objectives,
                "reliability",
                Objective::named,
            )?,
            budgets: lists.read("budgets", file.budgets, "all", |text| {
                (text != "all").then(|| whole(text, "a count of spare links, or `all`")).transpose()
            })?,
            lists_seeds: file.seeds.is_some(),
            given: given.into_iter().filter(|it| it.1).map(|it| it.0).collect(),
            seeds: lists.read("seeds", file.seeds, &seed.to_string(), |text| {
                whole(text, "a whole number of 0 or more")
            })?,
            inputs: lists.read("applications", Some(file.applications), "", |name| {
                Input::load(name, folder)
            })?,
            options,
            time_limit,
            settings: text_of(&(
                file.switch,
                options.effort,
                options.max_cost_increase,
                spares.diagonals,
                spares.deadlock_free,
                file.time_limit,
            )),
        };
        if plan
            .sizes()
            .into_iter()
            .try_fold(1_usize, usize::checked_mul)
            .is_none_or(|points| points > MAX_POINTS)
        {
            return Err(Error::input(format!(
                "the plan has more than the limit of {}",
                counted(MAX_POINTS, "point")
            ))
            .in_file(&source.name)
            .help("split it into several plans"));
        }
        Ok(plan)
    }

    fn sizes(&self) -> [usize; 8] {
        [
            self.inputs.len(),
            self.meshes.len(),
            self.topologies.len(),
            self.recoveries.len(),
            self.strategies.len(),
            self.objectives.len(),
            self.budgets.len(),
            self.seeds.len(),
        ]
    }

    /// Whether any point may be other than detours on a 2D mesh.
    pub fn goes_beyond_detours(&self) -> bool {
        self.recoveries != [None]
            || self.topologies != [None]
            || self.meshes.iter().flatten().any(|size| size.layers > 1)
            || self.inputs.iter().any(|it| it.design.settings.recovery != Recovery::default())
    }

    /// Whether any application has limits or priorities.
    pub fn has_limits(&self) -> bool {
        self.inputs
            .iter()
            .any(|it| it.design.has_limits() || it.design.application.has_priorities())
    }

    pub fn points(&self) -> usize {
        self.sizes().into_iter().product()
    }

    /// Each key of the file that changes nothing at any point, with the reason.
    pub fn unused_keys(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let is_fixed =
            self.meshes == [None] && self.inputs.iter().all(|it| it.design.mapped().is_some());
        let any_is = |some: &[Strategy]| self.strategies.iter().any(|it| some.contains(it));
        let all_are = |some: &[Strategy]| self.strategies.iter().all(|it| some.contains(it));
        let (is_joint, is_built) = (
            any_is(&[Strategy::Auto, Strategy::Reliable]),
            all_are(&[Strategy::Random, Strategy::Greedy]),
        );
        let has_tables = self.recoveries == [Some(Recovery::Tables)];
        self.given.iter().filter_map(move |&key| {
            let reason = match key {
                "deadlock_free" => has_tables.then_some("routing tables never deadlock"),
                _ if is_fixed => Some("every application fixes its mapping"),
                "effort" => is_built.then_some("no strategy searches"),
                "max_cost_increase" => (!is_joint).then_some("no strategy is `auto` or `reliable`"),
                _ => None,
            };
            Some((key, reason?))
        })
    }

    /// The points are counted with the seeds changing fastest and the applications slowest.
    pub fn point(&self, mut index: usize) -> Point<'_> {
        let mut picks = self.sizes();
        for pick in picks.iter_mut().rev() {
            (*pick, index) = (index % *pick, index / *pick);
        }
        let [input, mesh, topology, recovery, strategy, objective, budget, seed] = picks;
        let (input, mesh, strategy) =
            (&self.inputs[input], self.meshes[mesh], self.strategies[strategy]);
        let (objective, budget, seed) =
            (self.objectives[objective], self.budgets[budget], self.seeds[seed]);
        let identity = (
            &input.name,
            &input.digest,
            mesh.map(|mesh| mesh.to_string()),
            strategy,
            objective,
            budget,
            seed,
            &self.settings,
        );
        let options = self.options.strategy(strategy).spares(SpareOptions {
            objective,
            budget,
            ..self.options.spares
        });
        let changes = Changes {
            size: mesh,
            topology: self.topologies[topology],
            recovery: self.recoveries[recovery],
        };
        // What the application has anyway is in its digest, so only something else adds to the key.
        let design = &input.design;
        let is_custom = design.network.as_ref().is_some_and(|it| it.shape().stack().is_none());
        let topology = changes.topology.filter(|&it| it != design.topology || is_custom);
        let usual = design.recovery_after(Changes { recovery: None, ..changes });
        let recovery = changes.recovery.filter(|&it| it != usual);
        let others = [topology.map_or("", Topology::name), recovery.map_or("", Recovery::name)];
        Point {
            input,
            changes,
            seed,
            options,
            key: digest(&(text_of(&identity) + &others.concat())),
        }
    }
}

impl Point<'_> {
    /// The columns that the points of older folders lack.
    pub fn network_json(&self) -> serde_json::Value {
        let design = &self.input.design;
        let own = design.network.as_ref().filter(|_| self.changes.size.is_none());
        let own = own.map_or(design.topology.name(), |network| network.shape().topology_name());
        let topology = self.changes.topology.map_or(own, Topology::name);
        serde_json::json!({"topology": topology, "recovery": design.recovery_after(self.changes)})
    }
}

impl Input {
    /// A path is taken from the plan's folder; where no such file is, it may be a built-in name.
    fn load(name: &str, folder: &Path) -> Result<Self> {
        let beside = folder.join(name);
        let built_in = Design::built_in(name).ok().filter(|_| !beside.is_file());
        let design = built_in.map_or_else(|| Design::load(&beside), Ok)?;
        Ok(Self {
            name: name.to_owned(),
            digest: digest(&text_of(&super::store::as_keyed(design.to_file()))),
            path: beside,
            design,
        })
    }
}

fn text_of(value: &impl Serialize) -> String {
    serde_json::json!(value).to_string()
}

fn digest(text: &str) -> String {
    Sha256::digest(text).iter().take(12).map(|byte| format!("{byte:02x}")).collect()
}

struct Lists<'a> {
    source: &'a Source,
}

impl Lists<'_> {
    fn read<T>(
        &self,
        key: &'static str,
        items: Option<Vec<String>>,
        default: &str,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<Vec<T>> {
        let items = items.unwrap_or_else(|| vec![default.to_owned()]);
        if items.is_empty() {
            return Err(self.source.blame(
                &[Field(key)],
                Error::input(format!("`{key}` is empty, so there is nothing to run"))
                    .help("list at least one"),
            ));
        }
        let mut seen = std::collections::HashSet::new();
        let item = |(index, text): (usize, &String)| {
            let parsed = if seen.insert(text.clone()) {
                parse(text)
            } else {
                Err(Error::input(format!("`{text}` is repeated in `{key}`")).help("list it once"))
            };
            parsed.map_err(|error| self.source.blame(&[Field(key), Item(index)], error))
        };
        items.iter().enumerate().map(item).collect()
    }
}

fn whole<T: std::str::FromStr>(text: &str, wanted: &str) -> Result<T> {
    text.parse().map_err(|_| {
        Error::input(format!("`{text}` is not a whole number")).help(format!("give {wanted}"))
    })
}
