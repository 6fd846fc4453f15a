//! A sweep's plan: lists whose product is the points to run.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use serde::Serialize;
use sha2::{Digest, Sha256};

use super::plan_file::{PlanFile, PointSettings};
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::base::spelling::Spelling;
use crate::base::text::counted;
use crate::commands::context::{Context, Remark, Remarks};
use crate::commands::request::Value;
use crate::commands::settings::hardware::PriceSettings;
use crate::commands::settings::source::DesignSource;
use crate::design::{Changes, Design, Recovery};
use crate::mapping::{MapOptions, Strategy};
use crate::network::{Size, Topology};
use crate::spares::{Objective, SpareOptions};

const MAX_POINTS: usize = 10_000_000;

/// An application as the plan names it.
pub(crate) struct Input {
    pub name: String,
    pub path: PathBuf,
    pub design: Design,
    digest: String,
}

pub(crate) struct Plan {
    pub inputs: Vec<Input>,
    /// The file of the network that every application is put on.
    pub network: Option<PathBuf>,
    /// In these three, `None` is each application's own.
    meshes: Vec<Option<Size>>,
    topologies: Vec<Option<Topology>>,
    recoveries: Vec<Option<Recovery>>,
    strategies: Vec<Strategy>,
    objectives: Vec<Objective>,
    budgets: Vec<Option<usize>>,
    seeds: Vec<u64>,
    options: MapOptions,
    /// The time limit of each point.
    pub time_limit: Option<Duration>,
    pub shows_price: bool,
    /// Whether the CSV has the costs in cycles and in energy.
    pub shows_costs: bool,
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
    /// Reads and checks the plan and all its applications.
    pub fn load(path: &Path, context: &Context) -> Result<Self> {
        let file = PlanFile::read(path)?;
        let remarks = Arc::new(Remarks::default());
        let plan = file.settings().and_then(|(mut settings, given)| {
            let folder = path.parent().unwrap_or(Path::new(""));
            if let Some(network) = &mut settings.reading.network {
                network.path = folder.join(&network.path);
            }
            let own = Context::new(context.control.clone(), context.form, given, remarks.clone());
            let plan = Self::of(&file, &settings, folder, &own)?;
            plan.note_unused(&file, &own);
            Ok(plan)
        });
        // A plan's settings are keys, whichever front end runs it.
        let plan = plan.map_err(|error| file.blame(error).spelt(Spelling::Options))?;
        for remark in remarks.take().iter().map(Remark::parts).unique() {
            match remark {
                ("note", text) => context.note(&Spelling::Options.of(text)),
                (_, text) => context.warn(&Spelling::Options.of(text)),
            }
        }
        if file.has("seeds") {
            context.has_no_effect(&["seed"], "the plan lists its own `seeds`");
        }
        Ok(plan)
    }

