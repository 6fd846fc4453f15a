//! Lets clap read the library's named settings, which know nothing of it.

use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::choice::Choice;
use crate::design::Recovery;
use crate::files::{Decimal, Format};
use crate::mapping::Strategy;
use crate::network::Topology;
use crate::reliability::Notation;
use crate::reports::multistage::Curve;
use crate::spares::{Objective, SpareMethod};
use crate::spelling::Spelling;

fn possible_value<T: Choice>(value: T) -> Option<PossibleValue> {
    let &(_, name, meaning) = T::CHOICES.iter().find(|choice| choice.0 == value)?;
    let aliases = T::ALIASES.iter().filter(|alias| alias.0 == value).map(|alias| alias.1);
    let value = PossibleValue::new(name).aliases(aliases);
    Some(if meaning.is_empty() { value } else { value.help(Spelling::Flags.of(meaning)) })
}

macro_rules! flag_values {
    ($($choice:ty),*) => {$(
        impl ValueEnum for $choice {
            fn value_variants<'a>() -> &'a [Self] {
                static ALL: LazyLock<Vec<$choice>> = LazyLock::new(|| <$choice>::all().collect());
                &ALL
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                possible_value(*self)
            }
        }
    )*};
}

flag_values!(
    crate::design::Switching,
    Curve,
    Decimal,
    Format,
    Notation,
    Objective,
    Recovery,
    SpareMethod,
    Strategy,
    Topology
);
