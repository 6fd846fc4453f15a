//! `resilience`: a whole network under faults.

use std::path::PathBuf;

use super::context::Context;
use super::guard::ForceSetting;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, Value, settings};
use super::settings::conditions::ConditionSettings;
use super::settings::faults::FaultSettings;
use super::settings::network::{NetworkSettings, Routes};
use crate::base::control::Status;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::design::Lifetimes;
use crate::faults::Kind;
use crate::reports::json_text;
use crate::reports::resilience::{self as report, Reachability};
use crate::resilience::{Fault, Load, Matrix, Options, Resilience, Scenario, Setup, analyse};

const EXAMPLES: &str = "\
--mesh and the --faulty flags also take lists and ranges, such as 3x3..10x10, 1,2,4 or 0..20:5%.
--topology and --routing take lists. Every combination is worked out.

Examples:
  sparelink resilience --mesh 4x4 --routing xy-yx --faulty-links 2
  sparelink resilience --mesh 3x3..10x10 --routing xy,xy-yx --faulty-switches 1 --csv
  sparelink resilience --topology mesh,hex --mesh 16x16 --routing ft-negative-first \\
      --faulty-switches 0..20:5% --plot resilience.svg
  sparelink resilience --topology torus --switch 0.98 --link 0.99 --interface 0.995
  sparelink resilience --traffic vopd --routing west-first --faulty-switches 1
  sparelink resilience --mesh 4x4 --routing negative-first --fault 11 --paths 14:7";

settings! {
    /// The request of `resilience`.
    struct Request {
        /// Fault sets to try an adaptive routing on; it is exact if there are no more
        /// [default: all if that takes seconds, else 10000]
        samples: Option<u64> => value("N"),
        /// The cycles that a packet's head spends in a router, for the latency
        router_cycles: u32 => value("N").default(2),
        /// The length of a packet, for the latency
        packet_flits: u32 => value("N").default(4),
        /// Print CSV
        csv: bool => conflicts(&["json", "paths", "reachability"]),
        /// Draw the curves of a range
        plot: Option<PathBuf> => value("FILE.svg"),
        force: ForceSetting,
        network: NetworkSettings,
        faults: FaultSettings,
        conditions: ConditionSettings,
        matrix: MatrixSettings,
    }
}

impl Command for Request {
    const NAME: &str = "resilience";
    const ABOUT: &str = "Judge a whole network's topology and routing under faults";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Judged;

    fn run(&self, context: &Context) -> Result<Judged> {
        (self.force.guard(self.network.reading.inputs(self.network.traffic_file())))
            .file("plot", self.plot.as_ref(), OutputKind::Picture)
            .file("matrix", self.matrix.matrix.as_ref(), OutputKind::DependencyMatrix)
            .check(context)?;
        if self.network.reading.recovery.is_some() && self.network.traffic_file().is_some() {
            context.warn("`resilience` routes by ⟦routing⟧: here ⟦recovery tables⟧ only has the cores mapped for a single ⟦topology⟧");
        }
        let reliabilities = reliabilities(&self.conditions, context)?;
        let named = |scenario: Scenario| {
            Ok(self.faults.resolve(scenario.design())?.into_iter().fold(scenario, Scenario::fault))
        };
        let scenarios =
            self.network.scenarios(None, Routes::Algorithms, context)?.into_iter().map(named);
        let scenarios = scenarios.collect::<Result<Vec<_>>>()?;
        context.has_no_effect(
            &["table-shape", "delay-model", "p-up", "p-left"],
            "`resilience` runs no design's own routes",
        );
        if !self.network.routing.iter().any(|routing| routing.is_adaptive()) {
            context.has_no_effect(&["samples"], "only an adaptive ⟦routing⟧ is sampled");
        }
        if self.plot.is_some() && scenarios.len() < 2 {
            return Err(Error::input("one network gives no curve for ⟦plot⟧")
                .help("give a range, such as ⟦faulty-switches 0..8⟧ or ⟦mesh 3x3..10x10⟧"));
        }
        let mut any_fault = false;
        for scenario in &scenarios {
            any_fault |= scenario.check()?.faults_in_words().is_some();
        }
        note_what_is_unused(&scenarios[0].check()?, context);

        let mut options =
            Options::new().router_cycles(self.router_cycles).packet_flits(self.packet_flits);
        options.samples = self.samples;
        // With no fault given, the path reliability is the figure that says something.
        options.reliabilities =
            (self.conditions.any_given() || !any_fault).then_some(reliabilities);
        let matrix = self.matrix.report(&scenarios, context)?;
        context.search_begins();
        let (results, stopped) = analyse_all(&scenarios, &options, context)?;
        if let Some(plot) = &self.plot {
            context.save(plot, &report::chart(&results).to_svg())?;
        }
        let seed = context.control.current_seed();
        let run =
            report::Run { results, ranged: scenarios.len() > 1, options, seed, stopped, matrix };
        Ok(Judged { run, as_csv: self.csv })
    }
}

