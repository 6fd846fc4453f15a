//! Reads a file of any format, and records what had to be assumed.

use itertools::Itertools;

use super::graph::Graph;
use super::notes::quoted;
use super::xml::{graphml, sdf3, vpr};
use super::{
    DesignFile, Format, NetworkFormat, Notes, Pairs, ReadOptions, Source, detect, dot, foreign,
    idle_options, loads, metis, node_link, qaplib, table, tgff, yaml,
};
use crate::base::error::{Error, Result};

/// How a file was understood.
pub(crate) struct Reading {
    pub format: Format,
    pub notes: Notes,
}

pub(crate) fn read(source: &Source, options: &ReadOptions<'_>) -> Result<(DesignFile, Reading)> {
    let read = read_unplaced(source, options).and_then(|(mut file, mut reading)| {
        if reading.notes.has_unused_deadlines {
            reading.notes.assume(Notes::UNUSED_DEADLINES);
        }
        idle_options::warn(options, &mut reading);
        if options.keep_tiles || (reading.format == Format::Noxim && options.tiles.is_some()) {
            pin_tiles(&mut file, options.tiles)?;
        }
        Ok((file, reading))
    });
    read.map_err(|error| error.in_file(&source.name))
}

fn read_unplaced(source: &Source, options: &ReadOptions<'_>) -> Result<(DesignFile, Reading)> {
    if options.volume.is_some_and(|name| name.trim().is_empty()) {
        return Err(Error::input("⟦volume⟧ is empty").help("name a column or an attribute"));
    }
    if options.load.is_some_and(|name| name.trim().is_empty()) {
        return Err(
            Error::input("⟦load⟧ is empty").help("name a column or an attribute, or `none`")
        );
    }
    if source.is_built_in && options.format.is_some_and(|format| !format.is_design_file()) {
        return Err(Error::input(
            "a built-in application is a design file, and has no other format",
        )
        .help("leave out ⟦format⟧"));
    }
    if source.text.trim_start().is_empty() {
        return Err(Error::input(format!(
            "the {} is empty",
            source.sheet.as_ref().map_or("file", |_| "sheet")
        ))
        .help("give it flows, such as the line `cpu mem 128`, or try `sparelink inspect vopd`"));
    }
    if options.format.is_none()
        && let Some(format) = NetworkFormat::of_other_tool(source)
    {
        return Err(foreign::network(format.description()));
    }
    let mut graph = Graph::new(source, options);
    let found = options
        .format
        .map_or_else(|| detect::format(source, options.tasks), |given| Ok(Some(given)))?;
    let mut format = found.unwrap_or(Format::Edges);
    match format {
        Format::Yaml | Format::Json => {
            if format == Format::Json {
                yaml::check_json(source)?;
            }
            let mut file = yaml::read_design(source, &mut graph.notes).map_err(|error| {
                match options.format.is_none() && yaml::is_other_data(source) {
                    true => foreign::other_data(),
                    false if yaml::is_network_alone(source) => {
                        foreign::network("a design file without `flows`")
                            .more_help("or add `flows`")
                    }
                    false => error,
                }
            })?;
            loads::design::settle(&mut file, source, options, &mut graph.notes)?;
            return Ok((file, Reading { format, notes: graph.notes }));
        }
        Format::Tgff => tgff::read(&mut graph, options.per_period)?,
        Format::Vpr => vpr::read(&mut graph, options.latencies)?,
        Format::Dot => dot::read(&mut graph)?,
        Format::Graphml => graphml::read(&mut graph)?,
        Format::NodeLink => node_link::read(&mut graph)?,
        Format::Sdf3 => sdf3::read(&mut graph)?,
        Format::Qaplib => qaplib::read(&mut graph)?,
        Format::Metis => metis::read(&mut graph, options.tasks)?,
        Format::Spreadsheet if source.sheet.is_none() => {
            return Err(Error::input("this is text, not a spreadsheet").help("leave out ⟦format⟧"));
        }
        Format::Spreadsheet => format = table::read(&mut graph, None, None)?,
        Format::Edges | Format::Csv | Format::Tsv | Format::Matrix | Format::Noxim => {
            format = table::read(&mut graph, found, options.tiles)?;
        }
    }
    let (file, notes) = graph.finish()?;
    Ok((file, Reading { format, notes }))
}

/// Puts the core called n on switch n + 1.
fn pin_tiles(file: &mut DesignFile, mesh: Option<(usize, usize)>) -> Result<()> {
    let (rows, columns) = mesh.ok_or_else(|| {
        Error::input("tile numbers mean nothing without their mesh")
            .of_setting("keep-tiles")
            .help("add ⟦mesh⟧")
    })?;
    if file.mapping.is_some() {
        return Err(
            Error::input("the file has a mapping of its own").help("leave out ⟦keep-tiles⟧")
        );
    }
    let ends = file.flows.iter().flat_map(|flow| [&flow.from, &flow.to]);
    let pin = |name: &String| match name.parse::<usize>() {
        Ok(tile) if tile < rows * columns => Ok((name.clone(), tile + 1)),
        _ => Err(Error::input(format!("a {rows}x{columns} mesh has no tile {}", quoted(name)))
            .help("number the tiles from 0, row by row; or leave out ⟦keep-tiles⟧")),
    };
    let pins = file.cores.iter().flatten().chain(ends).unique().map(pin).try_collect()?;
    (file.mesh, file.mapping) = (Some(format!("{rows}x{columns}")), Some(Pairs(pins)));
    Ok(())
}
