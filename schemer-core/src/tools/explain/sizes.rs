//! How many bytes each field takes.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt::Arguments;
use core::ops::Range;

use super::{Observer, PathStep, Tour};
use crate::file::Block;
use crate::schema::model::Name;
use crate::{Options, Result, Schema};

/// A recursive type has any number of paths. Past these bounds, bytes count toward the parent.
const MAX_DEPTH: usize = 12;
const MAX_FIELDS: usize = 1 << 16;

/// The bytes of one field, or case, in all the records.
#[derive(Clone, Debug)]
pub struct FieldSize {
    /// Empty for the record itself.
    pub name: Name,
    /// How many fields enclose it, the record included.
    pub depth: usize,
    /// With those of the fields inside it. A bit map counts toward its object.
    pub bytes: u64,
}

/// Adds up blocks of one schema.
#[derive(Debug)]
pub struct FieldSizes {
    /// Each field comes after its parent, and counts only its own bytes.
    fields: Vec<FieldSize>,
    /// From a parent and a position in it.
    children: BTreeMap<(usize, usize), usize>,
    open: Vec<usize>,
}

impl Default for FieldSizes {
    fn default() -> Self {
        Self {
            fields: vec![FieldSize { name: Name::default(), depth: 0, bytes: 0 }],
            children: BTreeMap::new(),
            open: Vec::new(),
        }
    }
}

impl FieldSizes {
    /// Counts a block, given its expanded payload.
    pub fn add(&mut self, block: &Block, bytes: &[u8], schema: &Schema, options: &Options) -> Result<()> {
        Tour::new(self, false).block(block, bytes, schema, options)
    }

    /// The record, and then each field before those inside it, in the schema's order.
    pub fn finish(mut self) -> Vec<FieldSize> {
        for (&(parent, _), &child) in self.children.iter().rev() {
            self.fields[parent].bytes += self.fields[child].bytes;
        }
        let mut listed = Vec::new();
        let mut pending = vec![0];
        while let Some(field) = pending.pop() {
            listed.push(self.fields[field].clone());
            let inside = self.children.range((field, 0)..(field + 1, 0));
            pending.extend(inside.rev().map(|(_, &child)| child));
        }
        listed
    }

    fn current(&self) -> usize {
        self.open.last().copied().unwrap_or(0)
    }

    fn child(&mut self, position: usize, name: &str) -> usize {
        let parent = self.current();
        let depth = self.fields[parent].depth + 1;
        if let Some(&known) = self.children.get(&(parent, position)) {
            return known;
        }
        if depth > MAX_DEPTH || self.fields.len() == MAX_FIELDS {
            return parent;
        }
        self.children.insert((parent, position), self.fields.len());
        self.fields.push(FieldSize { name: name.into(), depth, bytes: 0 });
        self.fields.len() - 1
    }
}

impl Observer for FieldSizes {
    fn enter(&mut self, step: PathStep<'_>) {
        let field = match step {
            PathStep::Member(position, name) => self.child(position, name),
            PathStep::Item(_) => self.current(),
            PathStep::Key => self.child(0, "(keys)"),
            PathStep::Value => self.child(1, "(values)"),
        };
        self.open.push(field);
    }

    fn leave(&mut self) {
        self.open.pop();
    }

    fn span(&mut self, bytes: Range<usize>, _: Arguments<'_>) -> Result<()> {
        let field = self.current();
        self.fields[field].bytes += bytes.len() as u64;
        Ok(())
    }
}
