//! `multistage`: shuffle-exchange networks.

use std::path::PathBuf;

use itertools::Itertools;

use super::context::{Context, Form};
use super::guard::ForceSetting;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, Value, settings};
use super::settings::ranges::Values;
use crate::base::error::{Error, Result};
use crate::multistage::{Analysis, Figures, Measure, Options, Rates, analyse, check_size};
use crate::reports::json_text;
use crate::reports::multistage::{self as report, Curve};

const EXAMPLES: &str = "\
Examples:
  sparelink multistage --size 8 --switch 0.9                    SEN, SEN+ and SEN+2 side by side
  sparelink multistage --size 64 --hours 1000 --extra-stages all  which is the most reliable?
  sparelink multistage --size 8..2048 --hours 500..4000:500 --block-diagrams --csv
  sparelink multistage --size 8..2048 --coverage 0.99 --plot a.svg --curve availability

Sizes, stages, reliabilities and times take lists and ranges: 8,16,64 or A..B or A..B:STEP.";

settings! {
    /// The request of `multistage`.
    struct Request {
        /// Sources, and destinations: a power of two. A range takes each power of two in it
        size: Sizes => value("N").default("8"),
        /// From 0 to log2 N - 1, or `all` [default: 0..2, the paper's SEN, SEN+ and SEN+2]
        extra_stages: Option<ExtraStages> => value("K"),
        /// A switch's reliability; processors and memories then always work [default: 0.95]
        switch: Option<Values<f64>> => value("R"),
        /// The mission time, over which switches, processors and memories fail at their rates
        hours: Option<Values<f64>> => value("T"),
        /// A switch's failure rate
        switch_rate: f64 => value("PER_HOUR").default(Options::SWITCH_RATE),
        /// A processor's failure rate
        processor_rate: f64 => value("PER_HOUR").default(Options::END_RATE),
        /// A memory's failure rate
        memory_rate: f64 => value("PER_HOUR").default(Options::END_RATE),
        /// The repair rate [default: 10,000 times ⟦switch-rate⟧]
        repair_rate: Option<f64> => value("PER_HOUR"),
        /// The reboot rate [default: a tenth of ⟦repair-rate⟧]
        reboot_rate: Option<f64> => value("PER_HOUR"),
        /// The probability that a failure is handled without a reboot
        coverage: f64 => value("C").default(1.0),
        /// Samples for each value that is not exact [default: up to 200,000, fewer for large sizes]
        samples: Option<usize> => value("COUNT"),
        /// Give the paper's block diagrams alone, which is instant at any size
        block_diagrams: bool => conflicts(&["samples", "polynomial"]),
        /// Print the polynomial of every exact value, however long
        polynomial: bool => conflicts(&["csv"]),
        /// Print CSV
        csv: bool,
        /// Save a chart against whichever of time, switch reliability, size and stages varies
        plot: Option<PathBuf> => value("FILE.svg"),
        /// What ⟦plot⟧ shows
        curve: Curve => default("terminal").requires("plot"),
        force: ForceSetting,
    }
}

impl Command for Request {
    const NAME: &str = "multistage";
    const ABOUT: &str = "Reliability, lifetime and availability of shuffle-exchange networks";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Analysed;

    fn run(&self, context: &Context) -> Result<Analysed> {
        if self.csv && context.form == Form::Json {
            return Err(Error::input("⟦csv⟧ and ⟦json⟧ are both given").help("keep one of them"));
        }
        let options = self.options(context.wants_json());
        let rates = options.rates()?;
        let guard = self.force.guard(None::<PathBuf>);
        guard.file("plot", self.plot.as_ref(), OutputKind::Picture).check(context)?;
        let analysis = analyse(&options, &context.control)?;
        explain(self, &analysis, context);
        if let Some(path) = &self.plot {
            context.save(path, &report::chart(&analysis.results, self.curve).to_svg())?;
        }
        let seed = context.control.current_seed();
        Ok(Analysed { analysis, rates, seed, long_polynomials: self.polynomial, as_csv: self.csv })
    }
}

#[derive(Clone)]
pub(crate) struct Sizes(Vec<usize>);

impl Value for Sizes {
    const IS_LIST: bool = true;

    fn parse(text: &str) -> Result<Self> {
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
pub(crate) enum ExtraStages {
    All,
    Listed(Values<usize>),
}

impl Value for ExtraStages {
    const IS_LIST: bool = true;

    fn parse(text: &str) -> Result<Self> {
        if text == "all" { Ok(Self::All) } else { text.parse().map(Self::Listed) }
    }
}

impl Request {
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

pub(crate) struct Analysed {
    analysis: Analysis,
    rates: Rates,
    seed: u64,
    long_polynomials: bool,
    as_csv: bool,
}

impl Outcome for Analysed {
    fn json(&self) -> String {
        json_text(&report::json(&self.analysis, &self.rates, self.seed))
    }

    fn text(&self) -> String {
        match self.as_csv {
            true => report::csv(&self.analysis).to_csv(),
            false => report::text(&self.analysis, &self.rates, self.long_polynomials),
        }
    }

    fn is_csv(&self) -> bool {
        self.as_csv
    }
}

fn explain(request: &Request, analysis: &Analysis, context: &Context) {
    let results = &analysis.results;
    let real = || {
        let all = results.iter().cartesian_product(Measure::ALL);
        all.filter_map(|(outcome, measure)| outcome.by(measure).wiring.as_ref())
    };
    if real().all(|figures| figures.sampling.is_none()) {
        context.has_no_effect(&["samples", "seed"], "nothing here is sampled");
    }
    if request.coverage == 1.0 {
        context.has_no_effect(&["reboot-rate"], "at a ⟦coverage⟧ of 1 nothing reboots");
    }
    if request.switch.is_some() && request.hours.is_some() {
        context.note("⟦switch⟧ sets the reliabilities, so ⟦hours⟧ bears on availability alone");
    }
    if request.hours.is_none() && results.iter().any(|outcome| outcome.extra_stages == 2) {
        context.note("without ⟦hours⟧, the availability of SEN+2 is that of a very long mission");
    }
    if request.polynomial && real().any(|figures| figures.polynomial.is_none()) {
        context.note("sampled values have no polynomial, and those of many megabytes are left out");
    }
    if real().any(Figures::is_lower_bound) {
        context.warn("where too few samples survived, the value is a proved lower bound");
    }
    if analysis.stopped.is_some() {
        context.warn("the time limit cut in, so some intervals are wider than planned");
    }
}