    fn of(
        file: &PlanFile,
        settings: &PointSettings,
        folder: &Path,
        context: &Context,
    ) -> Result<Self> {
        let PointSettings { effort, limits, choice, time_limit, .. } = settings;
        let meshes = file.list_or_own("meshes", "auto")?;
        let network = settings.reading.network.as_ref().map(|it| it.path.clone());
        let lists = ["meshes", "topologies"].into_iter();
        if let Some(list) = lists.filter(|_| network.is_some()).find(|list| file.has(list)) {
            return Err(Error::input(format!("⟦network⟧ cannot be used with `{list}`"))
                .help("keep one of them"));
        }
        // Tiles are numbered on one size.
        let size = meshes
            .iter()
            .exactly_one()
            .ok()
            .and_then(|it| *it)
            .filter(|_| settings.reading.keep_tiles);
        if settings.reading.keep_tiles && size.is_none() && network.is_none() {
            return Err(Error::input(
                "⟦keep-tiles⟧ needs the one size on which the tiles are numbered",
            )
            .help("list just that under `meshes`"));
        }
        settings.reading.check()?;
        let inputs = file.list("applications", "", |name| {
            let input = Input::load(name, folder, size, settings, context);
            input.map_err(|error| if error.setting().is_some() { file.blame(error) } else { error })
        })?;
        let mut spares = SpareOptions::new();
        for input in &inputs {
            spares = choice.constraints.resolve(&input.design, context)?;
        }
        let spares = SpareOptions {
            method: choice.method,
            under_fault: choice.constraints.under_fault,
            ..spares
        };
        let options =
            effort.options(Strategy::Auto)?.spares(spares).lowest_capacity(limits.is_lowest());
        let seed = context.control.current_seed().to_string();
        let plan = Self {
            inputs,
            network,
            meshes,
            topologies: file.list_or_own("topologies", "auto")?,
            recoveries: file.list_or_own("recoveries", "auto")?,
            strategies: file.list("strategies", "auto", Strategy::named)?,
            objectives: file.list("objectives", "reliability", Objective::named)?,
            budgets: file.list_or_own("budgets", "all")?,
            seeds: file.list("seeds", &seed, |text| {
                u64::parse(text).map_err(|it| it.help("give a seed such as 1"))
            })?,
            options,
            time_limit: time_limit.map(crate::base::control::time_limit).transpose()?,
            shows_costs: file.has("minimise"),
            shows_price: match file.has("price") {
                true => settings.price,
                false => context.first_given::<PriceSettings>().is_some(),
            },
            settings: settings_as_keyed(file, settings, &options),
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
        self.options.lowest_capacity
            || self
                .inputs
                .iter()
                .any(|it| it.design.has_limits() || it.design.application.has_priorities())
    }

    pub fn points(&self) -> usize {
        self.sizes().into_iter().product()
    }

    /// Warns of each key of the file that changes nothing at any point.
    fn note_unused(&self, file: &PlanFile, context: &Context) {
        let designs = || self.inputs.iter().map(|input| &input.design);
        let any_is = |some: &[Strategy]| self.strategies.iter().any(|it| some.contains(it));
        let all_are = |some: &[Strategy]| self.strategies.iter().all(|it| some.contains(it));
        let is_fixed = self.meshes == [None] && designs().all(|it| it.mapped().is_some());
        const FIXED: &str = "every application fixes its mapping";
        if is_fixed && file.has("strategies") {
            context.warn(&format!("⟦strategies⟧ changes nothing, since {FIXED}"));
        }
        if file.has("under_fault")
            && !self.options.spares.under_fault
            && designs().any(Design::under_fault)
        {
            context.warn("`under_fault: false` does not lift an application's own `under_fault`");
        }
        let has_tables = self.recoveries.iter().all(|it| it.is_some_and(Recovery::has_tables));
        // Before tasks are placed greedily, a search partitions them.
        let unsearched =
            if designs().any(Design::is_unbound) { Strategy::Random } else { Strategy::Greedy };
        let cases: [(bool, &[&str], &str); 8] = [
            (is_fixed, &["minimise", "effort", "max-cost-increase"], FIXED),
            (
                all_are(&[Strategy::Random, Strategy::RoundRobin, unsearched]),
                &["effort"],
                "no strategy searches",
            ),
            (!any_is(&[Strategy::Reliable]), &["max-cost-increase"], "no strategy is `reliable`"),
            (!self.goes_beyond_detours(), &["table-shape"], "detours have no tables"),
            (has_tables, &["deadlock-free"], "routing tables never deadlock"),
            (has_tables, &["p-up", "p-left"], "tables take no detours"),
            (
                designs().all(|it| it.spares.is_empty()),
                &["keep-spares"],
                "there are no spare links to keep",
            ),
            (
                !self.options.lowest_capacity && !designs().any(Design::has_limits),
                &["under-fault"],
                "there is no limit; add ⟦link-capacity⟧",
            ),
        ];
        for (_, settings, reason) in cases.into_iter().filter(|case| case.0) {
            context.has_no_effect(settings, reason);
        }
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
    fn load(
        name: &str,
        folder: &Path,
        size: Option<Size>,
        settings: &PointSettings,
        context: &Context,
    ) -> Result<Self> {
        let beside = folder.join(name);
        let source = match Design::built_in(name).ok().filter(|_| !beside.is_file()) {
            // A file of that name in the working folder must not take its place.
            Some(built_in) => DesignSource {
                path: name.into(),
                held: Path::new(name).is_file().then_some(built_in),
            },
            None => DesignSource { path: beside.clone(), held: None },
        };
        let changes = Changes { size, ..Changes::default() };
        let design = settings.reading.read_for_each_recovery(&source, changes, context)?;
        let design = settings.limits.apply(settings.hardware.apply(design)?, false, context)?;
        Ok(Self {
            name: name.to_owned(),
            digest: digest(&text_of(&super::store::as_keyed(design.to_file()))),
            path: beside,
            design,
        })
    }
}

/// Saved folders rely on the first six settings in this form. Any others follow them.
fn settings_as_keyed(file: &PlanFile, settings: &PointSettings, options: &MapOptions) -> String {
    const FIRST: [&str; 8] = [
        "switch",
        "effort",
        "max_cost_increase",
        "diagonals",
        "no_diagonals",
        "deadlock_free",
        "time_limit",
        "version",
    ];
    let first = text_of(&(
        settings.choice.constraints.conditions.switch,
        options.effort,
        options.max_cost_increase,
        options.spares.diagonals,
        options.spares.deadlock_free,
        settings.time_limit,
    ));
    // A network counts by what it is, which is in each application's digest, and not by its path.
    let others = file.single_values().filter(|it| !FIRST.contains(&it.0) && it.0 != "network");
    first + &others.map(|entry| text_of(&entry)).join("")
}

fn text_of(value: &impl Serialize) -> String {
    serde_json::json!(value).to_string()
}

fn digest(text: &str) -> String {
    Sha256::digest(text).iter().take(12).map(|byte| format!("{byte:02x}")).collect()
}
