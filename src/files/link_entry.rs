//! A link of a design file, which is a pair of switches or a map with its length and cycles.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A two-way link.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct LinkEntry {
    pub between: Vec<usize>,
    /// In tile pitches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycles: Option<u64>,
}

impl LinkEntry {
    /// A link that says no more than its two switches.
    pub fn plain(ends: [usize; 2]) -> Self {
        Self { between: ends.to_vec(), ..Self::default() }
    }

    pub fn is_plain(&self) -> bool {
        self.length.is_none() && self.cycles.is_none()
    }
}

impl Serialize for LinkEntry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.is_plain() {
            true => self.between.serialize(serializer),
            false => Self::serialize(self, serializer),
        }
    }
}

/// An untagged enum would lose the place and the cause of a fault inside either form.
impl<'de> Deserialize<'de> for LinkEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EitherForm)
    }
}

struct EitherForm;

impl<'de> Visitor<'de> for EitherForm {
    type Value = LinkEntry;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a link such as [1, 2] or {between: [1, 2], length: 3, cycles: 2}")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, ends: A) -> Result<LinkEntry, A::Error> {
        let between = Vec::deserialize(SeqAccessDeserializer::new(ends))?;
        Ok(LinkEntry { between, ..LinkEntry::default() })
    }

    fn visit_map<A: MapAccess<'de>>(self, keys: A) -> Result<LinkEntry, A::Error> {
        LinkEntry::deserialize(MapAccessDeserializer::new(keys))
    }
}

impl JsonSchema for LinkEntry {
    fn schema_name() -> Cow<'static, str> {
        "LinkEntry".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let ends = generator.subschema_for::<[usize; 2]>();
        json_schema!({
            "description": "A two-way link: its two switches, or these with a length and cycles.",
            "anyOf": [ends, {
                "type": "object",
                "additionalProperties": false,
                "required": ["between"],
                "properties": {
                    "between": ends,
                    "length": {
                        "description": "In tile pitches. If absent, the distance between the positions, else 1.",
                        "type": "number",
                        "exclusiveMinimum": 0,
                    },
                    "cycles": {
                        "description": "The clock cycles that a flit takes to cross it; 1 if absent.",
                        "type": "integer",
                        "minimum": 1,
                        "maximum": 60,
                    },
                },
            }],
        })
    }
}
