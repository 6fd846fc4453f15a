//! Builds serde values from events. Where text is wanted, `007` and `true` stay as written.

use rustc_hash::FxHashSet;
use serde::de::value::MapAccessDeserializer;
use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Error as _, IntoDeserializer, Unexpected, Visitor,
};
use unicode_normalization::UnicodeNormalization;

use super::event::{Event, Position};
use super::events::Events;
use super::fault::{Fault, NO_COMMAS};
use crate::files::limits::{
    MOST_FLOWS, MOST_PARTS, MOST_TASKS, check_new_task, over_limit, too_many_flows, too_many_tasks,
};
use crate::files::notes::quoted;

type Outcome<T> = Result<T, Fault>;

/// Also gives the first core's name that other programs would read as no value.
pub(super) fn deserialize<T: DeserializeOwned>(
    mut events: Events<'_>,
) -> Outcome<(T, Option<String>)> {
    let (event, position) = events.next()?;
    let mut cores = Cores::default();
    let node = Node { events: &mut events, cores: &mut cores, event, role: Role::Other };
    let value = T::deserialize(node).map_err(|fault| fault.at(position))?;
    events.finish().map(|()| (value, cores.null))
}

/// The cores named so far. They may be tasks, so only the limit on tasks can be kept here.
#[derive(Default)]
struct Cores {
    names: FxHashSet<String>,
    null: Option<String>,
}

/// What a value is to the limits on flows and cores.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Flows,
    Flow,
    Cores,
    Core,
    /// A map that may have an entry for each task.
    ByTask,
    Other,
}

impl Role {
    fn of_item(self) -> Self {
        match self {
            Self::Flows => Self::Flow,
            Self::Cores => Self::Core,
            _ => Self::Other,
        }
    }

    fn under_key(self, key: &Event<'_>) -> Self {
        let Event::Scalar { text, .. } = key else { return Self::Other };
        match (self, &**text) {
            (Self::ByTask, _) => Self::Other,
            (_, "loads" | "binding" | "allowed" | "mapping") => Self::ByTask,
            (_, "flows") => Self::Flows,
            (_, "cores") => Self::Cores,
            (Self::Flow, "from" | "to") => Self::Core,
            _ => Self::Other,
        }
    }
}

/// A value whose first event has been read.
struct Node<'e, 'a> {
    events: &'e mut Events<'a>,
    cores: &'e mut Cores,
    event: Event<'a>,
    role: Role,
}

fn boolean(text: &str) -> Option<bool> {
    let among = |words: [&str; 3]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    (among(["true", "yes", "on"]) || among(["false", "no", "off"]))
        .then(|| among(["true", "yes", "on"]))
}

fn number(text: &str) -> Option<f64> {
    let spelt_out = || match text.to_ascii_lowercase().as_str() {
        ".inf" | "+.inf" => Some(f64::INFINITY),
        "-.inf" => Some(f64::NEG_INFINITY),
        ".nan" => Some(f64::NAN),
        other if other.starts_with("0x") => {
            u64::from_str_radix(&other[2..], 16).ok().map(|n| n as f64)
        }
        other => other.replace('_', "").parse().ok(),
    };
    text.parse().ok().or_else(spelt_out)
}

impl Node<'_, '_> {
    fn plain(&self) -> Option<&str> {
        match &self.event {
            Event::Scalar { text, plain: true } => Some(text),
            _ => None,
        }
    }

    /// Where a number is wanted, one in quotes will do: JSON is often made from a table's text.
    fn numeral(&self) -> Option<&str> {
        match &self.event {
            Event::Scalar { text, .. } => Some(text.trim()),
            _ => None,
        }
    }

    fn is_null(&self) -> bool {
        matches!(self.plain(), Some("" | "~" | "null" | "Null" | "NULL"))
    }

    fn unexpected(&self, expected: &dyn de::Expected) -> Fault {
        let found = match &self.event {
            Event::Scalar { text, .. } if !text.is_empty() => Unexpected::Str(text),
            Event::List => Unexpected::Seq,
            Event::Map => Unexpected::Map,
            _ => Unexpected::Unit,
        };
        Fault::invalid_type(found, expected)
    }

    fn not_a(&self, expected: &str) -> Fault {
        let has_commas =
            |text: &&str| text.contains(',') && number(&text.replace([',', '.'], "")).is_some();
        match self.numeral().filter(has_commas) {
            Some(text) => Fault::new(
                format!("expected {expected}, and found the text {}", quoted(text)),
                NO_COMMAS,
            ),
            None => self.unexpected(&expected),
        }
    }

    fn integer<'de, V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.numeral().map(|text| (text.parse(), number(text))) {
            Some((Ok(whole), _)) => visitor.visit_u64(whole),
            Some((_, Some(whole))) if whole.fract() == 0.0 && whole.abs() < 1e15 => {
                visitor.visit_i64(whole as i64)
            }
            _ => Err(self.not_a("a whole number")),
        }
    }
}

