//! Tests that run the real binary. They are one program, so that it is linked once.

mod check_tables;
mod combinations;
mod design_file;
mod explore;
mod export;
mod faults;
mod guard;
mod hardware;
mod library;
mod limits;
mod manual;
mod multistage;
mod network_files;
mod networks;
mod overdue;
mod promises;
mod readers;
mod reference;
mod reliability;
mod resilience;
mod settings;
mod simulate;
mod spares;
mod support;
mod sweep;
mod tables;
