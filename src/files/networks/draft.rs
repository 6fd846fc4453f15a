//! Gathers switches and links within the limits, and says which links had to be merged.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::text::{counted, short_list};
use crate::files::limits::{
    MOST_CORES_AT_SWITCH, MOST_LINK_CYCLES, MOST_LINKS_AT_SWITCH, check_new_switch, over_limit,
};
use crate::files::notes::quoted;
use crate::files::wiring::Way;
use crate::files::{DesignFile, LinkEntry, NetworkEntry, Notes, Pairs};

/// A switch. Its number is its place in the draft, counted from 1.
struct Site {
    name: String,
    cores: usize,
    position: Option<[f64; 2]>,
    links: usize,
}

/// A link's length and cycles, where the file gives them.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Figures {
    pub length: Option<f64>,
    pub cycles: Option<u64>,
}

/// All that the file says of the link between two switches.
struct Joint {
    ends: [usize; 2],
    figures: Figures,
    /// How often each direction is given, the first mention's first.
    mentions: [usize; 2],
    is_directed: bool,
    is_uneven: bool,
}

#[derive(Default)]
pub(super) struct Draft {
    sites: Vec<Site>,
    joints: Vec<Joint>,
    places: FxHashMap<[usize; 2], usize>,
    loops: Vec<usize>,
}

pub(super) fn check_cycles(cycles: f64) -> Result<u64> {
    if cycles.fract() == 0.0 && (1.0..=MOST_LINK_CYCLES as f64).contains(&cycles) {
        return Ok(cycles as u64);
    }
    Err(Error::input(format!(
        "a link of {cycles} cycles is outside the limit of 1 to {MOST_LINK_CYCLES} whole cycles"
    ))
    .help("give the clock cycles that a flit takes to cross it"))
}

impl Draft {
    /// Adds a switch that holds no core yet, and gives its index.
    pub fn switch(&mut self, name: &str, position: Option<[f64; 2]>) -> Result<usize> {
        check_new_switch(name, self.sites.len())?;
        let name = name.split(char::is_control).join(" ");
        self.sites.push(Site { name, cores: 0, position, links: 0 });
        Ok(self.sites.len() - 1)
    }

    pub fn add_cores(&mut self, switch: usize, cores: usize) -> Result<()> {
        let site = &mut self.sites[switch];
        site.cores = site.cores.saturating_add(cores);
        if site.cores > MOST_CORES_AT_SWITCH {
            let subject = format!("switch {} holds", quoted(&site.name));
            return Err(over_limit(&subject, MOST_CORES_AT_SWITCH, "cores")
                .help("spread them over more switches"));
        }
        Ok(())
    }

