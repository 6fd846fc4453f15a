//! Files that describe a network. Every reader gives a [`DesignFile`] with only network keys.

mod anynet;
mod draft;
mod floogen;
mod graphs;
mod own;
mod several;
mod tenstorrent;

use super::yaml::top_keys;
use super::{DesignFile, Format, NetworkFormat, Notes, Source, detect, foreign};
use crate::base::error::{Error, Result};

/// A network's keys, and how its file was understood.
pub(crate) struct NetworkReading {
    pub keys: DesignFile,
    pub format: NetworkFormat,
    pub notes: Notes,
}

pub(crate) fn read_network(source: &Source) -> Result<NetworkReading> {
    read_unplaced(source).map_err(|error| error.in_file(&source.name))
}

fn read_unplaced(source: &Source) -> Result<NetworkReading> {
    if source.text.trim_start().is_empty() {
        return Err(Error::input("the file is empty").help("give it links, such as the line `1 2`"));
    }
    let (format, mut notes) = (format(source)?, source.notes.clone());
    let keys = match format {
        NetworkFormat::Anynet => anynet::read(source, &mut notes),
        NetworkFormat::Floogen => floogen::read(source, &mut notes),
        NetworkFormat::Tenstorrent => tenstorrent::read(source, &mut notes),
        NetworkFormat::Shared(shared) if shared.is_design_file() => own::read(source, &mut notes),
        NetworkFormat::Shared(shared) => graphs::read(source, shared, &mut notes),
    }?;
    Ok(NetworkReading { keys, format, notes })
}

fn format(source: &Source) -> Result<NetworkFormat> {
    if let Some(format) = NetworkFormat::of_other_tool(source) {
        return Ok(format);
    }
    Ok(NetworkFormat::Shared(match detect::format(source)? {
        None => Format::Edges,
        Some(graph @ (Format::Dot | Format::Graphml | Format::NodeLink)) => graph,
        Some(Format::Metis) => {
            return Err(Error::input("this is a METIS graph, which is not read as a network")
                .help("write a row with the two switches of each link"));
        }
        Some(design @ (Format::Yaml | Format::Json)) => {
            if top_keys(source).is_some_and(|keys| !own::is_likely(&keys)) {
                return Err(Error::input("this is in no known format of a network").help(
                    "give anynet, FlooGen's YAML, a Tenstorrent SoC descriptor, a graph, or a \
                     design file with `mesh` or `network`",
                ));
            }
            design
        }
        Some(traffic) => return Err(foreign::traffic(traffic.description())),
    }))
}
