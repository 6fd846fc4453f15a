//! Tells the files that the commands write from a user's own.
//!
//! A kind is finer than a format. A table of the user's is CSV as a routing table is, and a
//! drawing of theirs is SVG as a chart is, but losing either would lose their work.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::design::NetworkFile;
use crate::files::{DesignFile, Source, read_yaml};
use crate::reports::{network_files, noxim, verilog};

/// What an output holds.
#[derive(Clone, Copy, Debug)]
pub(super) enum OutputKind<'a> {
    Design,
    Picture,
    Result,
    Report,
    RoutingTable,
    TableIndex,
    Image,
    /// Any file of a Verilog export but its manifest.
    Hardware,
    Manifest,
    FaultTree,
    Dot,
    Anynet,
    Floogen,
    NoximTraffic,
    NoximConfiguration,
    NoximPower,
    NoximRoutes,
    DependencyMatrix,
    SweepResults,
    /// A table or a page of `reproduce`, which has this first line.
    Exhibit(&'a str),
}

impl<'a> OutputKind<'a> {
    /// The kind of one of the files that `explore ⟦out⟧` writes.
    pub fn in_report(name: &str) -> Self {
        match name.rsplit('.').next() {
            Some("yaml") => Self::Design,
            Some("json") => Self::Result,
            Some("html") => Self::Report,
            _ => Self::Picture,
        }
    }

    /// The kind of one of the files of a Verilog export.
    pub fn in_verilog(name: &str) -> Self {
        if name == verilog::MANIFEST { Self::Manifest } else { Self::Hardware }
    }

    /// The kind of one of the files that `reproduce` writes, whose first line is `heading`.
    pub fn in_results(name: &str, heading: &'a str) -> Self {
        match name.rsplit('.').next() {
            Some("yaml") => Self::Design,
            Some("svg") => Self::Picture,
            _ => Self::Exhibit(heading),
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Design => "a design file",
            Self::Picture => "a picture from sparelink",
            Self::Result => "a result from sparelink",
            Self::Report => "a report from sparelink",
            Self::RoutingTable | Self::NoximRoutes => "a routing table from sparelink",
            Self::TableIndex => "an index of routing tables",
            Self::Image => "an image of registers",
            Self::Hardware | Self::Manifest => "part of a network from sparelink",
            Self::FaultTree => "a fault tree from sparelink",
            Self::Dot => "a graph from sparelink",
            Self::Anynet => "an anynet file as sparelink writes it",
            Self::Floogen => "a FlooGen configuration from sparelink",
            Self::NoximTraffic => "a traffic table from sparelink",
            Self::NoximConfiguration | Self::NoximPower => "a configuration from sparelink",
            Self::DependencyMatrix => "a channel dependency matrix",
            Self::SweepResults => "the results of a sweep",
            Self::Exhibit(_) => "what `reproduce` writes there",
        }
    }

    /// Whether the file at `path` is empty or of this kind. One that cannot be read is neither.
    pub fn may_replace(self, path: &Path) -> bool {
        /// Every mark that is looked for stands this near the start, even after a long title.
        const HEAD: u64 = 1 << 16;
        let mut head = Vec::new();
        if File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut head)).is_err() {
            return false;
        }
        // Git and editors may change the line endings, or add a byte order mark.
        let head = String::from_utf8_lossy(&head).replace('\r', "");
        let head = head.trim_start_matches('\u{feff}');
        head.is_empty() || self.describes(head, path)
    }

    fn describes(self, head: &str, path: &Path) -> bool {
        let mut lines = head.lines();
        let [first, second] = [(); 2].map(|()| lines.next().unwrap_or_default());
        let has_keys = |keys: &[&str]| {
            first == "{" && keys.iter().all(|key| head.contains(&format!("\"{key}\":")))
        };
        match self {
            Self::Design => {
                Source::open(path).is_ok_and(|source| read_yaml::<DesignFile>(&source).is_ok())
            }
            Self::Picture => {
                let root = first.split('>').next().unwrap_or_default();
                let is_chart = root.contains(r#"role="img" style="max-width:100%;height:auto""#);
                let is_network = root.ends_with(r#"font-family="sans-serif" fill="none""#);
                root.starts_with("<svg ") && (is_chart || is_network)
            }
            Self::Result => has_keys(&["status", "reliability", "baseline"]),
            Self::Report => {
                head.starts_with("<!DOCTYPE html>") && head.contains("· sparelink</title>")
            }
            Self::RoutingTable => first == "switch,from,destination,to",
            Self::TableIndex => has_keys(&["tables", "for_any_of"]),
            // Every image starts by holding the network.
            Self::Image => first == "00000000 00000001",
            Self::Hardware => first.contains(verilog::MARK),
            Self::Manifest => has_keys(&["top", "id_bits", "link_bits"]),
            Self::FaultTree => head.contains("<opsa-mef>\n<define-fault-tree name=\"network\">\n"),
            Self::Dot => {
                first.starts_with("digraph \"") && second == "  graph [fontname=Helvetica];"
            }
            // BookSim allows no comment to mark it by, so it must be just what its network exports.
            Self::Anynet => NetworkFile::load(path, None)
                .is_ok_and(|file| network_files::anynet(&file.network).text.starts_with(head)),
            Self::Floogen => first == network_files::FLOOGEN_HEADER,
            Self::NoximTraffic => second.starts_with(noxim::TRAFFIC_LEGEND),
            Self::NoximConfiguration => noxim::CONFIGURATION_HEADERS.contains(&first),
            Self::NoximRoutes => first == noxim::ROUTES_HEADER,
            Self::NoximPower => first == noxim::POWER_HEADER,
            Self::DependencyMatrix => {
                let is_channel = |name: &str| name.contains('>');
                let is_full = first.strip_prefix("channel,").is_some_and(is_channel);
                let is_sparse = second.strip_prefix("% 1: ").is_some_and(is_channel);
                is_full || first.starts_with("%%MatrixMarket") && is_sparse
            }
            Self::SweepResults => first.starts_with("application,mesh,strategy,objective,budget,"),
            Self::Exhibit(heading) => first == heading,
        }
    }
}
