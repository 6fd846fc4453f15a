//! The formats that are read.

use std::fmt;
use std::str::FromStr;

use crate::base::choice::Choice;
use crate::base::error::{Error, Result};

/// What a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Yaml,
    Json,
    Edges,
    Csv,
    Tsv,
    Matrix,
    Tgff,
    Noxim,
    Vpr,
    Dot,
    Graphml,
    NodeLink,
    Sdf3,
    Qaplib,
    Metis,
    Spreadsheet,
}

impl Format {
    pub fn is_design_file(self) -> bool {
        matches!(self, Self::Yaml | Self::Json)
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Yaml => "a design file",
            Self::Json => "a design file in JSON",
            Self::Edges => "an edge list",
            Self::Csv | Self::Tsv => "a table of flows",
            Self::Matrix => "an adjacency matrix",
            Self::Tgff => "TGFF task graphs",
            Self::Noxim => "a Noxim traffic table",
            Self::Vpr => "VPR traffic flows",
            Self::Dot => "a Graphviz graph",
            Self::Graphml => "a GraphML graph",
            Self::NodeLink => "a node-link graph in JSON",
            Self::Sdf3 => "an SDF3 dataflow graph",
            Self::Qaplib => "a QAPLIB instance",
            Self::Metis => "a METIS graph",
            Self::Spreadsheet => "a sheet of an .xlsx or .ods file",
        }
    }
}

impl Choice for Format {
    const WHAT: &str = "format";
    const IGNORES_CASE: bool = true;
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Yaml, "yaml", ""),
        (Self::Json, "json", ""),
        (Self::Edges, "edges", ""),
        (Self::Csv, "csv", ""),
        (Self::Tsv, "tsv", ""),
        (Self::Matrix, "matrix", ""),
        (Self::Tgff, "tgff", ""),
        (Self::Noxim, "noxim", ""),
        (Self::Vpr, "vpr", ""),
        (Self::Dot, "dot", ""),
        (Self::Graphml, "graphml", ""),
        (Self::NodeLink, "node-link", ""),
        (Self::Sdf3, "sdf3", ""),
        (Self::Qaplib, "qaplib", ""),
        (Self::Metis, "metis", ""),
        (Self::Spreadsheet, "spreadsheet", ""),
    ];
    const ALIASES: &[(Self, &str)] = &[
        (Self::Yaml, "yml"),
        (Self::Yaml, "design"),
        (Self::Edges, "app"),
        (Self::Edges, "edge-list"),
        (Self::Edges, "edgelist"),
        (Self::Matrix, "adjacency"),
        (Self::Vpr, "flows"),
        (Self::Vpr, "vtr"),
        (Self::Dot, "gv"),
        (Self::Dot, "graphviz"),
        (Self::Metis, "chaco"),
        (Self::Spreadsheet, "xlsx"),
        (Self::Spreadsheet, "ods"),
    ];
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::named(&name.to_lowercase())
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
