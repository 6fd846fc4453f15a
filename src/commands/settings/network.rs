//! The flags that describe a network, its traffic and its faults. `simulate` takes them too.

use itertools::{Itertools, iproduct};

use super::ranges::{Count, Counts, Sizes};
use super::reading::ReadSettings;
use super::source::DesignSource;
use crate::base::error::{Error, Result};
use crate::base::probability::check_probability;
use crate::base::text::near_match;
use crate::commands::context::Context;
use crate::commands::request::{Choices, Value, settings};
use crate::design::{Changes, MappedDesign, Recovery};
use crate::network::{Mesh, Size, check_hot_shares};
use crate::resilience::{Bypass, Routing, Scenario, Topology, Traffic, no_grid};

const MOST_SCENARIOS: usize = 10_000;
const DEFAULT_SIDE: usize = 8;
const DEFAULT_HOT_SHARE: f64 = 0.1;

impl Value for Routing {
    fn parse(text: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|it| it.name() == text);
        found.ok_or_else(|| Error::unknown("routing", text, Self::ALL.map(Self::name).into_iter()))
    }

    fn choices() -> Choices {
        Self::ALL.map(|it| (it.name(), "", Vec::new())).into()
    }
}

settings! {
    struct NetworkSettings {
        /// How the switches are linked [default: mesh, or the file's]
        topology: Vec<Topology> => commas().opens("The network"),
        /// The size, such as 4x6; for `simulate` also 2x4x4 [default: 8x8, or the file's]
        mesh: Option<Sizes> => value("ROWSxCOLUMNS"),
        /// The routing algorithm
        routing: Vec<Routing> => default("xy").commas(),
        /// uniform, hotspot, transpose, antitranspose, complement, bit-reversal, or the flows of an
        /// application: a file or a built-in name [default: uniform]
        traffic: Option<DesignSource> => value("PATTERN|FILE"),
        /// The hot spots, each with its share of all packets [default: the four round the centre]
        hotspot: Vec<HotSpot> => value("SWITCH[:SHARE]").commas(),
        /// The share of a hot spot that names none [default: 0.1]
        hotspot_share: Option<f64> => value("SHARE"),
        /// How many switches are down, at random: a number or a percentage
        faulty_switches: Counts => value("K|P%").default("0"),
        /// How many one-way links are down, at random
        faulty_links: Counts => value("K|P%").default("0"),
        /// How many network interfaces are down, at random
        faulty_interfaces: Counts => value("K|P%").default("0"),
        /// What a faulty switch still does: pass packets straight `through`, or serve its `local`
        /// core too
        bypass: Bypass => default("none"),
        reading: ReadSettings,
    }
}

/// What a command can route packets by.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Routes {
    Algorithms,
    /// The algorithms, or a network's own recovery.
    Any,
}

impl NetworkSettings {
    /// The file that `⟦traffic⟧` names, if it names no pattern.
    pub fn traffic_file(&self) -> Option<&DesignSource> {
        let names_no_pattern =
            |it: &&DesignSource| Traffic::ALL.iter().all(|pattern| it.path != *pattern.name());
        self.traffic.as_ref().filter(names_no_pattern)
    }

    /// Whether a design would run on its own network and routes.
    pub fn leaves_alone(&self, design: &MappedDesign) -> bool {
        self.topology.iter().all(|&topology| topology == design.topology()) && !self.names_routing()
    }

    /// Whether the flags ask for other routes than a design's own.
    pub fn names_routing(&self) -> bool {
        (self.routing[0], self.bypass) != (Routing::Xy, Bypass::None)
    }

    /// Each setting that takes a range, with how many values it has.
    fn range_lengths(&self) -> [(&'static str, usize); 6] {
        [
            ("topology", self.topology.len().max(1)),
            ("routing", self.routing.len()),
            ("faulty-switches", self.faulty_switches.0.len()),
            ("faulty-links", self.faulty_links.0.len()),
            ("faulty-interfaces", self.faulty_interfaces.0.len()),
            ("mesh", self.mesh.as_ref().map_or(1, |sizes| sizes.0.len())),
        ]
    }

    /// The first setting that has several values, where some setting has.
    pub fn first_with_several(&self) -> &'static str {
        self.range_lengths().into_iter().find(|it| it.1 > 1).map_or("mesh", |it| it.0)
    }

    pub fn names_topology(&self) -> bool {
        !self.topology.is_empty()
    }

    /// The design in `file`, on the one network that the flags give.
    pub fn design(&self, file: &DesignSource, context: &Context) -> Result<MappedDesign> {
        let sizes = self.mesh.iter().flat_map(|sizes| sizes.0.iter().copied());
        let (Ok(size), Ok(topology)) =
            (sizes.at_most_one(), self.topology.iter().copied().at_most_one())
        else {
            return Err(Error::input("a design runs on one network")
                .help("give one size and one topology")
                .of_setting(self.first_with_several()));
        };
        super::placement::complete(
            &self.reading.read(file, Changes { size, topology, recovery: None }, context)?,
            context,
        )
    }

