//! A spare core of a design file, which is a switch's number or a map with its kind.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields, remote = "Self")]
pub(crate) struct SpareCoreEntry {
    /// Without one, a search places it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub switch: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
}

impl Serialize for SpareCoreEntry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self { switch: Some(switch), kind: None } => switch.serialize(serializer),
            _ => Self::serialize(self, serializer),
        }
    }
}

/// An untagged enum would lose the place and the cause of a fault inside either form.
impl<'de> Deserialize<'de> for SpareCoreEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NumberOrMap)
    }
}

struct NumberOrMap;

impl<'de> Visitor<'de> for NumberOrMap {
    type Value = SpareCoreEntry;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a spare core such as 16 or {switch: 16, kind: dsp}")
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<SpareCoreEntry, E> {
        let switch = usize::try_from(number);
        let switch = switch.map_err(|_| E::invalid_value(Unexpected::Unsigned(number), &self))?;
        Ok(SpareCoreEntry { switch: Some(switch), kind: None })
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<SpareCoreEntry, E> {
        let unsigned = u64::try_from(number);
        let unsigned = unsigned.map_err(|_| E::invalid_value(Unexpected::Signed(number), &self))?;
        self.visit_u64(unsigned)
    }

    fn visit_map<A: MapAccess<'de>>(self, keys: A) -> Result<SpareCoreEntry, A::Error> {
        SpareCoreEntry::deserialize(MapAccessDeserializer::new(keys))
    }
}

impl JsonSchema for SpareCoreEntry {
    fn schema_name() -> Cow<'static, str> {
        "SpareCoreEntry".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "A spare core: its switch, or a map with its switch and its kind.",
            "type": ["integer", "object"],
            "minimum": 1,
            "additionalProperties": false,
            "properties": {
                "switch": {
                    "description": "If absent, a search chooses it.",
                    "type": "integer",
                    "minimum": 1,
                },
                "kind": {
                    "description": "One of `kinds`. If absent, it is like the cores that have none.",
                    "type": ["string", "number", "boolean"],
                },
            },
        })
    }
}
