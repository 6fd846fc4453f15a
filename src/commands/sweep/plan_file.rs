//! A plan's file: its lists, and the settings that all its points share.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::path::Path;
use std::sync::LazyLock;

use serde::Deserialize;
use serde::de::{Deserializer, Error as _, MapAccess, Visitor};

use crate::base::error::{Error, Result};
use crate::commands::request::{Settings, Value, check_together, settings};
use crate::commands::settings::constraints::ChoiceSettings;
use crate::commands::settings::hardware::PriceSettings;
use crate::commands::settings::limits::LimitSettings;
use crate::commands::settings::placement::EffortSettings;
use crate::commands::settings::reading::ReadSettings;
use crate::files::Step::{Field, Item};
use crate::files::{Source, read_yaml};

const PLAN_VERSION: &str = "1";

static LISTS: [&str; 8] = [
    "applications",
    "meshes",
    "topologies",
    "recoveries",
    "strategies",
    "objectives",
    "budgets",
    "seeds",
];

settings! {
    /// The settings that a plan shares with `explore`. A setting that is added to one of these
    /// groups is a key of the plan too.
    struct PointSettings {
        reading: ReadSettings,
        effort: EffortSettings,
        limits: LimitSettings,
        choice: ChoiceSettings,
        hardware: PriceSettings,
        /// Whether the CSV has each point's area and power
        price: bool,
        /// Whether a spare link may run diagonally
        diagonals: bool,
        /// The seconds for each point
        time_limit: Option<f64>,
    }
}

static KEYS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    const LISTED_INSTEAD: [&str; 3] = ["recovery", "objective", "budget"];
    let settings =
        PointSettings::default().describe().into_iter().map(|it| it.name.replace('-', "_"));
    let single = settings.filter(|key| !LISTED_INSTEAD.contains(&key.as_str()));
    ["version"].into_iter().chain(LISTS).chain(single.map(|key| &*key.leak())).collect()
});

/// Values are kept as text, so that each one's error can name its place and its hint.
#[derive(Default)]
struct Entries(BTreeMap<&'static str, Option<Vec<String>>>);

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a plan with an `applications` list")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        /// These take YAML's own spellings of numbers too, such as `1_000`.
        const NUMBERS: [&str; 5] =
            ["version", "switch", "effort", "max_cost_increase", "time_limit"];
        while let Some(key) = map.next_key::<String>()? {
            let known = KEYS.iter().find(|&&known| known == key);
            // For `mesh`, the one key to offer is `meshes`.
            let stem = key.trim_end_matches('y');
            let plural = LISTS.iter().position(|list| {
                [format!("{key}s"), format!("{key}es"), format!("{stem}ies")]
                    .iter()
                    .any(|it| it == list)
            });
            let offered = plural.map_or(&KEYS[..], |list| &LISTS[list..=list]);
            let &key = known.ok_or_else(|| A::Error::unknown_field(&key, offered))?;
            if self.0.contains_key(key) {
                return Err(A::Error::duplicate_field(key));
            }
            let values = match key {
                _ if LISTS.contains(&key) => map.next_value()?,
                _ if NUMBERS.contains(&key) => {
                    map.next_value::<Option<f64>>()?.map(|it| vec![it.to_string()])
                }
                _ => map.next_value::<Option<OneValue>>()?.map(|it| vec![it.0]),
            };
            self.0.insert(key, values);
        }
        self.0.retain(|_, values| values.is_some());
        match self.0.contains_key("applications") {
            true => Ok(self),
            false => Err(A::Error::missing_field("applications")),
        }
    }
}

/// The text of a setting that all points share. A list in its place is told to be one value.
#[derive(Default)]
struct OneValue(String);

impl<'de> Deserialize<'de> for OneValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_string(Self::default())
    }
}

impl Visitor<'_> for OneValue {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("one value for all points")
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<Self, E> {
        Ok(Self(text.to_owned()))
    }
}

pub(super) struct PlanFile {
    pub source: Source,
    entries: Entries,
}

impl PlanFile {
    pub fn read(path: &Path) -> Result<Self> {
        let source = Source::open_file(path, "give the path of a plan, which is a YAML file")?;
        let file = Self { entries: read_yaml(&source)?, source };
        let other_version =
            file.single_values().find(|it| it.0 == "version" && it.1 != PLAN_VERSION);
        match other_version {
            None => Ok(file),
            Some((key, version)) => {
                let problem = format!(
                    "the plan has version {version}, and this sparelink reads version {PLAN_VERSION}"
                );
                Err(file.blame(
                    Error::input(problem)
                        .help("upgrade sparelink, or correct `version`")
                        .of_setting(key),
                ))
            }
        }
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.0.contains_key(key)
    }

    /// Each key that is no list, with its value, in the order of the alphabet.
    pub fn single_values(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let singles = self.entries.0.iter().filter(|it| !LISTS.contains(it.0));
        singles.filter_map(|(&key, values)| Some((key, values.as_ref()?.first()?.as_str())))
    }

    /// Places an error at the key of its setting, unless it has a place.
    pub fn blame(&self, error: Error) -> Error {
        let key = error.setting().map(|setting| setting.replace('-', "_"));
        match key.and_then(|key| self.entries.0.get_key_value(key.as_str())) {
            Some((key, _)) => self.source.blame(&[Field(key)], error),
            None => error.in_file(&self.source.name),
        }
    }

    /// The settings, and the names of those that ask for something.
    pub fn settings(&self) -> Result<(PointSettings, HashSet<String>)> {
        let (mut settings, mut given) =
            (PointSettings { diagonals: true, ..Default::default() }, HashSet::new());
        for (key, value) in self.single_values() {
            let values = vec![value.into()];
            if let Some(setting) =
                settings.fill(&key.replace('_', "-"), values.clone()).transpose()?
            {
                given.extend(setting.counts_as_given(&values).then_some(setting.name));
            }
        }
        check_together(&settings.describe(), &given)?;
        if self.has("diagonals") && self.has("no_diagonals") {
            return Err(Error::input("⟦no-diagonals⟧ and ⟦diagonals⟧ are both given")
                .help("keep one of them"));
        }
        settings.choice.constraints.no_diagonals |= !settings.diagonals;
        Ok((settings, given))
    }

    /// The list under `key`, or else `default` alone.
    pub fn list<T>(
        &self,
        key: &'static str,
        default: &str,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<Vec<T>> {
        let items = self.entries.0.get(key).cloned().flatten();
        let items = items.unwrap_or_else(|| vec![default.to_owned()]);
        if items.is_empty() {
            let error = Error::input(format!("`{key}` is empty, so there is nothing to run"));
            return Err(self.source.blame(&[Field(key)], error.help("list at least one")));
        }
        let mut seen = HashSet::new();
        let item = |(index, text): (usize, &String)| {
            let parsed = if seen.insert(text.clone()) {
                parse(text)
            } else {
                Err(Error::input(format!("`{text}` is repeated in `{key}`")).help("list it once"))
            };
            parsed.map_err(|error| self.source.blame(&[Field(key), Item(index)], error))
        };
        items.iter().enumerate().map(item).collect()
    }

    /// The same, where the word `own` stands for each application's own value.
    pub fn list_or_own<T: Value>(&self, key: &'static str, own: &str) -> Result<Vec<Option<T>>> {
        let parse =
            |text: &str| T::parse(text).map_err(|it| it.more_help(&format!("or write `{own}`")));
        self.list(key, own, |text| (text != own).then(|| parse(text)).transpose())
    }
}
