//! Reading a map as an object, whose fields take the values of their keys.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::Visit;
use crate::codec::input::Input;
use crate::dynamic::{skip, with_schema, wrong_kind};
use crate::error::mismatch;
use crate::plan::{FRONTIER, ObjectOp};
use crate::read::row::Row;
use crate::read::value::{read_value, read_variant};
use crate::schema::model::{Kind, Layout, Name};
use crate::wire::build::reserve;
use crate::wire::{Place, Reader, Runs, Shape};
use crate::{Result, Value};

/// The mark of a field whose key the map lacks.
pub(super) const NO_KEY: u64 = u64::MAX;

/// A map's entry whose value has been skipped.
struct PassedEntry<'de> {
    key: Cow<'de, str>,
    value_offset: u64,
    /// What skipping the value counted. That is taken back if the value is read after all.
    empty_items: u64,
}

impl<'r> Visit<'_, 'r> {
    /// Passes over a map, marking the value of each field's key.
    pub(super) fn scan_map(&mut self, reader: &mut Reader<'r, '_>, op: &ObjectOp) -> Result<()> {
        let start = reader.offset();
        let budget = &reader.context().budget;
        let &Kind::Map { value, .. } = self.plan.kinds(self.step).0 else {
            return Err(mismatch());
        };
        let (entries, _held) = budget.scratch(|| self.pass_entries(reader))?;
        self.set_mark(reader, FRONTIER, reader.offset());
        let keys = entries.iter().map(|entry| &*entry.key);
        let sources = op.assign_keys(keys).map_err(|error| error.at(start))?;

        let mut entries: Vec<_> = entries.into_iter().map(Some).collect();
        let return_to = |entry: &PassedEntry<'_>| {
            budget.set_empty_items(budget.empty_items() - entry.empty_items);
            entry.value_offset
        };
        for (field, source) in sources.into_iter().enumerate() {
            let entry = source.and_then(|nth| entries[nth].take());
            self.set_mark(reader, 1 + field, entry.as_ref().map_or(NO_KEY, return_to));
        }
        if op.keeps_unknown {
            let schema = self.plan.writer.part(value);
            for entry in entries.into_iter().flatten() {
                reader.seek(return_to(&entry))?;
                budget.allocate(1, size_of::<(Name, Value)>() + entry.key.len())?;
                let value = read_value(reader, &schema, value, Place::Alone)?;
                self.extras
                    .get_or_insert_default()
                    .0
                    .push(((*entry.key).into(), with_schema(&schema, value, 0, budget)?));
            }
        }
        Ok(())
    }

    fn pass_entries<'de>(&self, reader: &mut Reader<'r, 'de>) -> Result<Vec<PassedEntry<'de>>> {
        let graph = self.plan.writer.graph();
        let context = reader.context();
        let &Kind::Map { key, value, blocks } = graph.kind(self.step.writer) else {
            return Err(mismatch());
        };
        let shape = Shape::entry(graph.shape(key), graph.shape(value));
        let mut runs = Runs::open(reader, self.place, Layout::of_map(blocks), shape)?;
        let mut entries = Vec::new();
        while let Some(count) = runs.next(reader)? {
            context.allocate(count, size_of::<PassedEntry<'_>>())?;
            reserve(&mut entries, count)?;
            runs.each(reader, |reader, _| {
                let key = read_key(reader, graph.bare(key.node))?;
                let value_offset = reader.offset();
                let counted = context.budget.empty_items();
                skip(reader, graph, value, Place::Alone)?;
                entries.push(PassedEntry { key, value_offset, empty_items: context.budget.empty_items() - counted });
                Ok(())
            })?;
        }
        Ok(entries)
    }
}

/// Reads a map's key, which is a string or a variant that holds one.
fn read_key<'de>(reader: &mut Reader<'_, 'de>, kind: &Kind) -> Result<Cow<'de, str>> {
    if let Kind::String { length } = kind {
        return Row::alone(reader).lend_text(*length);
    }
    match read_variant(reader)?.into_untyped() {
        Value::String(text) => Ok(Cow::Owned(text)),
        other => Err(wrong_kind(&other, &Kind::String { length: None })),
    }
}
