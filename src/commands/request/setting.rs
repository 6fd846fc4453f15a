//! Settings, each declared once for every front end.
//!
//! clap's derive would tie the requests to the command line, and serde's has no help or defaults to
//! show. So a small macro makes both the struct and its description.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::value::{Choices, Given, Value};
use crate::base::error::{Error, Result};

/// What a front end needs to know to offer a setting.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setting {
    /// Such as `link-capacity`.
    pub name: String,
    pub help: String,
    /// Such as `SECONDS`.
    pub value_name: Option<&'static str>,
    pub default: Option<String>,
    /// The heading of this setting and of those after it.
    pub opens: Option<&'static str>,
    /// The heading of this setting alone.
    pub listed_under: Option<&'static str>,
    pub is_positional: bool,
    pub is_required: bool,
    /// Whether one text may hold several values, with commas between.
    pub has_commas: bool,
    /// Whether several values may follow one flag.
    pub takes_several: bool,
    pub requires: Option<&'static str>,
    pub conflicts: &'static [&'static str],
    within: Option<RangeInclusive<u64>>,
    /// The rest follow from the field's type.
    pub is_switch: bool,
    pub is_repeated: bool,
    pub is_list: bool,
    pub is_path: bool,
    pub choices: Choices,
}

impl Setting {
    /// From a field's name and the lines of its doc comment.
    pub fn new(field: &str, help: &[&str]) -> Self {
        let help = help.iter().map(|line| line.trim()).join(" ");
        Self { name: field.replace('_', "-"), help, ..Default::default() }
    }

    pub fn value(self, name: &'static str) -> Self {
        Self { value_name: Some(name), ..self }
    }

    pub fn default(self, value: impl ToString) -> Self {
        Self { default: Some(value.to_string()), ..self }
    }

    pub fn opens(self, heading: &'static str) -> Self {
        Self { opens: Some(heading), ..self }
    }

    pub fn listed_under(self, heading: &'static str) -> Self {
        Self { listed_under: Some(heading), ..self }
    }

    pub fn positional(self) -> Self {
        Self { is_positional: true, ..self }
    }

    pub fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub fn commas(self) -> Self {
        Self { has_commas: true, ..self }
    }

    pub fn several(self) -> Self {
        Self { takes_several: true, ..self }
    }

    pub fn requires(self, other: &'static str) -> Self {
        Self { requires: Some(other), ..self }
    }

    pub fn conflicts(self, others: &'static [&'static str]) -> Self {
        Self { conflicts: others, ..self }
    }

    pub fn within(self, range: RangeInclusive<u64>) -> Self {
        Self { within: Some(range), ..self }
    }

    /// A switch that is off and an empty list ask for nothing.
    pub fn counts_as_given(&self, values: &[Given]) -> bool {
        let mut is_on = false;
        match self.is_switch {
            true => is_on.fill(self, values.to_vec()).is_ok() && is_on,
            false => !values.is_empty(),
        }
    }

    fn of_type<T: Value>(self) -> Self {
        Self { is_list: T::IS_LIST, is_path: T::IS_PATH, choices: T::choices(), ..self }
    }

    fn take<T: Value>(&self, given: Given) -> Result<T> {
        let whole = given.text().ok().and_then(|text| text.parse().ok());
        match (&self.within, whole) {
            (Some(range), Some(whole)) if !range.contains(&whole) => Err(Error::input(format!(
                "{whole} is out of range"
            ))
            .help(format!("give {} to {}", range.start(), range.end()))),
            _ => T::take(given),
        }
    }

    /// A list of values is one text, with commas between.
    fn take_one<T: Value>(&self, values: Vec<Given>) -> Result<T> {
        match <[Given; 1]>::try_from(values) {
            Ok([only]) => self.take(only),
            Err(all) if T::IS_LIST => {
                T::parse(&all.iter().map(Given::text).process_results(|mut it| it.join(","))?)
            }
            Err(all) => Err(Error::input(format!("it takes one value, and not {}", all.len()))),
        }
    }

    fn take_each<T: Value>(&self, values: Vec<Given>) -> Result<Vec<T>> {
        let parts = |given: Given| match given.text() {
            Ok(text) if self.has_commas => text.split(',').map(Given::from).collect(),
            _ => vec![given],
        };
        values.into_iter().flat_map(parts).map(|given| self.take(given)).collect()
    }
}

/// A field that takes values.
pub(crate) trait Slot {
    fn fill(&mut self, setting: &Setting, values: Vec<Given>) -> Result<()>;
}

pub(crate) type Visitor<'a> = &'a mut dyn FnMut(Setting, &mut dyn Slot);

/// One setting, or a group of them.
pub(crate) trait Field {
    fn initial(setting: Setting) -> Self;
    fn visit_as(&mut self, setting: Setting, visitor: Visitor<'_>);
}

impl Slot for bool {
    fn fill(&mut self, setting: &Setting, values: Vec<Given>) -> Result<()> {
        *self = match setting.take_one::<String>(values)?.to_lowercase().as_str() {
            "true" | "yes" | "on" => true,
            "false" | "no" | "off" => false,
            other => return Err(Error::input(format!("`{other}` is neither true nor false"))),
        };
        Ok(())
    }
}

impl Field for bool {
    fn initial(_: Setting) -> Self {
        false
    }

    fn visit_as(&mut self, setting: Setting, visitor: Visitor<'_>) {
        visitor(Setting { is_switch: true, ..setting }, self);
    }
}

impl<T: Value> Slot for T {
    fn fill(&mut self, setting: &Setting, values: Vec<Given>) -> Result<()> {
        setting.take_one(values).map(|value| *self = value)
    }
}

impl<T: Value> Field for T {
    /// A required path has no default, and starts empty.
    fn initial(setting: Setting) -> Self {
        T::parse(&setting.default.unwrap_or_default()).expect("a default is a valid value")
    }

