//! Reading arrays by column.
//!
//! A group of columns is first unpacked in the reader's own widths, so resolution costs nothing for
//! each row. Rows are then built from it.

mod cell;
mod converted;
mod unpack;
mod values;

use core::iter::Enumerate;

pub use self::values::read_resolved;
use super::planned::run_value;
use crate::codec::input::{Collect, Feed, Target};
use crate::dynamic::columns::read::read_dynamic;
use crate::dynamic::elements_of;
use crate::error::mismatch;
use crate::plan::{Link, Plan};
use crate::schema::model::Kind;
use crate::wire::columns::Groups;
use crate::wire::{Place, Reader};
use crate::{Error, Result, Value};

/// Reads an array that is in the collector's own schema.
pub fn read_own<'de>(reader: &mut Reader<'_, 'de>, place: Place, collector: &mut impl Collect<'de>) -> Result<()> {
    let plan = collector.element_plan()?;
    read_unpacked(reader, place, &plan, &plan.root, collector)
}

/// Reads an array whose elements resolve through `link`.
#[inline(never)]
pub fn read<'de>(
    reader: &mut Reader<'_, 'de>,
    place: Place,
    plan: &Plan,
    link: &Link,
    collector: &mut impl Collect<'de>,
) -> Result<()> {
    if !plan.reshapes_unknown {
        return read_unpacked(reader, place, plan, link, collector);
    }
    // A column of converted values has no place for what is unknown, but a row does.
    let array = read_dynamic(reader, place, plan.writer.graph(), link.writer)?;
    let items = elements_of(&Kind::Variant, &array)?;
    collector.layout().check_len(items.len())?;
    collector.reserve(items.len(), reader.context())?;
    collector.items(items.len(), ValueFeed { reader, plan, link, items: items.iter().enumerate() })
}

struct ValueFeed<'a, 'r, 'de> {
    reader: &'a Reader<'r, 'de>,
    plan: &'a Plan,
    link: &'a Link,
    items: Enumerate<core::slice::Iter<'a, Value>>,
}

impl<'de> Feed<'de> for ValueFeed<'_, '_, 'de> {
    fn next<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        let (index, value) = self.items.next().ok_or_else(mismatch)?;
        run_value(self.reader, self.plan, self.link, value, target).map_err(|error| error.in_item(index))
    }
}

#[inline(never)]
fn read_unpacked<'de>(
    reader: &mut Reader<'_, 'de>,
    place: Place,
    plan: &Plan,
    link: &Link,
    collector: &mut impl Collect<'de>,
) -> Result<()> {
    let groups = Groups::open(reader, place)?;
    collector.layout().check_len(groups.count)?;
    collector.reserve(groups.count, reader.context())?;
    groups.each(reader, &mut |reader, first, rows| {
        let context = reader.context();
        let before = context.budget.memory_left();
        let mut column = cell::Column::default();
        unpack::column(reader, plan, link, rows, &mut column).map_err(Error::in_any_item)?;
        let working_memory = before.saturating_sub(context.budget.memory_left());
        cell::collect(&mut column, rows, context, collector).map_err(|error| error.after_items(first as u64))?;
        context.budget.release(working_memory);
        Ok(())
    })
}
