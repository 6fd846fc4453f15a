//! `simulate`: flit-level simulation.

use std::path::PathBuf;
use std::str::FromStr;

use super::context::Context;
use super::guard::ForceSetting;
use super::output_kinds::OutputKind;
use super::request::{Command, Outcome, settings};
use super::settings::faults::{FaultName, Listed};
use super::settings::network::{NetworkSettings, Routes};
use super::settings::ranges::Values;
use super::settings::source::DesignSource;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::design::MappedDesign;
use crate::reports::{iteration, json_text};
use crate::resilience::{Fault, Load, Scenario};
use crate::simulation::{LoadCurve, Options, Simulator};

const EXAMPLES: &str = "\
Examples:
  sparelink simulate --mesh 8x8 --rate 0.01..0.07:0.01 --plot load.svg
  sparelink simulate --topology hex --routing ft-negative-first --faulty-switches 10%
  sparelink simulate --network chip.anynet --traffic hotspot   any network, under its tables
  sparelink simulate best/design.yaml --fault 7        a design, with switch 7 down
  sparelink simulate best/design.yaml --fault 7@5000   the same, from cycle 5000 on
  sparelink simulate best/design.yaml --iteration      its response times, as `delay` gives them
  sparelink simulate best/design.yaml --recovery tables --fault 7 --fault 9:10@5000
  sparelink simulate --topology torus --virtual-channels 1 --rate 0.2   a deadlock";

const STEADY_ONLY: [&str; 16] = [
    "rate",
    "warmup",
    "cycles",
    "drain",
    "samples",
    "per-flow",
    "csv",
    "plot",
    "fault-cycle",
    "reload-cycles",
    "routing",
    "bypass",
    "traffic",
    "faulty-switches",
    "faulty-links",
    "faulty-interfaces",
];

settings! {
    /// The request of `simulate`.
    struct Request {
        /// A design to run with its rerouting and spare links: a file, `-`, or a built-in
        /// application. A pattern as ⟦traffic⟧ takes the place of its flows
        file: Option<DesignSource> => positional(),
        /// Play one iteration of the design, in which a core sends once its inputs have arrived
        iteration: bool => requires("file").conflicts(&STEADY_ONLY),
        /// Packets that a node offers in a cycle. A list or a range, such as 0.01..0.06:0.01, gives
        /// the load curve and the saturation point [default: a Noxim table's own, else 0.01]
        rate: Option<Values<f64>> => value("RATE"),
        /// The length of a packet
        packet_flits: u64 => value("N").default(Options::new().packet_flits),
        /// The size of each virtual channel's buffer [default: 4; with ⟦iteration⟧, two packets]
        buffer_flits: Option<u64> => value("N"),
        /// The cycles that a packet's head spends in a router
        router_cycles: u64 => value("N").default(Options::new().router_cycles),
        /// The cycles that a credit takes to reach the sender
        credit_cycles: u64 => value("N").default(Options::new().credit_cycles),
        /// Virtual channels on each link [default: as many as rule out deadlock]
        virtual_channels: Option<u64> => value("N"),
        /// Cycles before measuring starts
        warmup: u64 => value("N").default(Options::new().warmup),
        /// Cycles to measure
        cycles: u64 => value("N").default(Options::new().cycles),
        /// The most cycles to wait for the last packets [default: ⟦cycles⟧, and at least 100000]
        drain: Option<u64> => value("N"),
        /// Independent runs, each with its own random faults [default: 32 with such faults, else 1]
        samples: Option<u64> => value("N"),
        /// Give each pair's latency for uniform and hotspot traffic too
        per_flow: bool,
        /// Print CSV, with a row for each rate
        csv: bool => conflicts(&["json"]),
        /// Draw the load curve
        plot: Option<PathBuf> => value("FILE.svg"),
        force: ForceSetting,
        network: NetworkSettings,
        /// Components that fail: 7 (a switch), 6:7 (the link from 6 to 7), core:7, interface:7 or spare:7;
        /// may be repeated. With @CYCLE, from that cycle on, counted from the start of the warm-up
        fault: Vec<Listed<TimedFault>> => value("PART[@CYCLE]"),
        /// The cycle at which the random faults strike
        fault_cycle: u64 => value("CYCLE").default(0),
        /// Under tables, the least cycles from a fault until the new ones are in use [default: 100]
        reload_cycles: Option<u64> => value("N"),
    }
}

