//! What the design file's JSON Schema allows where the Rust types would say too little.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::num::NonZeroU32;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

pub(super) const MESH: &str = r"^\s*[0-9]+(\s*[xX×]\s*[0-9]+){1,2}\s*$";

pub(super) type Binding = BTreeMap<String, Name>;
pub(super) type Loads = BTreeMap<String, Load>;
pub(super) type Mapping = BTreeMap<String, NonZeroU32>;
pub(super) type Names = BTreeMap<u32, Name>;
pub(super) type Positions = BTreeMap<u32, [f64; 2]>;
pub(super) type Spares = BTreeMap<u32, NonZeroU32>;

/// A number that is 0 or more.
pub(super) struct Load;

impl JsonSchema for Load {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Load".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "number", "minimum": 0 })
    }
}

/// Text that an editor may take for a number or a boolean.
pub(super) struct Name;

impl JsonSchema for Name {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Name".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["string", "number", "boolean"] })
    }
}
