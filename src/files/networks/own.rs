//! The network of a design file, which may lack its flows.

use std::fmt;
use std::mem::swap;

use serde::de::value::{MapAccessDeserializer, SeqDeserializer, StrDeserializer};
use serde::de::{DeserializeSeed, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::base::error::{Error, Result};
use crate::files::yaml::{check_version, read_design, top_keys};
use crate::files::{DesignFile, Notes, Source, foreign, read_yaml};

/// Whether a file with these top keys may be a design file.
pub(super) fn is_likely(keys: &[String]) -> bool {
    keys.iter().any(|key| ["flows", "mesh", "network", "topology"].contains(&key.as_str()))
}

pub(super) fn read(source: &Source, notes: &mut Notes) -> Result<DesignFile> {
    let mut file = match top_keys(source).is_some_and(|keys| keys.iter().all(|it| it != "flows")) {
        true => read_yaml::<WithoutFlows>(source)?.0,
        false => read_design(source, &mut Notes::default())?,
    };
    check_version(source, file.version)?;
    if file.mesh.is_none() && file.network.is_none() {
        return Err(match file.flows.is_empty() {
            true => Error::input("the file gives no network").help("add `mesh` or `network`"),
            false => foreign::traffic("a design with flows and neither `mesh` nor `network`"),
        });
    }
    let mut keys = DesignFile::default();
    keys.swap_networks(&mut file);
    let DesignFile { schema, version, name, source, unit, cores, flows, .. } = file.clone();
    if !flows.is_empty() {
        notes.assume("only the network of this design is taken, and not its flows");
    }
    let traffic =
        DesignFile { schema, version, name, source, unit, cores, flows, ..DesignFile::default() };
    if file != traffic {
        notes.warn("only the keys of the network are taken from this design; the rest is left out");
    }
    Ok(keys)
}

impl DesignFile {
    /// Trades the keys that describe the network with `other`.
    pub fn swap_networks(&mut self, other: &mut Self) {
        swap(&mut self.mesh, &mut other.mesh);
        swap(&mut self.topology, &mut other.topology);
        swap(&mut self.wrap, &mut other.wrap);
        swap(&mut self.absent, &mut other.absent);
        swap(&mut self.network, &mut other.network);
        swap(&mut self.cores_per_switch, &mut other.cores_per_switch);
        swap(&mut self.transit, &mut other.transit);
        swap(&mut self.switch_names, &mut other.switch_names);
    }
}

/// A design file that is read as if it opened with `flows: []`.
struct WithoutFlows(DesignFile);

impl<'de> Deserialize<'de> for WithoutFlows {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(DesignFile::default()))
    }
}

impl<'de> Visitor<'de> for WithoutFlows {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a design with `mesh` or `network`")
    }

    fn visit_map<A: MapAccess<'de>>(self, rest: A) -> Result<Self, A::Error> {
        let entries = AfterEmptyFlows { is_past_flows: false, rest };
        DesignFile::deserialize(MapAccessDeserializer::new(entries)).map(Self)
    }
}

struct AfterEmptyFlows<A> {
    is_past_flows: bool,
    rest: A,
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for AfterEmptyFlows<A> {
    type Error = A::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        match self.is_past_flows {
            true => self.rest.next_key_seed(seed),
            false => seed.deserialize(StrDeserializer::new("flows")).map(Some),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        match std::mem::replace(&mut self.is_past_flows, true) {
            true => self.rest.next_value_seed(seed),
            false => seed.deserialize(SeqDeserializer::new(std::iter::empty::<()>())),
        }
    }
}