impl Command for Request {
    const NAME: &str = "simulate";
    const ABOUT: &str = "Simulate a design or a whole network flit by flit, with faults";
    const EXAMPLES: &str = EXAMPLES;
    type Outcome = Simulated;

    fn run(&self, context: &Context) -> Result<Simulated> {
        if self.plot.is_some() && self.rate.as_ref().is_none_or(|rates| rates.len() < 2) {
            return Err(Error::input("one rate gives no curve for ⟦plot⟧")
                .help("give a range, such as ⟦rate 0.01..0.06:0.01⟧"));
        }
        let guard = self
            .force
            .guard(self.network.reading.inputs(self.file.as_ref().or(self.network.traffic_file())));
        guard.file("plot", self.plot.as_ref(), OutputKind::Picture).check(context)?;
        if let Some(file) = self.file.as_ref().filter(|_| self.iteration) {
            return Ok(Simulated::Iteration(Box::new(self.play(file, context)?)));
        }
        let simulator = self.simulator(context)?;
        advise(self, &simulator, context);
        context.search_begins();
        let control = &context.control;
        let rates = self.rate.as_deref().map_or(vec![simulator.options.rate], <[f64]>::to_vec);
        let report = LoadCurve::new(simulator, &rates, control)?;
        let (curve, cut_short) = (&report.points, report.stopped.is_some());
        if cut_short {
            let rest = match rates.len().saturating_sub(curve.len()) {
                0 => String::new(),
                missing => format!(", with {} left out", counted(missing, "rate")),
            };
            context.warn(&format!(
                "stopped early{rest}: the figures are from the cycles simulated so far"
            ));
        }
        let doubtful = curve.iter().filter(|point| point.too_short_to_judge);
        if let Some(rate) = doubtful.map(|point| point.rate).reduce(f64::max) {
            let hint = if cut_short { "let it run longer" } else { "give more ⟦cycles⟧" };
            context.warn(&format!(
                "the run at rate {rate} is too short to judge, so `stable` may be wrong; {hint}"
            ));
        }
        if let Some(plot) = &self.plot {
            context.save(plot, &report.chart().to_svg())?;
        }
        Ok(Simulated::Steady { curve: Box::new(report), as_csv: self.csv })
    }
}

#[derive(Clone)]
pub(crate) struct TimedFault {
    /// `None` if what follows the `@` is no cycle.
    timed: Option<(FaultName, Option<u64>)>,
    /// The whole text as an interface, since a core's name may hold an `@` too.
    whole: Option<FaultName>,
}

impl FromStr for TimedFault {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let whole = text.parse::<FaultName>();
        let Some((fault, cycle)) = text.rsplit_once('@') else {
            return Ok(Self { timed: Some((whole?, None)), whole: None });
        };
        match cycle.trim().parse() {
            Ok(cycle) => Ok(Self { timed: Some((fault.parse()?, Some(cycle))), whole: whole.ok() }),
            Err(_) if matches!(whole, Ok(FaultName::OfCore(..))) => {
                Ok(Self { timed: None, whole: whole.ok() })
            }
            Err(_) => Err(Error::input(format!("`{cycle}` is not a cycle"))
                .help("write it as in 7@5000")
                .of_setting("fault")),
        }
    }
}

impl TimedFault {
    /// The fault, and the cycle at which it strikes.
    fn resolve(&self, design: Option<&MappedDesign>) -> Result<(Fault, u64)> {
        match (self.whole.as_ref().map(|whole| whole.resolve(design)), &self.timed) {
            (Some(Ok(fault)), _) => Ok((fault, 0)),
            (_, Some((fault, cycle))) => Ok((fault.resolve(design)?, cycle.unwrap_or(0))),
            (whole, None) => Ok((whole.expect("one of the two readings is there")?, 0)),
        }
    }
}

