//! The network as hardware: what its Verilog is made of, what that costs, and its registers.
//!
//! The Verilog itself is in `rtl/`, the routine for the chip in `firmware/`, and the bench in
//! `bench/`. `reports::verilog` writes them out, with a top for one design.

mod area;
mod blueprint;
mod power;
mod registers;
#[cfg(test)]
mod tests;

pub(crate) use area::{Area, ITEMS};
pub(crate) use blueprint::{Blueprint, SwitchKind};
pub(crate) use power::{Power, PowerConstants};
pub(crate) use registers::{RegisterMap, Registers};
