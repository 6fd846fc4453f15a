//! The keys of FlooGen's configuration that shape the network, in every version of it.
//!
//! Values are kept as text, since any of them may refer to a parameter. The other keys, such as the
//! protocols and the addresses, are passed over.

use serde::Deserialize;

use crate::files::Pairs;
use crate::files::networks::several::Several;

#[derive(Deserialize)]
#[serde(expecting = "a FlooGen configuration")]
pub(super) struct Configuration {
    pub params: Option<Pairs<String, String>>,
    pub routers: Vec<Router>,
    pub endpoints: Vec<Endpoint>,
    pub connections: Vec<Connection>,
}

#[derive(Deserialize)]
#[serde(expecting = "a router such as {name: router, array: [4, 4]}")]
pub(super) struct Router {
    pub name: String,
    pub array: Option<Several<String>>,
    pub tree: Option<Several<String>>,
    pub auto_connect: Option<String>,
    #[serde(alias = "id_offset")]
    xy_id_offset: Option<Offset>,
}

#[derive(Deserialize)]
#[serde(expecting = "an offset such as {x: 4, y: 0}")]
struct Offset {
    x: Option<String>,
    y: Option<String>,
}

#[derive(Deserialize)]
#[serde(expecting = "an endpoint such as {name: cluster, array: [4, 4]}")]
pub(super) struct Endpoint {
    pub name: String,
    pub array: Option<Several<String>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a connection such as {src: cluster, dst: router}")]
pub(super) struct Connection {
    src: String,
    dst: String,
    src_idx: Option<Several<String>>,
    dst_idx: Option<Several<String>>,
    src_range: Option<Vec<Vec<String>>>,
    dst_range: Option<Vec<Vec<String>>>,
    src_lvl: Option<String>,
    dst_lvl: Option<String>,
    pub allow_multi: Option<String>,
    pub bidirectional: Option<String>,
}

/// One end of a connection.
pub(super) struct Selection<'a> {
    pub name: &'a str,
    pub index: Option<&'a Several<String>>,
    pub range: Option<&'a [Vec<String>]>,
    pub level: Option<&'a str>,
}

impl Router {
    /// The x and the y of an array's first router.
    pub fn offset(&self) -> [Option<&str>; 2] {
        self.xy_id_offset.as_ref().map_or([None; 2], |it| [it.x.as_deref(), it.y.as_deref()])
    }
}

impl Connection {
    pub fn ends(&self) -> [Selection<'_>; 2] {
        [
            (&self.src, &self.src_idx, &self.src_range, &self.src_lvl),
            (&self.dst, &self.dst_idx, &self.dst_range, &self.dst_lvl),
        ]
        .map(|(name, index, range, level)| Selection {
            name,
            index: index.as_ref(),
            range: range.as_deref(),
            level: level.as_deref(),
        })
    }
}