    /// Every combination of the flags' values. `file` is a design to take the network from, and the
    /// traffic unless that is a pattern.
    pub fn scenarios(
        &self,
        file: Option<&DesignSource>,
        routes: Routes,
        context: &Context,
    ) -> Result<Vec<Scenario>> {
        if let (Some(file), Some(traffic)) = (file, self.traffic_file()) {
            return Err(two_traffics(file, traffic));
        }
        let sizes =
            self.mesh.as_ref().map_or(vec![None], |it| it.0.iter().copied().map(Some).collect());
        let counts = [&self.faulty_switches, &self.faulty_links, &self.faulty_interfaces];
        let lengths = self.range_lengths();
        if lengths.iter().map(|it| it.1).fold(1, usize::saturating_mul) > MOST_SCENARIOS {
            let longest = lengths.into_iter().max_by_key(|it| it.1).map_or("mesh", |it| it.0);
            return Err(Error::input(format!(
                "the ranges make over {MOST_SCENARIOS} combinations"
            ))
            .of_setting(longest)
            .help("take shorter ranges or longer steps"));
        }
        let loaded = sizes.into_iter().map(|size| self.with_traffic(size, file, routes, context));
        let loaded = loaded.collect::<Result<Vec<_>>>()?;
        let topologies = self.topology.iter().copied().map(Some).pad_using(1, |_| None);
        let mut scenarios = Vec::new();
        for (topology, &routing, loaded) in iproduct!(topologies, &self.routing, &loaded) {
            let fault_free = topology.into_iter().fold(loaded.clone(), Scenario::topology);
            let fault_free = fault_free.routing(routing).bypass(self.bypass);
            let components = fault_free.components()?;
            for chosen in counts.map(|counts| counts.0.iter()).into_iter().multi_cartesian_product()
            {
                let kinds = chosen.into_iter().zip(components).enumerate();
                scenarios.push(kinds.fold(fault_free.clone(), |scenario, (kind, (count, all))| {
                    if let (Count::Percent(percent @ f64::MIN_POSITIVE..), 0) =
                        (*count, count.of(all))
                    {
                        context.warn(&format!("{percent}% of {all} rounds to no faults"));
                    }
                    scenario.faulty(kind, count.of(all))
                }));
            }
        }
        Ok(scenarios)
    }

    fn with_traffic(
        &self,
        size: Option<Size>,
        file: Option<&DesignSource>,
        routes: Routes,
        context: &Context,
    ) -> Result<Scenario> {
        let has_hot_spots = !self.hotspot.is_empty() || self.hotspot_share.is_some();
        let named = self.traffic.as_ref().map(|it| it.path.to_string_lossy());
        let name = named.as_deref().unwrap_or(if has_hot_spots { "hotspot" } else { "uniform" });
        if has_hot_spots && (name != "hotspot" || (file.is_some() && named.is_none())) {
            return Err(Error::input("hot spots are given, but the traffic is not `hotspot`")
                .of_setting(if self.hotspot.is_empty() { "hotspot-share" } else { "hotspot" })
                .help("use ⟦traffic hotspot⟧, or leave out ⟦hotspot⟧ and ⟦hotspot-share⟧"));
        }
        if let Some(file) = file.filter(|_| named.is_none()).or(self.traffic_file()) {
            let design = self.application(file, size, context)?;
            let blame = |error: Error| {
                error.of_setting(if self.reading.tasks.bind { "bind" } else { "traffic" })
            };
            design.check_has_traffic("on the network").map_err(blame)?;
            return Ok(Scenario::of_application(&design));
        }
        self.hotspot_share.map(|it| check_probability("⟦hotspot-share⟧", it)).transpose()?;
        if !self.hotspot.is_empty() && self.hotspot.iter().all(|spot| spot.share.is_some()) {
            context.has_no_effect(&["hotspot-share"], "every hot spot names its own share");
        }
        let scenario = self.without_traffic(size, file, routes, context)?;
        let pattern = Traffic::ALL.into_iter().find(|pattern| pattern.name() == name);
        let traffic = match pattern.unwrap_or_default() {
            Traffic::Hotspot(_) => Traffic::Hotspot(self.hot_spots(&scenario)?),
            pattern => pattern,
        };
        Ok(scenario.traffic(traffic))
    }

