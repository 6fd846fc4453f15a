//! A network that comes from a file of its own, and how it takes the place of a design's.

use std::path::Path;

use itertools::Itertools;

use super::{floorplan_entry, network_entry};
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::files::{
    DesignFile, MOST_CORES_AT_SWITCH, MOST_LINK_CYCLES, MOST_LINKS_AT_SWITCH, MOST_SWITCHES,
    NetworkFormat, NetworkReading, Notes, Step, read_network,
};
use crate::network::{
    MOST_CORES_PER_SWITCH, MOST_CYCLES, MOST_IRREGULAR_SWITCHES, MOST_NEIGHBOURS, Network, Switch,
    Topology,
};

const _: () = assert!(
    MOST_SWITCHES == MOST_IRREGULAR_SWITCHES
        && MOST_LINKS_AT_SWITCH == MOST_NEIGHBOURS
        && MOST_CORES_AT_SWITCH == MOST_CORES_PER_SWITCH
        && MOST_LINK_CYCLES == MOST_CYCLES as u64,
    "readers stop at the network's limits"
);

/// A checked network, and how its file was understood.
#[derive(Clone)]
pub(crate) struct NetworkFile {
    pub name: String,
    pub format: NetworkFormat,
    pub notes: Notes,
    pub topology: Topology,
    pub network: Network,
}

impl NetworkFile {
    /// Reads a file or standard input. Each switch that holds cores then holds `cores_per_switch`.
    pub fn load(path: &Path, cores_per_switch: Option<usize>) -> Result<Self> {
        let (source, NetworkReading { mut keys, format, mut notes }) = read_network(path)?;
        if let Some(cores) = cores_per_switch {
            notes.warnings.extend(set_cores(&mut keys, cores)?);
        }
        // The readers of other formats have placed every fault that has a place.
        let blame = |path: &[Step], error: Error| match format {
            NetworkFormat::Shared(own) if own.is_design_file() => source.blame(path, error),
            _ => error.in_file(&source.name),
        };
        let (topology, network) = network_entry::read(&keys, 1, &blame)?;
        let network = network.expect("every reader gives `mesh` or `network`");
        Ok(Self { name: source.name, format, notes, topology, network })
    }

    /// A design file with only the keys of this network.
    pub fn keys(&self) -> DesignFile {
        network_entry::write(self.topology, Some(&self.network))
    }

    /// Puts this network into `file`, and warns of the keys that it pushes out unseen.
    pub(super) fn put_into(&self, file: &mut DesignFile) -> Option<String> {
        let mut own = self.keys();
        file.swap_networks(&mut own);
        let replaced = [
            ("`cores_per_switch`", own.cores_per_switch.is_some_and(|it| it != self.cores())),
            ("`transit`", own.transit.is_some() && own.transit != file.transit),
            ("`absent`", own.absent.is_some() && own.absent != file.absent),
        ];
        let keys = replaced.iter().filter(|it| it.1).map(|it| it.0).join(" and ");
        (!keys.is_empty()).then(|| format!("⟦network⟧ also replaces the design's {keys}"))
    }

    fn cores(&self) -> usize {
        self.network.floorplan().cores_per_switch
    }

    /// Refuses a file that numbers the switches of a network with other links.
    pub(super) fn check_suits(&self, file: &DesignFile) -> Result<()> {
        let Some((what, hint)) = numbered_section(file) else { return Ok(()) };
        if file.mesh.is_none() && file.network.is_none() {
            return Ok(());
        }
        let links = |network: &Network| {
            let ends = network.links().map(|link| [link.from, link.to].map(Switch::number));
            ends.in_order().collect_vec()
        };
        let own = network_entry::read(file, 0, &|_, error| error).ok().and_then(|it| it.1);
        if own.as_ref().is_some_and(|own| links(own) == links(&self.network)) {
            return Ok(());
        }
        let own = own.map_or("another network".to_owned(), |own| format!("its own {own}"));
        Err(Error::input(format!("the design's {what} is for {own}, not that of {}", self.name))
            .help(format!("leave out ⟦network⟧, or {hint}"))
            .of_setting("network"))
    }
}

/// The first part of a file that holds only on its own network, and how to be rid of it.
fn numbered_section(file: &DesignFile) -> Option<(&'static str, &'static str)> {
    let singles = file.components.iter().flat_map(|it| [&it.switches, &it.links, &it.spare_links]);
    if file.mapping.as_ref().is_some_and(|it| !it.0.is_empty()) || file.places_spare_cores() {
        Some(("mapping", "add ⟦remap⟧ to place the cores afresh"))
    } else if file.allowed.as_ref().is_some_and(|entries| !entries.0.is_empty()) {
        Some((
            "`allowed` section",
            "remove `allowed`, or the design's own network if it is meant for the new one",
        ))
    } else if singles.flatten().any(|entries| !entries.0.is_empty()) {
        Some(("`components` section", "remove its numbered entries"))
    } else {
        None
    }
}

/// Gives so many `cores` to each switch that holds any, and warns if they held unlike numbers.
pub(super) fn set_cores(file: &mut DesignFile, cores: usize) -> Result<Option<String>> {
    floorplan_entry::check_cores(cores).map_err(|error| error.of_setting("cores-per-switch"))?;
    file.cores_per_switch = Some(cores);
    let Some(unusual) = file.network.as_mut().and_then(|it| it.cores_at.as_mut()) else {
        return Ok(None);
    };
    let replaced = unusual.0.extract_if(.., |entry| entry.1 > 0).count();
    Ok((replaced > 0).then(|| {
        "the switches held unlike numbers of cores, and ⟦cores-per-switch⟧ makes them alike".into()
    }))
}
