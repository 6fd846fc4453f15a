//! Settings that are one of a few named values.

use super::error::{Error, Result};

/// A setting that files, plans and front ends all know by the same names.
pub(crate) trait Choice: Copy + PartialEq + 'static {
    /// What the setting is called in a message.
    const WHAT: &'static str;
    /// Each value with its name and what it means.
    const CHOICES: &'static [(Self, &'static str, &'static str)];
    /// Other names that are understood and not shown.
    const ALIASES: &'static [(Self, &'static str)] = &[];

    const IGNORES_CASE: bool = false;

    fn all() -> impl Iterator<Item = Self> {
        Self::CHOICES.iter().map(|choice| choice.0)
    }

    fn name(self) -> &'static str {
        let choice = Self::CHOICES.iter().find(|choice| choice.0 == self);
        choice.expect("every value is listed").1
    }

    fn named(name: &str) -> Result<Self> {
        let mut known =
            Self::all().map(|value| (value, value.name())).chain(Self::ALIASES.iter().copied());
        let found = known.find(|known| known.1 == name).map(|known| known.0);
        found.ok_or_else(|| Error::unknown(Self::WHAT, name, Self::all().map(Self::name)))
    }
}