    /// The network that carries a pattern. A plain grid runs `⟦routing⟧`, unless a design or
    /// `⟦recovery⟧` asks for its own routes, which are all that any other network has.
    fn without_traffic(
        &self,
        size: Option<Size>,
        file: Option<&DesignSource>,
        routes: Routes,
        context: &Context,
    ) -> Result<Scenario> {
        const NO_DESIGN: &str = "the traffic is a pattern, and no design is read";
        let reading = &self.reading;
        let names_recovery = routes == Routes::Any && reading.recovery.is_some();
        let usual = Size::from(Mesh::new(DEFAULT_SIDE, DEFAULT_SIDE)?);
        let grid = size.unwrap_or(usual);
        let cause = [
            ("network", reading.network.is_some()),
            ("cores-per-switch", reading.cores_per_switch.is_some_and(|cores| cores > 1)),
            ("mesh", grid.layers > 1),
            ("recovery", names_recovery),
            ("traffic", file.is_some()),
        ];
        let Some((cause, _)) = cause.into_iter().find(|it| it.1) else {
            reading.note_no_file(&[], NO_DESIGN, context)?;
            return Ok(Scenario::new(grid.mesh));
        };
        let changes = Changes { size, topology: self.topology.first().copied(), recovery: None };
        let design = match file {
            Some(file) => reading.read(file, changes, context)?,
            None => {
                let size = Some(grid).filter(|_| reading.network.is_none());
                reading.bare_design(Changes { size, ..changes }, context)?
            }
        };
        if let Some((file, pattern)) = file.zip(self.traffic.as_ref()) {
            if design.network.is_none() {
                return Err(two_traffics(file, pattern).more_help("or give the design a network"));
            }
            context.note(
                "the pattern takes the place of the design's flows, with a core at every place",
            );
        }
        let network = design.network()?;
        let asks_for_own = names_recovery || (file.is_some() && !self.names_routing());
        let plain = network.plain_grid().filter(|_| !asks_for_own);
        if file.is_none() {
            let own = ["recovery", "table-shape", "p-up", "p-left"];
            reading.note_no_file(if plain.is_some() { &[] } else { &own }, NO_DESIGN, context)?;
        }
        match plain {
            Some(grid) => Ok(Scenario::new(grid.mesh).topology(grid.topology)),
            None if routes == Routes::Algorithms => Err(no_grid(&network).of_setting(cause)),
            None if !self.names_routing() => Scenario::on_network_of(&design),
            None => {
                let named = if self.bypass == Bypass::None { "routing" } else { "bypass" };
                Err(match names_recovery {
                    true => Error::input(format!("⟦recovery⟧ and ⟦{named}⟧ both give the routes"))
                        .help("keep one of them"),
                    false => no_grid(&network).of_setting(named),
                })
            }
        }
    }

    fn hot_spots(&self, scenario: &Scenario) -> Result<Vec<(usize, f64)>> {
        let usual = self.hotspot_share.unwrap_or(DEFAULT_HOT_SHARE);
        if self.hotspot.is_empty() {
            let spots = scenario.central_switches().into_iter().map(|at| (at, usual)).collect_vec();
            check_hot_shares(&spots).map_err(|it| it.of_setting("hotspot-share"))?;
            return Ok(spots);
        }
        let names = scenario.design().map(|design| &design.network.floorplan().names);
        let spot = |HotSpot { switch, share }: &HotSpot| {
            let named = || names?.iter().find(|it| it.1 == switch).map(|it| *it.0);
            let number = switch.parse().ok().or_else(named);
            Ok((
                number.ok_or_else(|| no_hot_spot(switch).of_setting("hotspot"))?,
                share.unwrap_or(usual),
            ))
        };
        self.hotspot.iter().map(spot).collect()
    }

    fn application(
        &self,
        file: &DesignSource,
        size: Option<Size>,
        context: &Context,
    ) -> Result<MappedDesign> {
        let topology = self.topology.iter().copied().exactly_one().ok();
        let changes = Changes { size, topology, recovery: None };
        let design = self.reading.read_traffic(file, changes, context).map_err(|error| {
            let (names, given) = (Traffic::ALL.map(|it| it.name()), file.path.to_string_lossy());
            match near_match(&given, names) {
                _ if self.traffic.is_none() || file.held.is_some() || file.path.exists() => error,
                Some(name) => {
                    error.help(format!("did you mean the pattern `{name}`?")).of_setting("traffic")
                }
                None if crate::Design::load(file).is_ok() || given == "-" => error,
                None => error
                    .help(format!("give an application, or one of {}", names.join(", ")))
                    .of_setting("traffic"),
            }
        })?;
        // A flat design without named tables only lends another topology its flows and mapping.
        let moves = design.named_recovery.is_some_and(Recovery::has_tables)
            || design.network.as_ref().is_some_and(|network| network.plain_grid().is_none());
        let topology = self.topology.iter().copied().exactly_one().ok().filter(|_| moves);
        let design = design.changed(Changes { topology, ..Changes::default() });
        super::placement::complete(&design.map_err(|error| file.blame(error))?, context)
    }
}

fn two_traffics(file: &DesignSource, traffic: &DesignSource) -> Error {
    let [file, traffic] = [file, traffic].map(|it| it.path.display());
    Error::input(format!("both {file} and ⟦traffic {traffic}⟧ give the traffic"))
        .help("leave out one of them")
}

#[derive(Clone)]
pub(crate) struct HotSpot {
    /// A number, or one of the network's names.
    switch: String,
    share: Option<f64>,
}

impl Value for HotSpot {
    fn parse(text: &str) -> Result<Self> {
        let (switch, share) = text.split_once(':').map_or((text, None), |(at, it)| (at, Some(it)));
        let share = share.map(|share| share.trim().parse()).transpose();
        Ok(Self { switch: switch.trim().to_owned(), share: share.map_err(|_| no_hot_spot(text))? })
    }
}

fn no_hot_spot(text: &str) -> Error {
    Error::input(format!("`{text}` is not a hot spot"))
        .help("write a switch and its share of all packets, such as 6:0.1")
}
