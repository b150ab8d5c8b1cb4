//! What every command shares.

use std::fmt::Display;
use std::io::{self, Write};

use schemer_core::__internal::json::{ValuePrinter, ValueReader};
use schemer_core::{Limits, Options, Registry, Schema};

use crate::args::Cli;

/// Enough for the largest frames of a recursion in a debug build.
const STACK_PER_LEVEL: usize = 16 << 10;
const STACK_BASE: usize = 8 << 20;

pub struct Settings {
    pub options: Options,
    /// The standard hooks.
    pub registry: Registry,
    pub quiet: bool,
}

impl Settings {
    pub fn new(cli: &Cli) -> Self {
        let given = &cli.limits;
        let mut limits = Limits::new();
        if let Some(levels) = given.max_depth {
            limits = limits.with_depth(levels as usize);
        }
        if let Some(bytes) = given.max_memory {
            limits = limits.with_allocation(bytes);
        }
        if let Some(bytes) = given.max_block {
            limits = limits.with_frame(bytes);
        }
        if let Some(count) = given.max_empty_items {
            limits = limits.with_empty_items(count);
        }
        let limits = limits.with_stack(STACK_BASE + limits.depth() * STACK_PER_LEVEL);
        let registry = schemer_hooks::registry();
        Self { options: Options::new().with_limits(limits).with_registry(&registry), registry, quiet: cli.quiet }
    }

    pub fn limits(&self) -> &Limits {
        self.options.limits()
    }

    pub fn value_reader(&self, schema: &Schema) -> ValueReader {
        ValueReader::new(schema, &self.registry).with_limits(self.limits())
    }

    pub fn value_printer(&self, schema: &Schema) -> ValuePrinter {
        ValuePrinter::new(schema, &self.registry).with_limits(self.limits())
    }

    /// What the limits allow, and room for the frames outside a recursion.
    pub fn stack_size(&self) -> usize {
        self.limits().stack() + STACK_BASE
    }

    pub fn note(&self, text: impl Display) {
        if !self.quiet {
            let _ = writeln!(io::stderr(), "note: {text}");
        }
    }
}

/// As in `1 record` and `20,000 records`.
pub fn count(number: u64, noun: &str) -> String {
    let plural = if number == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", indicatif::HumanCount(number))
}