    fn visit_as(&mut self, setting: Setting, visitor: Visitor<'_>) {
        visitor(setting.of_type::<T>(), self);
    }
}

impl<T: Value> Slot for Option<T> {
    fn fill(&mut self, setting: &Setting, values: Vec<Given>) -> Result<()> {
        setting.take_one(values).map(|value| *self = Some(value))
    }
}

impl<T: Value> Field for Option<T> {
    fn initial(_: Setting) -> Self {
        None
    }

    fn visit_as(&mut self, setting: Setting, visitor: Visitor<'_>) {
        visitor(setting.of_type::<T>(), self);
    }
}

impl<T: Value> Slot for Vec<T> {
    fn fill(&mut self, setting: &Setting, values: Vec<Given>) -> Result<()> {
        let is_empty = values.is_empty();
        *self =
            if is_empty { Self::initial(setting.clone()) } else { setting.take_each(values)? };
        Ok(())
    }
}

impl<T: Value> Field for Vec<T> {
    fn initial(setting: Setting) -> Self {
        setting.default.is_some().then(|| T::initial(setting)).into_iter().collect()
    }

    fn visit_as(&mut self, setting: Setting, visitor: Visitor<'_>) {
        visitor(Setting { is_repeated: true, ..setting.of_type::<T>() }, self);
    }
}

/// A struct of settings, which [`settings`] declares.
pub(crate) trait Settings {
    fn visit(&mut self, visitor: Visitor<'_>);

    /// Its settings, in the order of its fields.
    fn describe(&mut self) -> Vec<Setting> {
        let mut all = Vec::new();
        self.visit(&mut |setting, _| all.push(setting));
        all
    }

    /// Gives the setting called `name` its values. `None` if there is no such setting.
    fn fill(&mut self, name: &str, mut values: Vec<Given>) -> Option<Result<Setting>> {
        let mut filled = None;
        self.visit(&mut |setting, slot| {
            if setting.name == name {
                let outcome = slot.fill(&setting, std::mem::take(&mut values));
                filled = Some(outcome.map_err(|error| refusal(error, &setting)).map(|()| setting));
            }
        });
        filled
    }
}

/// Refuses a setting that is missing, lacks its partner, or excludes another that is `given`.
pub(crate) fn check_together(settings: &[Setting], given: &HashSet<String>) -> Result<()> {
    for Setting { name, is_required, requires, conflicts, help, .. } in settings {
        let (is_given, own) = (given.contains(name), in_words(name));
        if *is_required && !is_given {
            return Err(Error::input(format!("{own} is missing")).help(format!("give it: {help}")));
        }
        if let Some(other) = requires.filter(|&other| is_given && !given.contains(other)) {
            let hint =
                if other == "file" { "give one as the first argument" } else { "give that too" };
            return Err(Error::input(format!("{own} needs {}", in_words(other))).help(hint));
        }
        // Only the command line has `json`, and its parser refuses that pair itself.
        let mut conflicts = conflicts.iter().filter(|&&other| other != "json");
        if let Some(other) = conflicts.find(|&&other| is_given && given.contains(other)) {
            let problem = format!("{own} cannot be used with {}", in_words(other));
            return Err(Error::input(problem).help("keep one of them"));
        }
    }
    Ok(())
}

/// The two positional settings have no flag to be named by.
fn in_words(name: &str) -> String {
    match name {
        "file" => "a design".to_owned(),
        "plan" => "a plan".to_owned(),
        _ => format!("⟦{name}⟧"),
    }
}

/// Where a value's own error has no hint, the setting's help serves.
fn refusal(error: Error, setting: &Setting) -> Error {
    let subject = in_words(&setting.name);
    let error = error.within(&subject).of_setting(&setting.name);
    if error.mend().is_some() { error } else { error.help(format!("{subject}: {}", setting.help)) }
}

/// Declares a struct of settings.
///
/// A field's name is the setting's, its doc comment is the help, and its type says what it takes:
/// `bool` is a switch, `Vec` may be repeated, and another struct of settings is a group. The
/// methods of [`Setting`] may follow `=>`.
///
/// ```text
/// settings! {
///     struct Request {
///         input: InputSettings,
///         /// How many weak spots the text shows
///         top: usize => value("N").default(5),
///     }
/// }
/// ```
macro_rules! settings {
    (
        $(#[$attribute:meta])*
        struct $name:ident {$(
            $(#[doc = $help:literal])*
            $field:ident: $type:ty $(=> $($method:ident($($argument:expr)?)).+)?,
        )*}
    ) => {
        $(#[$attribute])*
        pub(crate) struct $name {$(pub $field: $type,)*}

        const _: () = {
            use $crate::commands::request::{Field, Setting, Settings, Visitor};

            fn described() -> std::vec::IntoIter<Setting> {
                let all: Vec<Setting> = vec![$(
                    Setting::new(stringify!($field), &[$($help),*])$($(.$method($($argument)?))+)?
                ),*];
                all.into_iter()
            }

            impl Default for $name {
                fn default() -> Self {
                    let _each = &mut described();
                    Self {$($field: Field::initial(_each.next().expect("it is described")),)*}
                }
            }

            impl Settings for $name {
                fn visit(&mut self, _visitor: Visitor<'_>) {
                    let _each = &mut described();
                    $(self.$field.visit_as(_each.next().expect("it is described"), _visitor);)*
                }
            }

            impl Field for $name {
                fn initial(_: Setting) -> Self {
                    Self::default()
                }

                fn visit_as(&mut self, _: Setting, visitor: Visitor<'_>) {
                    self.visit(visitor);
                }
            }
        };
    };
}

pub(crate) use settings;
