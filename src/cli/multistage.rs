//! `multistage`: shuffle-exchange networks.

use std::path::PathBuf;
use std::str::FromStr;

use itertools::Itertools;

use super::context::Context;
use super::guard::ForceArgs;
use super::output_kinds::OutputKind;
use super::ranges::Values;
use crate::error::{Error, Result};
use crate::multistage::{Analysis, Figures, Measure, Options, analyse, check_size};
use crate::reports::multistage::{self as report, Curve};

const EXAMPLES: &str = "\
Examples:
  sparelink multistage --size 8 --switch 0.9                    SEN, SEN+ and SEN+2 side by side
  sparelink multistage --size 64 --hours 1000 --extra-stages all  which is the most reliable?
  sparelink multistage --size 8..2048 --hours 500..4000:500 --block-diagrams --csv
  sparelink multistage --size 8..2048 --coverage 0.99 --plot a.svg --curve availability

Sizes, stages, reliabilities and times take lists and ranges: 8,16,64 or A..B or A..B:STEP.";

/// Reliability, lifetime and availability of shuffle-exchange networks
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Sources, and destinations: a power of two. A range takes each power of two in it
    #[arg(long, value_name = "N", default_value = "8")]
    size: Sizes,
    /// From 0 to log2 N - 1, or `all` [default: 0..2, the paper's SEN, SEN+ and SEN+2]
    #[arg(long, value_name = "K")]
    extra_stages: Option<ExtraStages>,
    /// A switch's reliability; processors and memories then always work [default: 0.95]
    #[arg(long, value_name = "R")]
    switch: Option<Values<f64>>,
    /// The mission time, over which switches, processors and memories fail at their rates
    #[arg(long, value_name = "T")]
    hours: Option<Values<f64>>,
    /// A switch's failure rate
    #[arg(long, value_name = "PER_HOUR", default_value_t = Options::SWITCH_RATE)]
    switch_rate: f64,
    /// A processor's failure rate
    #[arg(long, value_name = "PER_HOUR", default_value_t = Options::END_RATE)]
    processor_rate: f64,
    /// A memory's failure rate
    #[arg(long, value_name = "PER_HOUR", default_value_t = Options::END_RATE)]
    memory_rate: f64,
    /// The repair rate [default: 10,000 times --switch-rate]
    #[arg(long, value_name = "PER_HOUR")]
    repair_rate: Option<f64>,
    /// The reboot rate [default: a tenth of --repair-rate]
    #[arg(long, value_name = "PER_HOUR")]
    reboot_rate: Option<f64>,
    /// The probability that a failure is handled without a reboot
    #[arg(long, value_name = "C", default_value_t = 1.0)]
    coverage: f64,
    /// Samples for each value that is not exact [default: up to 200,000, fewer for large sizes]
    #[arg(long, value_name = "COUNT")]
    samples: Option<usize>,
    /// Give the paper's block diagrams alone, which is instant at any size
    #[arg(long, conflicts_with_all = ["samples", "polynomial"])]
    block_diagrams: bool,
    /// Print the polynomial of every exact value, however long
    #[arg(long, conflicts_with = "csv")]
    polynomial: bool,
    /// Print CSV
    #[arg(long)]
    csv: bool,
    /// Save a chart against whichever of time, switch reliability, size and stages varies
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// What --plot shows
    #[arg(long, default_value = "terminal", requires = "plot")]
    curve: Curve,
    #[command(flatten)]
    force: ForceArgs,
}

#[derive(Clone)]
struct Sizes(Vec<usize>);

impl FromStr for Sizes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let sizes = |item: &str| -> Result<Vec<usize>> {
            let listed = |text: &str| text.parse::<Values<usize>>();
            let Some((first, last)) = item.split_once("..").filter(|_| !item.contains(':')) else {
                return Ok(listed(item)?.to_vec());
            };
            let (first, last) = (check_size(listed(first)?[0])?, check_size(listed(last)?[0])?);
            if last < first {
                return Err(Error::input(format!("the range `{item}` runs backwards"))
                    .help("put the smaller size first"));
            }
            Ok((first.ilog2()..=last.ilog2()).map(|power| 1 << power).collect())
        };
        text.split(',').map(sizes).flatten_ok().try_collect().map(Self)
    }
}

