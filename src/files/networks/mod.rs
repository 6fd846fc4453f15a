//! Files that describe a network. Every reader gives a [`DesignFile`] with only network keys.

mod anynet;
mod draft;
mod floogen;
mod graphs;
mod own;
mod several;
mod tenstorrent;

use std::path::Path;

use itertools::Itertools;
use serde::de::IgnoredAny;

use super::yaml::{read_yaml, top_keys};
use super::{DesignFile, Format, NetworkFormat, Notes, Source, detect, foreign};
use crate::base::error::{Error, Result};
use crate::base::spelling::settings_in;

/// A network's keys, and how its file was understood.
pub(crate) struct NetworkReading {
    pub keys: DesignFile,
    pub format: NetworkFormat,
    pub notes: Notes,
}

/// Reads a file or standard input.
pub(crate) fn read_network(path: &Path) -> Result<(Source, NetworkReading)> {
    let name = path.display().to_string();
    if !path.is_file() && Source::built_in(&name).is_some() {
        return Err(foreign::traffic("a built-in application").in_file(name));
    }
    let opened = Source::open_file(path, "give the path of a file that describes a network");
    let read = opened.and_then(|source| {
        let reading = read(&source).map_err(|error| error.in_file(&source.name))?;
        Ok((source, reading))
    });
    // These settings are for the design's file, and would not reach this one.
    const NO_FLAGS: [(&str, &str); 3] = [
        ("encoding", "save it as UTF-8 text"),
        ("sheet", "save the sheet of the links as CSV"),
        ("format", "JSON has no comments, and no comma before a bracket"),
    ];
    let (source, mut reading) = read.map_err(|error| {
        let hint = NO_FLAGS.iter().find(|it| error.asks_for(it.0));
        hint.into_iter().fold(error, |error, it| error.help(it.1))
    })?;
    for warning in &mut reading.notes.warnings {
        let flag = NO_FLAGS.iter().find(|it| settings_in(warning).contains(it.0));
        if let Some(((_, hint), (problem, _))) = flag.zip(warning.rsplit_once("; ")) {
            *warning = format!("{problem}; if that is wrong, {hint}");
        }
    }
    Ok((source, reading))
}

fn read(source: &Source) -> Result<NetworkReading> {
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
    Ok(NetworkFormat::Shared(match detect::format(source, false)? {
        None => Format::Edges,
        Some(graph @ (Format::Dot | Format::Graphml | Format::NodeLink)) => graph,
        Some(Format::Metis) => {
            return Err(Error::input("this is a METIS graph, which is not read as a network")
                .help("write a row with the two switches of each link"));
        }
        Some(design @ (Format::Yaml | Format::Json)) => {
            if !top_keys(source).is_some_and(|keys| own::is_likely(&keys)) {
                // Broken syntax may hide the keys that would tell the format.
                read_yaml::<IgnoredAny>(source)?;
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