/// The reliabilities of a switch, a link and an interface, for the path reliability.
fn reliabilities(request: &ConditionSettings, context: &Context) -> Result<[f64; 3]> {
    let none = Lifetimes::default();
    let failures = request.resolve(&none, context)?.over(&none)?;
    if failures.of_kind(Kind::SpareLink).is_some() {
        return Err(Error::input("a whole network has no spare links")
            .of_setting(if request.spare_link.is_some() { "spare-link" } else { "spare-link-rate" })
            .help("leave out the spare links' flags, or use `reliability` on a design"));
    }
    if failures.of_kind(Kind::Core).is_some() {
        return Err(Error::input("a path's reliability has no cores in it")
            .of_setting(if request.core.is_some() { "core" } else { "core-rate" })
            .help("leave out the cores' flags, or use `reliability` on a design"));
    }
    Ok([Kind::Switch, Kind::Link, Kind::Interface]
        .map(|kind| failures.of_kind(kind).map_or(1.0, |law| law.at(failures.hours).works)))
}

settings! {
    struct MatrixSettings {
        /// Count the pairs that the turn rules connect
        reachability: bool => opens("The channel dependency matrix, under one set of faults"),
        /// Count the legal paths between two switches, by length and by port
        paths: Option<SwitchPair> => value("FROM:TO"),
        /// The longest path to count [default: twice the rows and columns]
        max_hops: Option<u16> => value("N").requires("paths").within(1..=1024),
        /// Save the matrix as CSV, or in the sparse Matrix Market format if FILE ends in .mtx
        matrix: Option<PathBuf> => value("FILE"),
    }
}

/// Two different switches.
#[derive(Clone, Copy)]
pub(crate) struct SwitchPair(usize, usize);

impl Value for SwitchPair {
    fn parse(text: &str) -> Result<Self> {
        match text.parse() {
            Ok(Fault::Link(from, to)) if from != to => Ok(Self(from, to)),
            _ => Err(Error::input(format!("`{text}` is not two different switches"))
                .help("write FROM:TO, such as 14:7")),
        }
    }
}

impl MatrixSettings {
    fn report(&self, scenarios: &[Scenario], context: &Context) -> Result<Option<Reachability>> {
        let asked_by = match (&self.matrix, self.paths, self.reachability) {
            (Some(_), _, _) => "matrix",
            (None, Some(_), _) => "paths",
            (None, None, true) => "reachability",
            (None, None, false) => return Ok(None),
        };
        let [scenario] = scenarios else {
            return Err(Error::input(
                "the dependency matrix belongs to one network, not to a range",
            )
            .of_setting(asked_by)
            .help("give one size, routing and number of faults"));
        };
        let setup = scenario.check()?;
        let matrix = Matrix::new(&setup, &context.control)?;
        let found = Reachability::of(
            &setup,
            &matrix,
            self.paths.map(|it| (it.0, it.1)),
            self.max_hops,
            &context.control,
        )?;
        if let Some(file) = &self.matrix {
            let sparse = file.extension().is_some_and(|it| it.eq_ignore_ascii_case("mtx"));
            let text =
                if sparse { report::matrix_market(&matrix) } else { report::matrix_csv(&matrix)? };
            context.save(file, &text)?;
        }
        Ok(Some(found))
    }
}

pub(crate) struct Judged {
    run: report::Run,
    as_csv: bool,
}

impl Outcome for Judged {
    fn json(&self) -> String {
        json_text(&self.run.to_json())
    }

    fn text(&self) -> String {
        if self.as_csv { report::csv(&self.run.results) } else { self.run.to_text() }
    }

    fn is_csv(&self) -> bool {
        self.as_csv
    }
}

fn note_what_is_unused(setup: &Setup, context: &Context) {
    let Load::Application(design) = &setup.load else { return };
    if design.spare_links().next().is_some() || design.settings.lifetimes != Lifetimes::default() {
        context.note(
            "only the design's flows and mapping are used here; `reliability` takes its spare \
             links and components too",
        );
    }
}

/// The results, as many as time allows, and why any are missing or cut short.
fn analyse_all(
    scenarios: &[Scenario],
    options: &Options,
    context: &Context,
) -> Result<(Vec<Resilience>, Option<Status>)> {
    let whole = &context.control;
    let each = if scenarios.len() > 1 { whole.silent() } else { whole.clone() };
    whole.begin("analysing networks", scenarios.len() as u64);
    let mut results: Vec<Resilience> = Vec::new();
    for (done, scenario) in scenarios.iter().enumerate() {
        if done > 0 && whole.stopped().is_some() {
            break;
        }
        match analyse(scenario, options, &each.share(1.0 / (scenarios.len() - done) as f64)) {
            Ok(result) => results.push(result),
            Err(error) if done == 0 => return Err(error),
            Err(_) => break,
        }
        whole.advance(1);
    }
    let missing = scenarios.len() - results.len();
    let mut stopped = results.iter().filter_map(|result| result.stopped).max();
    if missing > 0 {
        context.warn(&format!("stopped early, with {} left out", counted(missing, "network")));
        stopped = Some(whole.stopped().unwrap_or(Status::TimeLimit));
    } else if stopped.is_some() {
        context.warn("stopped early: the figures are from the fault sets tried so far");
    }
    Ok((results, stopped))
}
