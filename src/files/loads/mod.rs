//! The loads of tasks: which figure of a file they are, and whether each is valid.

pub(super) mod choice;
pub(super) mod design;
pub(super) mod nodes;
#[cfg(test)]
mod tests;
mod values;
