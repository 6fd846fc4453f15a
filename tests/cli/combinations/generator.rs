//! Draws a case from its seed. Everything is small enough for brute force.

use itertools::Itertools;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::case::{Case, Flow};
use super::chip::{Chip, Shape};

type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A flag, the commands that take it, the chance that one of those is given it, and its values.
pub struct Setting(&'static str, &'static [&'static str], f64, Values);

enum Values {
    None,
    OneOf(&'static [&'static str]),
    /// Gives `None` where the setting does not suit the case.
    Drawn(fn(&Case, &mut Random) -> Option<String>),
}

const ALL: &[&str] = &["spares", "explore", "map", "reliability", "routes"];
const SEARCHES: &[&str] = &["spares", "explore", "map"];
const RATED: &[&str] = &["spares", "explore", "map", "reliability"];
const CHOOSERS: &[&str] = &["spares", "explore"];
const MAPPERS: &[&str] = &["explore", "map"];
const STRATEGIES: &[&str] =
    &["auto", "exact", "exact", "ilp", "anneal", "tabu", "nmap", "greedy", "random", "reliable"];

pub const SETTINGS: &[Setting] = &[
    Setting("recovery", ALL, 0.5, Values::Drawn(recovery)),
    Setting(
        "objective",
        CHOOSERS,
        0.55,
        Values::OneOf(&["hops", "hops", "delay", "delay", "reliability"]),
    ),
    Setting("method", CHOOSERS, 0.4, Values::OneOf(&["exhaustive", "ilp", "search"])),
    Setting("strategy", MAPPERS, 0.5, Values::OneOf(STRATEGIES)),
    Setting("minimise", MAPPERS, 0.4, Values::OneOf(&["latency", "latency", "energy", "hops"])),
    Setting("effort", MAPPERS, 1.0, Values::OneOf(&["0.002", "0.01"])),
    Setting("max-cost-increase", MAPPERS, 0.2, Values::OneOf(&["0", "100"])),
    Setting(
        "remap",
        SEARCHES,
        0.08,
        Values::Drawn(|case, _| (case.pins.len() <= 3).then(String::new)),
    ),
    Setting("budget", SEARCHES, 0.3, Values::OneOf(&["0", "1", "2", "2", "3", "3", "4", "9"])),
    Setting("no-diagonals", SEARCHES, 0.3, Values::None),
    Setting("keep-spares", SEARCHES, 0.4, Values::None),
    Setting("deadlock-free", SEARCHES, 0.2, Values::None),
    Setting(
        "link-capacity",
        &["spares", "explore", "map", "routes"],
        0.45,
        Values::Drawn(capacity),
    ),
    Setting("under-fault", SEARCHES, 0.55, Values::None),
    Setting("switch", RATED, 0.5, Values::OneOf(&["0.6", "0.9", "0.999"])),
    Setting(
        "link",
        RATED,
        0.25,
        Values::Drawn(|case, _| (case.chip.links.len() <= 8).then(|| "0.93".into())),
    ),
    Setting("spare-link", RATED, 0.2, Values::OneOf(&["0.5", "0.9"])),
    Setting("interface", RATED, 0.1, Values::OneOf(&["0.98"])),
    Setting("p-up", ALL, 0.15, Values::OneOf(&["0", "0.3", "1"])),
    Setting("p-left", ALL, 0.15, Values::OneOf(&["0", "0.8", "1"])),
    Setting("fault", &["routes"], 0.9, Values::Drawn(faults)),
    // The exact diagram of even a tiny design needs more than the smaller limit, so it is bounded.
    Setting(
        "memory-limit",
        &["reliability"],
        0.6,
        Values::OneOf(&["0", "0.00001", "0.00001", "1"]),
    ),
    Setting("time-limit", RATED, 0.15, Values::OneOf(&["0.000001", "0.001", "0.004", "60"])),
    Setting("seed", ALL, 0.3, Values::OneOf(&["2", "3", "4"])),
    Setting("table-shape", ALL, 0.5, Values::OneOf(&["destination", "destination", "input-port"])),
    // With one of the next three, the price is checked against an export.
    Setting("flit-bits", CHOOSERS, 0.15, Values::OneOf(&["4", "16", "128"])),
    Setting("buffer-flits", CHOOSERS, 0.1, Values::OneOf(&["1", "3", "8"])),
    Setting("switch-pj", CHOOSERS, 0.3, Values::OneOf(&["0"])),
    Setting("link-pj", CHOOSERS, 0.2, Values::OneOf(&["0.5"])),
    Setting("leakage-mw", CHOOSERS, 0.2, Values::OneOf(&["0"])),
    Setting("unit-mbps", CHOOSERS, 0.2, Values::OneOf(&["8"])),
    Setting("core", RATED, 0.2, Values::OneOf(&["0.9"])),
];

fn recovery(case: &Case, random: &mut Random) -> Option<String> {
    // Off a whole mesh detours are refused, which needs few cases.
    let detours = if case.chip.takes_detours() { 0.15 } else { 0.04 };
    Some(if random.random_bool(detours) { "detour" } else { "tables" }.into())
}

/// From a little under the heaviest flow up to what a few flows need together.
fn capacity(case: &Case, random: &mut Random) -> Option<String> {
    let heaviest = case.flows.iter().map(|flow| flow.volume).fold(0.0, f64::max);
    let number = (heaviest * random.random_range(0.9..1.9)).ceil().to_string();
    Some(if random.random_bool(0.3) { "lowest".into() } else { number })
}

fn faults(case: &Case, random: &mut Random) -> Option<String> {
    let switches = case.chip.switches.iter().map(usize::to_string);
    let links = case.chip.links.iter().map(|(from, to)| format!("{from}:{to}"));
    let (all, count) = (switches.chain(links).collect_vec(), random.random_range(1..=2));
    Some(all.sample(random, count).join(","))
}

fn shape(random: &mut Random) -> Shape {
    const MESHES: &[[usize; 3]] = &[
        [1, 2, 2],
        [1, 2, 3],
        [1, 2, 3],
        [1, 3, 2],
        [1, 3, 2],
        [1, 1, 4],
        [1, 5, 1],
        [1, 2, 4],
        [1, 3, 3],
    ];
    const STACKS: &[[usize; 3]] = &[[2, 1, 2], [2, 1, 3], [3, 1, 2], [2, 2, 2]];
    let (sizes, topology, gaps): (&[_], _, _) = match random.random_range(0..22) {
        0..8 => (MESHES, "mesh", 0),
        8 => (&[[1, 3, 3]], "torus", random.random_range(0..4)),
        9 => (&[[1, 2, 2], [1, 2, 3], [1, 3, 2]], "hex", random.random_range(0..2)),
        10 | 11 => (STACKS, "mesh", random.random_range(0..2)),
        12 | 13 => (&[[1, 2, 3], [1, 2, 4], [1, 3, 3]], "mesh", random.random_range(1..4)),
        14 => (&[[1, 1, 3], [1, 2, 3]], "rows", 0),
        15 => (&[[1, 3, 1], [1, 3, 2]], "columns", 0),
        _ => {
            // A tree with a few more links has cut switches, and cycles too.
            let switches = random.random_range(3..=7);
            let tree = (2..=switches).map(|it| (random.random_range(1..it), it)).collect_vec();
            let (pairs, more) = (
                (1..=switches).array_combinations().map(|[a, b]| (a, b)).collect_vec(),
                random.random_range(0..3),
            );
            let links =
                tree.into_iter().chain(pairs.sample(random, more).copied()).unique().collect_vec();
            let reach = pairs.choose(random).copied().filter(|pair| !links.contains(pair));
            return Shape::Custom { switches, links, reach };
        }
    };
    let size = *sizes.choose(random).unwrap();
    let all = (1..=size.iter().product()).collect_vec();
    Shape::Grid { size, topology, absent: all.sample(random, gaps).copied().sorted().collect() }
}

/// One chip in four shares its switches, and one in four has transit switches.
fn chip(random: &mut Random) -> Chip {
    let mut chip = Chip::new(shape(random));
    chip.floorplan.cores_per_switch = *[1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3].choose(random).unwrap();
    let transit = *[0, 0, 0, 0, 0, 0, 1, 2].choose(random).unwrap();
    chip.floorplan.transit = chip.switches.sample(random, transit).copied().sorted().collect();
    if matches!(chip.shape, Shape::Custom { .. }) && random.random_bool(0.6) {
        let lengths = [1.0, 0.5, 3.0, std::f64::consts::SQRT_2];
        let wire = |&link| (link, *lengths.choose(random).unwrap(), random.random_range(1..=4));
        chip.floorplan.wires = chip.links.iter().map(wire).collect();
    }
    chip
}

/// Confines up to three cores, perhaps to too few places. A pinned core is allowed its own switch.
fn allowed(chip: &Chip, pins: &[Option<usize>], random: &mut Random) -> Vec<(usize, Vec<usize>)> {
    let (holding, count) =
        (chip.places().into_iter().dedup().collect_vec(), random.random_range(1..=3));
    let confined = pins.iter().enumerate().take(if random.random_bool(0.3) { count } else { 0 });
    let switches = |(core, pin): (usize, &Option<usize>)| {
        let count = random.random_range(1..=3);
        (core, holding.sample(random, count).chain(pin).copied().unique().collect())
    };
    confined.map(switches).collect()
}

fn flows(cores: usize, random: &mut Random) -> Vec<Flow> {
    let (pairs, count) =
        ((0..cores).permutations(2).collect_vec(), random.random_range(1..=cores + 2));
    let (has_limits, has_priorities) = (random.random_bool(0.2), random.random_bool(0.15));
    let flow = |ends: &Vec<usize>, random: &mut Random| Flow {
        from: ends[0],
        to: ends[1],
        volume: random.random_range(1..=9).into(),
        max_hops: (has_limits && random.random()).then(|| random.random_range(1..=3)),
        priority: if has_priorities { *[0.5, 1.0, 3.0].choose(random).unwrap() } else { 1.0 },
    };
    pairs.sample(random, count).collect_vec().into_iter().map(|ends| flow(ends, random)).collect()
}

/// The settings that only a case with tasks gets. One of them replaces the usual `strategy`.
const TASK_SETTINGS: &[Setting] = &[
    Setting("bind", MAPPERS, 1.0, Values::None),
    Setting("core-capacity", MAPPERS, 0.5, Values::OneOf(&["1", "2", "3", "3", "4", "4.5", "9"])),
    Setting(
        "imbalance",
        MAPPERS,
        0.5,
        Values::Drawn(|case, random| {
            let percent = ["0", "40", "100"].choose(random)?;
            (!case.has("core-capacity")).then(|| percent.to_string())
        }),
    ),
    Setting("strategy", MAPPERS, 0.15, Values::OneOf(&["round-robin", "partition-first"])),
];

fn add_settings(case: &mut Case, settings: &[Setting], random: &mut Random) {
    for Setting(flag, commands, chance, values) in settings {
        if commands.contains(&case.command) && !case.has(flag) && random.random_bool(*chance) {
            let value = match values {
                Values::None => Some(String::new()),
                Values::OneOf(all) => all.choose(random).map(|it| it.to_string()),
                Values::Drawn(draw) => draw(case, random),
            };
            case.settings.extend(value.map(|value| (*flag, value)));
        }
    }
}

/// Brute force tries every place for every task, so both are few.
fn draw_tasks(random: &mut Random) -> Case {
    let is_fit = |chip: &Chip| {
        chip.switches.len() > 2 && (2..=6).contains(&chip.places().len()) && chip.is_connected()
    };
    let chip = std::iter::repeat_with(|| chip(random)).find(is_fit).unwrap();
    let count = random.random_range(3..=if chip.places().len() > 4 { 5 } else { 6 });
    let loads = *[&[1.0][..], &[1.0, 2.0, 3.0], &[0.0, 0.5, 1.25, 2.0]].choose(random).unwrap();
    let (mut tasks, mut pins) = (Vec::new(), Vec::new());
    let [bound, pinned] = [(); 2].map(|()| *[0.0, 0.0, 0.3].choose(random).unwrap());
    for task in 0..count {
        let core = (task > 0 && random.random_bool(bound)).then(|| random.random_range(0..2));
        tasks.push((*loads.choose(random).unwrap(), core));
        let pin = chip.places().choose(random).copied();
        pins.push(pin.filter(|_| core.is_none() && random.random_bool(pinned)));
    }
    let mut case = Case {
        allowed: allowed(&chip, &pins, random),
        flows: flows(count, random),
        spares: Vec::new(),
        weak_link: None,
        waits_are_free: true,
        command: MAPPERS.choose(random).unwrap(),
        settings: Vec::new(),
        chip,
        pins,
        tasks,
    };
    add_settings(&mut case, TASK_SETTINGS, random);
    add_settings(&mut case, SETTINGS, random);
    case
}

/// The settings that only a case with spare cores gets.
const SPARE_CORE_SETTINGS: &[Setting] = &[
    Setting("spare-cores", ALL, 1.0, Values::OneOf(&["1", "1", "2", "3"])),
    Setting("core", RATED, 0.5, Values::OneOf(&["0.6", "0.95"])),
];

/// The case of this seed with spare cores, and the key `kinds` for its file. Most have room for one.
pub fn draw_with_spare_cores(seed: u64) -> (Case, String) {
    let random = &mut Random::seed_from_u64(!seed);
    let has_room = |case: &Case| case.pins.len() < case.chip.places().len() || case.has("bind");
    // Few cases have a fault and no limit, and only there is the takeover's cost held to the least.
    let wants_takeover = seed.is_multiple_of(4);
    let suits = |case: &Case| {
        has_room(case)
            && (!wants_takeover
                || case.command == "routes" && case.has("fault") && !case.has_limits())
    };
    let mut case = (100 * seed..100 * seed + 100).map(draw).find_or_last(suits).unwrap();
    add_settings(&mut case, SPARE_CORE_SETTINGS, random);
    let own = case.pins.iter().flatten().copied().collect_vec();
    let dead = own.sample(random, 2).filter(|_| case.chip.floorplan.cores_per_switch == 1);
    if let Some((_, faults)) = case.settings.iter_mut().find(|it| it.0 == "fault") {
        faults.extend(dead.take(random.random_range(1..=2)).map(|at| format!(",core:{at}")));
    }
    let count = if case.has("bind") { 0 } else { *[0, 0, 1, 2].choose(random).unwrap() };
    let kinds = (0..count).map(|core| format!("c{core}: dsp")).join(", ");
    (case, format!("kinds: {{{kinds}}}\n"))
}

const SYNTHESISE: &[&str] = &["synthesise"];

const SYNTHESIS_SETTINGS: &[Setting] = &[
    Setting(
        "max-degree",
        SYNTHESISE,
        0.7,
        Values::OneOf(&["1", "2", "3", "3", "3", "3", "4", "5"]),
    ),
    Setting("max-length", SYNTHESISE, 0.7, Values::OneOf(&["1", "1.5", "1.5", "2", "2.3", "9"])),
    Setting("links", SYNTHESISE, 0.6, Values::OneOf(&["5", "6", "6", "7", "7", "8", "9"])),
    Setting("keep-mesh", SYNTHESISE, 0.15, Values::None),
    Setting("max-area", SYNTHESISE, 0.15, Values::OneOf(&["100", "130", "160", "200", "300"])),
    Setting("minimise", SYNTHESISE, 0.4, Values::OneOf(&["latency", "energy", "energy"])),
    Setting("effort", SYNTHESISE, 1.0, Values::OneOf(&["0.002", "0.02"])),
    Setting(
        "link-capacity",
        SYNTHESISE,
        0.3,
        Values::Drawn(|case, random| capacity(case, random).filter(|it| it != "lowest")),
    ),
    Setting("under-fault", SYNTHESISE, 0.2, Values::None),
    Setting("table-shape", SYNTHESISE, 0.3, Values::OneOf(&["destination"])),
    Setting("spare-cores", SYNTHESISE, 0.1, Values::OneOf(&["1"])),
    Setting("switch", SYNTHESISE, 0.3, Values::OneOf(&["0.6", "1"])),
    Setting("link", SYNTHESISE, 0.2, Values::OneOf(&["0.93"])),
    Setting("spare-link", SYNTHESISE, 0.2, Values::OneOf(&["0", "0.9"])),
    Setting("flit-bits", SYNTHESISE, 0.1, Values::OneOf(&["4", "128"])),
    Setting("link-pj", SYNTHESISE, 0.3, Values::OneOf(&["0", "0.5"])),
    Setting("time-limit", SYNTHESISE, 0.1, Values::OneOf(&["0.000001", "0.002"])),
    Setting("seed", SYNTHESISE, 0.3, Values::OneOf(&["2", "3"])),
];

/// A case of `synthesise`, on so few sites that every graph can be tried.
pub fn draw_synthesis(seed: u64) -> Case {
    const GRIDS: &[[usize; 3]] =
        &[[1, 2, 3], [1, 2, 3], [1, 2, 3], [1, 3, 2], [1, 1, 5], [1, 5, 1], [1, 1, 6], [1, 2, 2]];
    let random = &mut Random::seed_from_u64(seed);
    let size = *GRIDS.choose(random).unwrap();
    let mut chip = Chip::new(Shape::Grid { size, topology: "mesh", absent: Vec::new() });
    chip.floorplan.cores_per_switch = *[1, 1, 1, 2].choose(random).unwrap();
    let transit = usize::from(random.random_bool(0.15));
    chip.floorplan.transit = chip.switches.sample(random, transit).copied().collect();
    let most = chip.places().len().min(7 - chip.floorplan.cores_per_switch);
    let cores = random.random_range(3..=most).max(random.random_range(3..=most));
    let pinned = *[0.0, 0.0, 0.0, 0.3, 1.0].choose(random).unwrap();
    let places = chip.places().sample(random, cores).copied().collect_vec();
    let pins = places.into_iter().map(|it| random.random_bool(pinned).then_some(it)).collect_vec();
    let flows = [flows(cores, random), flows(cores, random)].concat();
    let mut case = Case {
        allowed: allowed(&chip, &pins, random),
        flows: flows.into_iter().unique_by(|flow| (flow.from, flow.to)).collect(),
        spares: Vec::new(),
        weak_link: None,
        waits_are_free: true,
        tasks: Vec::new(),
        command: "synthesise",
        settings: Vec::new(),
        chip,
        pins,
    };
    add_settings(&mut case, SYNTHESIS_SETTINGS, random);
    case
}

/// Every fifth case has tasks.
pub fn draw(seed: u64) -> Case {
    const COMMANDS: &[&str] = &[
        "spares",
        "spares",
        "spares",
        "spares",
        "explore",
        "explore",
        "map",
        "map",
        "reliability",
        "routes",
    ];
    const MOST_LOOSE_CORES: usize = 3;
    if seed % 5 == 4 {
        return draw_tasks(&mut Random::seed_from_u64(!seed));
    }
    let random = &mut Random::seed_from_u64(seed - seed / 5);
    let chips = std::iter::repeat_with(|| chip(random));
    let is_fit =
        |chip: &Chip| chip.switches.len() > 2 && chip.places().len() > 1 && chip.is_connected();
    let chip = { chips }.find(is_fit).unwrap();
    let command = *COMMANDS.choose(random).unwrap();
    // Brute force tries every spare link of every core, so a larger network gets fewer cores.
    let most_cores = match (chip.links.len(), chip.floorplan.cores_per_switch) {
        (10.., _) => 4,
        (_, 1) => 6,
        _ => 5,
    };
    let most_cores = chip.places().len().min(most_cores);
    let cores = random.random_range(2..=most_cores).max(random.random_range(2..=most_cores));
    let loose = match MAPPERS.contains(&command) && random.random_bool(0.8)
        || command == "spares" && random.random_bool(0.1)
    {
        true => random.random_range(1..=MOST_LOOSE_CORES),
        false => 0,
    };
    let mut pins = chip.places().sample(random, cores).copied().map(Some).collect_vec();
    pins.iter_mut().take(loose).for_each(|pin| *pin = None);
    pins.shuffle(random);
    let (mut spares, wired) = (Vec::new(), *[0.0, 0.3, 0.6, 1.0].choose(random).unwrap());
    for (core, own) in pins.iter().enumerate().filter_map(|(core, pin)| Some((core, (*pin)?))) {
        let free = chip.sites(own).filter(|&site| chip.has_port(site, &spares));
        let alternate = free.collect_vec().choose(random).copied();
        spares.extend(alternate.filter(|_| random.random_bool(wired)).map(|it| (core, it)));
    }
    let weak_link = chip.links.choose(random).copied().filter(|_| random.random_bool(0.15));
    let (flows, settings) = (flows(cores, random), Vec::new());
    let allowed = allowed(&chip, &pins, random);
    let mut case = Case {
        chip,
        pins,
        allowed,
        flows,
        spares,
        weak_link,
        waits_are_free: true,
        tasks: Vec::new(),
        command,
        settings,
    };
    add_settings(&mut case, SETTINGS, random);
    case.waits_are_free = case.setting("objective") == Some("delay") || random.random();
    case
}