#[derive(Clone)]
enum ExtraStages {
    All,
    Listed(Values<usize>),
}

impl FromStr for ExtraStages {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text == "all" { Ok(Self::All) } else { text.parse().map(Self::Listed) }
    }
}

impl Args {
    fn options(&self, json: bool) -> Options {
        let [switch, hours] = [&self.switch, &self.hours]
            .map(|values| values.as_deref().unwrap_or_default().to_vec());
        let one_case = self.size.0.len() == 1 && switch.len() <= 1 && hours.len() <= 1;
        let mut options = Options::new(self.size.0.clone())
            .switch(switch)
            .hours(hours)
            .failure_rates(self.switch_rate, self.processor_rate, self.memory_rate)
            .coverage(self.coverage)
            .wiring(!self.block_diagrams);
        options = match &self.extra_stages {
            None => options,
            Some(ExtraStages::All) => options.all_extra_stages(),
            Some(ExtraStages::Listed(counts)) => options.extra_stages(counts.to_vec()),
        };
        options = self.repair_rate.into_iter().fold(options, Options::repair_rate);
        options = self.reboot_rate.into_iter().fold(options, Options::reboot_rate);
        options = self.samples.into_iter().fold(options, Options::samples);
        let one_network =
            matches!(&self.extra_stages, Some(ExtraStages::Listed(k)) if k.len() == 1);
        options.polynomials(self.polynomial || (one_case && !self.csv && (json || one_network)))
    }
}

pub(super) fn run(args: &Args, context: &Context) -> Result<()> {
    if args.csv && context.json {
        return Err(Error::input("--csv and --json are both given").help("keep one of them"));
    }
    let options = args.options(context.json);
    let rates = options.rates()?;
    let guard = args.force.guard(None::<PathBuf>);
    guard.file("plot", args.plot.as_ref(), OutputKind::Picture).check(context)?;
    let analysis = analyse(&options, &context.control)?;
    explain(args, &analysis, context);
    if let Some(path) = &args.plot {
        context.save(path, &report::chart(&analysis.results, args.curve).to_svg())?;
    }
    if args.csv {
        return context.print(&report::csv(&analysis).to_csv());
    }
    context.report(
        || report::json(&analysis, &rates, context.control.current_seed()),
        || report::text(&analysis, &rates, args.polynomial),
    )
}

fn explain(args: &Args, analysis: &Analysis, context: &Context) {
    let results = &analysis.results;
    let real = || {
        let all = results.iter().cartesian_product(Measure::ALL);
        all.filter_map(|(outcome, measure)| outcome.by(measure).wiring.as_ref())
    };
    if real().all(|figures| figures.sampling.is_none()) {
        context.has_no_effect(&["samples", "seed"], "nothing here is sampled");
    }
    if args.coverage == 1.0 {
        context.has_no_effect(&["reboot-rate"], "at a --coverage of 1 nothing reboots");
    }
    if args.switch.is_some() && args.hours.is_some() {
        context.note("--switch sets the reliabilities, so --hours bears on availability alone");
    }
    if args.hours.is_none() && results.iter().any(|outcome| outcome.extra_stages == 2) {
        context.note("without --hours, the availability of SEN+2 is that of a very long mission");
    }
    if args.polynomial && real().any(|figures| figures.polynomial.is_none()) {
        context.note("sampled values have no polynomial, and those of many megabytes are left out");
    }
    if real().any(Figures::is_lower_bound) {
        context.warn("where too few samples survived, the value is a proved lower bound");
    }
    if analysis.stopped.is_some() {
        context.warn("the time limit cut in, so some intervals are wider than planned");
    }
}