    pub fn link(&mut self, [from, to]: [usize; 2], way: Way, figures: Figures) -> Result<()> {
        if from == to {
            self.loops.push(from);
            return Ok(());
        }
        let place = match self.places.entry([from.min(to), from.max(to)]) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(slot) => {
                for end in [from, to] {
                    let site = &mut self.sites[end];
                    site.links += 1;
                    if site.links > MOST_LINKS_AT_SWITCH {
                        let subject = format!("switch {} has", quoted(&site.name));
                        return Err(over_limit(&subject, MOST_LINKS_AT_SWITCH, "links")
                            .help("split it into two switches"));
                    }
                }
                let (ends, mentions) = ([from, to], [0; 2]);
                let is_directed = way == Way::Forward;
                self.joints.push(Joint { ends, figures, mentions, is_directed, is_uneven: false });
                *slot.insert(self.joints.len() - 1)
            }
        };
        let joint = &mut self.joints[place];
        let direction = usize::from(joint.ends[0] != from);
        joint.mentions[direction] += 1;
        joint.mentions[1 - direction] += usize::from(way == Way::Both);
        let Figures { length, cycles } = joint.figures;
        joint.is_uneven |= length.zip(figures.length).is_some_and(|(one, other)| one != other)
            || cycles.unwrap_or(1) != figures.cycles.unwrap_or(1);
        joint.figures = Figures {
            length: length.into_iter().chain(figures.length).reduce(f64::max),
            cycles: cycles.max(figures.cycles),
        };
        Ok(())
    }

    /// Whether each link is given in both directions.
    pub fn has_every_way_back(&self) -> bool {
        self.joints.iter().all(|joint| joint.mentions[1] > 0)
    }

    /// Whether the switches are linked just as the rows of a mesh with so many columns are.
    pub fn is_mesh(&self, columns: usize) -> bool {
        let rows = self.sites.len() / columns;
        let is_step = |&[low, high]: &[usize; 2]| {
            high - low == columns || (high - low == 1 && !high.is_multiple_of(columns))
        };
        self.joints.len() + rows + columns == 2 * self.sites.len()
            && self.places.keys().all(is_step)
    }

    /// The keys of a design file that lists this network.
    pub fn finish(mut self, notes: &mut Notes) -> Result<DesignFile> {
        if self.sites.is_empty() {
            return Err(Error::input("the network has no switch").help("add some, and their links"));
        }
        self.warn_of_merges(notes);
        if self.sites.iter().all(|site| site.cores == 0) {
            notes.warn("no switch is given a core, so each holds one");
            self.sites.iter_mut().for_each(|site| site.cores = 1);
        }
        let counts = self.sites.iter().map(|site| site.cores).filter(|&cores| cores > 0).counts();
        let commonest = counts.into_iter().max_by_key(|&(cores, count)| (count, !cores));
        let usual = commonest.map_or(1, |it| it.0);
        let numbered = || self.sites.iter().zip(1_usize..);
        let transit = numbered().filter(|it| it.0.cores == 0).map(|it| it.1).collect_vec();
        let unusual = numbered().filter(|it| ![0, usual].contains(&it.0.cores));
        let named = numbered().filter(|(site, number)| site.name != number.to_string());
        let link = |joint: &Joint| LinkEntry {
            between: joint.ends.map(|end| end + 1).to_vec(),
            length: joint.figures.length,
            cycles: joint.figures.cycles.filter(|&cycles| cycles > 1),
        };
        let positions = self.positions(notes).into_iter().flatten().zip(1_usize..);
        Ok(DesignFile {
            network: Some(NetworkEntry {
                switches: self.sites.len(),
                links: self.joints.iter().map(link).collect(),
                positions: Pairs::non_empty(positions.map(|(at, n)| (n.to_string(), at.to_vec()))),
                cores_at: Pairs::non_empty(unusual.map(|(site, n)| (n.to_string(), site.cores))),
                reach: None,
            }),
            cores_per_switch: (usual > 1).then_some(usual),
            transit: (!transit.is_empty()).then_some(transit),
            switch_names: Pairs::non_empty(named.map(|(it, n)| (n.to_string(), it.name.clone()))),
            ..DesignFile::default()
        })
    }

    /// The positions in tile pitches, if every switch has one of its own.
    fn positions(&self, notes: &mut Notes) -> Option<Vec<[f64; 2]>> {
        /// Graphviz counts in points and yEd in pixels, and no shortest link spans so many tiles.
        const DRAWN_FROM: f64 = 10.0;
        let all = self.sites.iter().filter_map(|site| site.position).collect_vec();
        let spots = all.iter().map(|it| it.map(|coordinate| (coordinate + 0.0).to_bits()));
        if spots.unique().count() < self.sites.len() {
            if !all.is_empty() {
                notes.warn("the positions are left out, since not every switch has one of its own");
            }
            return None;
        }
        let apart = |joint: &Joint| {
            let [from, to] = joint.ends.map(|end| all[end]);
            (from[0] - to[0]).hypot(from[1] - to[1])
        };
        let shortest = self.joints.iter().map(apart).reduce(f64::min);
        let Some(pitch) = shortest.filter(|&it| it >= DRAWN_FROM) else { return Some(all) };
        notes.warn("the positions look like a drawing's, and are scaled to a shortest link of 1");
        Some(all.iter().map(|it| it.map(|along| (along / pitch * 1e3).round() / 1e3)).collect())
    }

    fn warn_of_merges(&self, notes: &mut Notes) {
        let name = |switch: usize| quoted(&self.sites[switch].name);
        let mut warn = |is_meant: &dyn Fn(&Joint) -> bool, what: &str| {
            let meant = self.joints.iter().filter(|joint| is_meant(joint)).collect_vec();
            let pairs =
                meant.iter().map(|it| format!("{} to {}", name(it.ends[0]), name(it.ends[1])));
            if !meant.is_empty() {
                notes.warn(format!(
                    "{what} ({}): {}",
                    counted(meant.len(), "link"),
                    short_list(pairs, 3)
                ));
            }
        };
        // In a list that gives most links once, a second mention is no mere way back.
        let lists_once = self.joints.iter().any(|it| !it.is_directed && it.mentions[1] == 0);
        let is_parallel = |joint: &Joint| match lists_once {
            true => joint.mentions[0] + joint.mentions[1] > 1,
            false => joint.mentions[0].max(joint.mentions[1]) > 1,
        };
        warn(&is_parallel, "parallel links are not modelled, and are merged into one");
        warn(&Joint::is_one_way, "one-way links are not modelled, and are taken as two-way");
        warn(
            &|joint| joint.is_uneven,
            "a link has one length and latency for both directions, so the greater is taken",
        );
        if !self.loops.is_empty() {
            let switches = short_list(self.loops.iter().unique().map(|&it| name(it)), 3);
            notes.warn(format!("a link from a switch to itself is left out: {switches}"));
        }
    }
}

impl Joint {
    fn is_one_way(&self) -> bool {
        self.is_directed && self.mentions[1] == 0
    }
}