macro_rules! forward {
    ($($method:ident),* => $target:ident) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Node<'_, '_> {
    type Error = Fault;

    forward!(deserialize_u8, deserialize_u16, deserialize_u32, deserialize_u64 => integer);
    forward!(deserialize_i8, deserialize_i16, deserialize_i32, deserialize_i64 => integer);
    forward!(deserialize_f32 => deserialize_f64);
    forward!(deserialize_str, deserialize_char, deserialize_identifier => deserialize_string);
    serde::forward_to_deserialize_any!(bytes byte_buf unit unit_struct tuple tuple_struct ignored_any);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match (&self.event, self.plain()) {
            (Event::List, _) => self.deserialize_seq(visitor),
            (Event::Map, _) => self.deserialize_map(visitor),
            _ if self.is_null() => visitor.visit_unit(),
            (_, Some("true" | "false")) => self.deserialize_bool(visitor),
            (_, Some(text)) if text.parse::<i128>().is_ok() => self.integer(visitor),
            (_, Some(text)) if number(text).is_some() => self.deserialize_f64(visitor),
            _ => self.deserialize_string(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_bool(
            self.plain().and_then(boolean).ok_or_else(|| self.unexpected(&"true or false"))?,
        )
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_f64(self.numeral().and_then(number).ok_or_else(|| self.not_a("a number"))?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match &self.event {
            // A copy is as long as its text, while the parser's own has room to spare.
            Event::Scalar { text, .. } => {
                if self.role == Role::Core && self.is_null() {
                    self.cores.null.get_or_insert_with(|| quoted(text));
                }
                let names = &mut self.cores.names;
                if self.role == Role::Core && !text.is_empty() && !names.contains(&**text) {
                    let known = names.len();
                    if names.insert(text.nfc().collect()) {
                        check_new_task(text, known)?;
                    }
                }
                visitor.visit_str(text)
            }
            _ => Err(self.unexpected(&visitor)),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        if self.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Outcome<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let Event::List = self.event else { return Err(self.unexpected(&visitor)) };
        Entries::visit(self, |entries| visitor.visit_seq(entries))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let Event::Map = self.event else { return Err(self.unexpected(&visitor)) };
        Entries::visit(self, |entries| visitor.visit_map(entries))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Outcome<V::Value> {
        match &self.event {
            Event::Scalar { text, .. } => visitor.visit_enum((&**text).into_deserializer()),
            Event::Map => Entries::visit(self, |entries| {
                visitor.visit_enum(MapAccessDeserializer::new(entries))
            }),
            _ => Err(self.unexpected(&visitor)),
        }
    }
}

/// The items of a list, or the keys and values of a map.
struct Entries<'e, 'a> {
    events: &'e mut Events<'a>,
    cores: &'e mut Cores,
    role: Role,
    count: usize,
    ended: bool,
    /// Where the last key is while its value is unread, which is where a repeat is refused.
    key: Option<Position>,
    value_role: Role,
}

impl<'e, 'a> Entries<'e, 'a> {
    fn visit<T>(node: Node<'e, 'a>, visit: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let Node { events, cores, role, .. } = node;
        let mut entries = Self {
            events,
            cores,
            role,
            count: 0,
            ended: false,
            key: None,
            value_role: Role::Other,
        };
        let value =
            visit(&mut entries).map_err(|fault| entries.key.into_iter().fold(fault, Fault::at))?;
        match entries.entry()? {
            None => Ok(value),
            Some((_, position)) => {
                Err(Fault::new("this entry is one too many", "remove it").at(position))
            }
        }
    }

    /// The first event of the next item or key.
    fn entry(&mut self) -> Outcome<Option<(Event<'a>, Position)>> {
        if self.ended {
            return Ok(None);
        }
        let (event, position) = self.events.next()?;
        self.ended = matches!(event, Event::End);
        self.count += usize::from(!self.ended);
        let excess = match self.role {
            Role::Flows if self.count > MOST_FLOWS => too_many_flows(),
            Role::Cores | Role::ByTask if self.count > MOST_TASKS => too_many_tasks(),
            Role::Flow | Role::Core | Role::Other if self.count > MOST_PARTS => {
                over_limit("this list or map has", MOST_PARTS, "entries").help("shorten it")
            }
            _ => return Ok((!self.ended).then_some((event, position))),
        };
        Err(Fault::from(excess).at(position))
    }

    fn value<'de, S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
        (event, position): (Event<'a>, Position),
        role: Role,
    ) -> Outcome<S::Value> {
        let node = Node { events: self.events, cores: self.cores, event, role };
        seed.deserialize(node).map_err(|fault| fault.at(position))
    }
}

impl<'de> de::SeqAccess<'de> for Entries<'_, '_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        self.entry()?.map(|item| self.value(seed, item, self.role.of_item())).transpose()
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_, '_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let Some(key) = self.entry()? else { return Ok(None) };
        self.key = Some(key.1);
        self.value_role = self.role.under_key(&key.0);
        self.value(seed, key, Role::Other).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        self.key = None;
        let value = self.events.next()?;
        self.value(seed, value, self.value_role)
    }
}
