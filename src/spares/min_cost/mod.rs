//! The objectives that add up over switches, which a minimum-cost matching proves.

pub(super) mod bridges;
pub(super) mod matching;
pub(super) mod prices;
