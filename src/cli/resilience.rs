//! `resilience`: a whole network under faults.

use std::path::PathBuf;

use super::conditions::ConditionArgs;
use super::context::Context;
use super::faults::FaultArgs;
use super::guard::ForceArgs;
use super::network::NetworkArgs;
use super::output_kinds::OutputKind;
use crate::control::Status;
use crate::design::Lifetimes;
use crate::error::{Error, Result};
use crate::faults::Kind;
use crate::reports::resilience::{self as report, Reachability};
use crate::resilience::{Fault, Load, Matrix, Options, Resilience, Scenario, Setup, analyse};
use crate::text::counted;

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

/// Judge a whole network's topology and routing under faults
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Fault sets to try an adaptive routing on; it is exact if there are no more
    /// [default: all if that takes seconds, else 10000]
    #[arg(long, value_name = "N")]
    samples: Option<u64>,
    /// The cycles that a packet's head spends in a router, for the latency
    #[arg(long, value_name = "N", default_value_t = 2)]
    router_cycles: u32,
    /// The length of a packet, for the latency
    #[arg(long, value_name = "N", default_value_t = 4)]
    packet_flits: u32,
    /// Print CSV
    #[arg(long, conflicts_with_all = ["json", "paths", "reachability"])]
    csv: bool,
    /// Draw the curves of a range
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    force: ForceArgs,
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    faults: FaultArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
    #[command(flatten)]
    matrix: MatrixArgs,
}

/// The reliabilities of a switch, a link and an interface, for the path reliability.
fn reliabilities(args: &ConditionArgs, context: &Context) -> Result<[f64; 3]> {
    let none = Lifetimes::default();
    let failures = args.resolve(&none, context)?.over(&none)?;
    if failures.of_kind(Kind::SpareLink).is_some() {
        return Err(Error::input("a whole network has no spare links")
            .help("leave out the spare links' flags, or use `reliability` on a design"));
    }
    Ok([Kind::Switch, Kind::Link, Kind::Interface]
        .map(|kind| failures.of_kind(kind).map_or(1.0, |law| law.at(failures.hours).works)))
}

#[derive(clap::Args)]
#[command(next_help_heading = "The channel dependency matrix, under one set of faults")]
struct MatrixArgs {
    /// Count the pairs that the turn rules connect
    #[arg(long)]
    reachability: bool,
    /// Count the legal paths between two switches, by length and by port
    #[arg(long, value_name = "FROM:TO", value_parser = parse_pair)]
    paths: Option<(usize, usize)>,
    /// The longest path to count [default: twice the rows and columns]
    #[arg(long, value_name = "N", requires = "paths")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    max_hops: Option<u16>,
    /// Save the matrix as CSV, or in the sparse Matrix Market format if FILE ends in .mtx
    #[arg(long, value_name = "FILE")]
    matrix: Option<PathBuf>,
}

fn parse_pair(text: &str) -> Result<(usize, usize)> {
    match text.parse() {
        Ok(Fault::Link(from, to)) if from != to => Ok((from, to)),
        _ => Err(Error::input(format!("`{text}` is not two different switches"))
            .help("write FROM:TO, such as 14:7")),
    }
}

impl MatrixArgs {
    fn report(&self, scenarios: &[Scenario], context: &Context) -> Result<Option<Reachability>> {
        if !self.reachability && self.paths.is_none() && self.matrix.is_none() {
            return Ok(None);
        }
        let [scenario] = scenarios else {
            return Err(Error::input(
                "the dependency matrix belongs to one network, not to a range",
            )
            .help("give one size, routing and number of faults"));
        };
        let setup = scenario.check()?;
        let matrix = Matrix::new(&setup, &context.control)?;
        let found = Reachability::of(&setup, &matrix, self.paths, self.max_hops, &context.control)?;
        if let Some(file) = &self.matrix {
            let sparse = file.extension().is_some_and(|it| it.eq_ignore_ascii_case("mtx"));
            let text =
                if sparse { report::matrix_market(&matrix) } else { report::matrix_csv(&matrix)? };
            context.save(file, &text)?;
        }
        Ok(Some(found))
    }
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    (args.force.guard(args.network.traffic_file()))
        .file("plot", args.plot.as_ref(), OutputKind::Picture)
        .file("matrix", args.matrix.matrix.as_ref(), OutputKind::DependencyMatrix)
        .check(context)?;
    if args.network.reading.recovery.is_some() && args.network.traffic_file().is_some() {
        context.warn("`resilience` routes by --routing: here --recovery tables only has the cores mapped for a single --topology");
    }
    let reliabilities = reliabilities(&args.conditions, context)?;
    let named = |scenario: Scenario| {
        Ok(args.faults.resolve(scenario.design())?.into_iter().fold(scenario, Scenario::fault))
    };
    let scenarios = args.network.scenarios(None, context)?.into_iter().map(named);
    let scenarios = scenarios.collect::<Result<Vec<_>>>()?;
    context.has_no_effect(
        &["delay-model", "p-up", "p-left"],
        "`resilience` runs no design's own routes",
    );
    if !args.network.routing.iter().any(|routing| routing.is_adaptive()) {
        context.has_no_effect(&["samples"], "only an adaptive --routing is sampled");
    }
    if args.plot.is_some() && scenarios.len() < 2 {
        return Err(Error::input("one network gives no curve for --plot")
            .help("give a range, such as --faulty-switches 0..8 or --mesh 3x3..10x10"));
    }
    let mut any_fault = false;
    for scenario in &scenarios {
        any_fault |= scenario.check()?.faults_in_words().is_some();
    }
    note_what_is_unused(&scenarios[0].check()?, context);

    let mut options =
        Options::new().router_cycles(args.router_cycles).packet_flits(args.packet_flits);
    options.samples = args.samples;
    // With no fault given, the path reliability is the figure that says something.
    options.reliabilities = (args.conditions.any_given() || !any_fault).then_some(reliabilities);
    let matrix = args.matrix.report(&scenarios, context)?;
    context.catch_interrupt();
    let (results, stopped) = analyse_all(&scenarios, &options, context)?;
    if let Some(plot) = &args.plot {
        context.save(plot, &report::chart(&results).to_svg())?;
    }
    if args.csv {
        return context.print(&report::csv(&results));
    }
    let seed = context.control.current_seed();
    let run = report::Run { results, ranged: scenarios.len() > 1, options, seed, stopped, matrix };
    context.report(|| run.to_json(), || run.to_text())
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