impl Request {
    fn faults(&self) -> impl Iterator<Item = &TimedFault> {
        self.fault.iter().flat_map(|list| &list.0)
    }

    /// The buffers are the design's own, unless the flag gives others.
    fn routers(&self, design: Option<&MappedDesign>) -> Options {
        let options = Options {
            packet_flits: self.packet_flits,
            router_cycles: self.router_cycles,
            credit_cycles: self.credit_cycles,
            virtual_channels: self.virtual_channels,
            ..Options::new()
        };
        let own = design.and_then(|design| design.settings.hardware.buffer_flits);
        self.buffer_flits.or(own).into_iter().fold(options, Options::buffer_flits)
    }

    fn play(&self, file: &DesignSource, context: &Context) -> Result<iteration::Report> {
        let design = self.network.design(file, context)?;
        let timed = self.faults().map(|it| it.resolve(Some(&design)));
        let (faults, cycles): (Vec<Fault>, Vec<u64>) = timed.collect::<Result<_>>()?;
        if cycles.iter().any(|&cycle| cycle > 0) {
            return Err(Error::input("an iteration has its faults from the start")
                .of_setting("fault")
                .help("leave out @CYCLE"));
        }
        context.has_no_effect(&["delay-model"], "the simulator has its own switches");
        context.has_no_effect(
            &["hotspot", "hotspot-share"],
            "an iteration plays the design's own flows",
        );
        if faults.is_empty() {
            context.has_no_effect(&["p-up", "p-left"], "there is no ⟦fault⟧ to steer round");
        }
        if self.network.names_topology()
            && self.network.reading.recovery.is_none()
            && design.recovery().has_tables()
        {
            context.note(&format!(
        "this runs the design's routing tables on the {}; without ⟦iteration⟧, a mesh's design runs `xy` routing on another ⟦topology⟧",
        design.network
    ));
        }
        let (path_finder, faults) = (design.path_finder(), design.fault_set(&faults)?);
        iteration::Report::new(
            &path_finder,
            &self.routers(Some(&design)),
            &faults,
            &context.control,
        )
    }

    fn simulator(&self, context: &Context) -> Result<Simulator> {
        let network = &self.network;
        let scenarios = network.scenarios(self.file.as_ref(), Routes::Any, context)?;
        let Ok([mut scenario]) = <[Scenario; 1]>::try_from(scenarios) else {
            return Err(Error::input("`simulate` runs one network, and only ⟦rate⟧ takes a range")
                .help("give one size, topology, routing and number of faults")
                .of_setting(network.first_with_several()));
        };
        let own_rate = match &scenario.load {
            Load::Application(design) => design.application.own_rate(),
            Load::Pattern(_) => None,
        };
        let mut options = Options {
            rate: self
                .rate
                .as_ref()
                .map(|rates| rates[0])
                .or(own_rate)
                .unwrap_or(Options::new().rate),

            warmup: self.warmup,
            cycles: self.cycles,
            drain: self.drain,
            samples: self.samples,
            later_faults: Vec::new(),
            fault_cycle: self.fault_cycle,
            rerouting: scenario.design().is_some_and(|design| {
                let has_no_others =
                    scenario.chip.is_some() || design.network.plain_grid().is_none();
                (self.file.is_some() || has_no_others) && network.leaves_alone(design)
            }),
            reload_cycles: self.reload_cycles.unwrap_or(Options::new().reload_cycles),
            per_flow: self.per_flow,
            ..self.routers(scenario.design())
        };
        if let Some(recovery) = network.reading.recovery.filter(|_| !options.rerouting) {
            return Err(Error::input(format!(
                "⟦recovery {recovery}⟧ runs a design on its own routes"
            ))
            .help("give the design as the first argument, and leave out ⟦routing⟧ and ⟦bypass⟧"));
        }
        for fault in self.faults() {
            match fault.resolve(scenario.design())? {
                (fault, 0) => scenario = scenario.fault(fault),
                (fault, cycle) => options = options.fault_at(fault, cycle),
            }
        }
        let simulator = Simulator::new(&scenario, &options, &context.control)?;
        if self.fault_cycle > 0 && !simulator.setup.has_random_faults() {
            return Err(Error::input("⟦fault-cycle⟧ times the random faults, and there are none")
                .help("add ⟦faulty-switches⟧, or time a named fault as in ⟦fault 7@5000⟧"));
        }
        if self.reload_cycles.is_some() && !simulator.runs_tables() {
            return Err(Error::input(
                "⟦reload-cycles⟧ times the loading of routing tables, and there are none",
            )
            .help("give a design as the first argument, with ⟦recovery tables⟧"));
        }
        Ok(simulator)
    }
}

pub(crate) enum Simulated {
    Steady { curve: Box<LoadCurve>, as_csv: bool },
    Iteration(Box<iteration::Report>),
}

impl Outcome for Simulated {
    fn json(&self) -> String {
        json_text(&match self {
            Self::Steady { curve, .. } => curve.to_json(),
            Self::Iteration(report) => report.json(),
        })
    }

    fn text(&self) -> String {
        match self {
            Self::Steady { curve, as_csv: true } => curve.to_csv(),
            Self::Steady { curve, .. } => curve.to_text(),
            Self::Iteration(report) => report.text(),
        }
    }

    fn is_csv(&self) -> bool {
        matches!(self, Self::Steady { as_csv: true, .. })
    }
}

/// Says what the settings leave unused or unsafe.
fn advise(request: &Request, simulator: &Simulator, context: &Context) {
    let has_faults = request.faults().next().is_some() || simulator.setup.has_random_faults();
    context.has_no_effect(&["delay-model"], "the simulator has its own switches");
    if simulator.design().is_none() || !has_faults {
        context.has_no_effect(&["p-up", "p-left"], "no design steers round a fault here");
    }
    if simulator.design().is_none() {
        context.has_no_effect(&["table-shape"], "no design's tables run here");
    }
    if simulator.runs_tables() && simulator.setup.network.plain_grid().is_none() {
        context.has_no_effect(&["routing"], "only its own tables route this network");
    }
    if !has_faults {
        context.has_no_effect(&["reload-cycles"], "nothing is faulty");
    }
    // Beside a design, a bypass also takes the place of the design's own routes.
    if !has_faults && request.file.is_none() {
        context.has_no_effect(&["bypass"], "nothing is faulty");
    }
    if has_faults && simulator.design().is_some_and(MappedDesign::has_spare_cores) {
        context.note(
            "spare cores take over from lost ones as `routes` shows; moving a core's state takes no time here",
        );
    }
    if request.csv {
        context.has_no_effect(&["per-flow"], "⟦csv⟧ has one row for each rate");
    }
    let channels = &simulator.channels;
    if !channels.are_safe() {
        context.warn(&format!(
            "this can deadlock on {}; ⟦virtual-channels {}⟧ rules that out",
            counted(channels.used, "virtual channel"),
            channels.needed
        ));
    }
    if let (Load::Application(design), None) = (&simulator.setup.load, simulator.design())
        && (request.file.is_some() || design.spare_links().next().is_some())
    {
        let (routing, network) = (request.network.routing[0].name(), &simulator.setup.network);
        let how = match request.file.is_some() && !request.network.names_routing() {
            true => "add ⟦recovery tables⟧, as ⟦iteration⟧ does by itself",
            false => "give it as the first argument, without ⟦routing⟧ and ⟦bypass⟧",
        };
        context.note(&format!(
    "this runs `{routing}` routing on the {network}, with only the design's flows and mapping; to run its rerouting and spare links, {how}"
));
    }
}
