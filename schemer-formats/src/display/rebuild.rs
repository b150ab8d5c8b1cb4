//! From a row of named cells to nested objects and arrays.
//!
//! The names are taken apart once, into a [`RowPlan`]. A *scope* is the row or one element of a marked
//! array: names are relative to it, and within an element null cells count as absent.

use std::collections::BTreeMap;
use std::mem::take;
use std::ops::Range;

use schemer_core::__internal::{Budget, StackFloor};
use schemer_core::Result;

use super::document::{JsonDocument, Members};
use super::table::{MARK, SEPARATOR};

/// The memory that a member of an object takes, besides its key.
const MEMBER_COST: usize = size_of::<(&str, JsonDocument<'_>)>();

pub(super) struct RowPlan<'a> {
    slots: Vec<KeySlot<'a>>,
    /// The columns that hold data, ordered so that those of each element are together.
    order: Vec<usize>,
    row_cost: usize,
}

/// A key of an object. Its value is its array of `elements` if it has one, or else the cell of its
/// `column`, or else an object of its `children`.
#[derive(Default)]
struct KeySlot<'a> {
    key: &'a str,
    elements: Option<Vec<Element<'a>>>,
    column: Option<usize>,
    children: Vec<KeySlot<'a>>,
}

struct Element<'a> {
    index: usize,
    /// Its columns, as positions in [`RowPlan::order`].
    span: Range<usize>,
    slots: Vec<KeySlot<'a>>,
}

/// What is left of a column's name.
#[derive(Clone, Copy)]
struct NameRest<'a> {
    /// None once every segment has been used.
    rest: Option<&'a str>,
    /// None for a marker: a column that holds no data, and only says that its name is an array.
    column: Option<usize>,
}

impl<'a> NameRest<'a> {
    fn next_segment(self) -> Option<(&'a str, Self)> {
        let mut parts = self.rest?.splitn(2, SEPARATOR);
        Some((parts.next()?, Self { rest: parts.next(), ..self }))
    }
}

impl<'a> RowPlan<'a> {
    pub fn new(names: &[&'a str], budget: &Budget<'_>, floor: StackFloor) -> Result<Self> {
        let entry = |(column, name): (usize, &&'a str)| NameRest {
            rest: Some(name.trim_end_matches(MARK)),
            column: (!name.ends_with(MARK)).then_some(column),
        };
        let mut planner =
            Planner { order: Vec::new(), row_cost: (names.len() + 1) * size_of::<JsonDocument<'_>>(), budget, floor };
        let slots = planner.scope(names.iter().enumerate().map(entry).collect())?;
        Ok(Self { slots, order: planner.order, row_cost: planner.row_cost })
    }

    /// A bound on the work and memory of one row, printed keys included, but not its arrays.
    pub fn row_cost(&self) -> usize {
        self.row_cost
    }

    /// Moves `cells` into a row. `counts` is working space.
    pub fn build(
        &self,
        cells: &mut [JsonDocument<'a>],
        counts: &mut Vec<usize>,
        budget: &Budget<'_>,
        floor: StackFloor,
    ) -> Result<JsonDocument<'a>> {
        counts.clear();
        counts.push(0);
        let mut count = 0;
        for &column in &self.order {
            count += usize::from(!cells[column].is_null());
            counts.push(count);
        }
        Row { cells, counts, budget, floor }.scope(&self.slots, true)
    }
}

struct Planner<'b> {
    order: Vec<usize>,
    row_cost: usize,
    budget: &'b Budget<'b>,
    floor: StackFloor,
}

impl Planner<'_> {
    fn scope<'a>(&mut self, mut entries: Vec<NameRest<'a>>) -> Result<Vec<KeySlot<'a>>> {
        let elements = self.elements(&mut entries, Some(""))?;
        let mut slots = self.slots(entries)?;
        if elements.is_some() {
            if slots.first().is_none_or(|slot| !slot.key.is_empty()) {
                slots.insert(0, KeySlot::default());
            }
            slots[0].elements = elements;
        }
        Ok(slots)
    }

    fn slots<'a>(&mut self, entries: Vec<NameRest<'a>>) -> Result<Vec<KeySlot<'a>>> {
        self.floor.check(self.budget.limits())?;
        let groups = group(entries);
        self.budget.allocate(groups.len(), size_of::<KeySlot<'_>>())?;
        let mut slots = Vec::with_capacity(groups.len());
        for (key, mut entries) in groups {
            self.row_cost += MEMBER_COST + key.len();
            let own = entries.iter().filter(|entry| entry.rest.is_none());
            let start = self.order.len();
            self.order.extend(own.filter_map(|entry| entry.column));
            slots.push(KeySlot {
                key,
                column: self.order[start..].last().copied(),
                elements: self.elements(&mut entries, None)?,
                children: self.slots(entries)?,
            });
        }
        Ok(slots)
    }

    /// If a marker has the name `marked`, takes it and its array's members out of `entries`.
    fn elements<'a>(
        &mut self,
        entries: &mut Vec<NameRest<'a>>,
        marked: Option<&str>,
    ) -> Result<Option<Vec<Element<'a>>>> {
        self.floor.check(self.budget.limits())?;
        let before = entries.len();
        entries.retain(|entry| entry.column.is_some() || entry.rest != marked);
        if entries.len() == before {
            return Ok(None);
        }
        let mut elements = Vec::new();
        for (index, members) in take_indexed(entries) {
            self.budget.allocate(1, size_of::<Element<'_>>())?;
            self.row_cost += size_of::<usize>();
            let start = self.order.len();
            let slots = self.scope(members)?;
            elements.push(Element { index, span: start..self.order.len(), slots });
        }
        Ok(Some(elements))
    }
}

fn group(entries: Vec<NameRest<'_>>) -> BTreeMap<&str, Vec<NameRest<'_>>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (key, entry) in entries.into_iter().filter_map(NameRest::next_segment) {
        groups.entry(key).or_default().push(entry);
    }
    groups
}

/// Takes out the entries whose next segment is an index, named relative to their element.
fn take_indexed<'a>(entries: &mut Vec<NameRest<'a>>) -> BTreeMap<usize, Vec<NameRest<'a>>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    entries.retain(|entry| {
        let indexed = entry.next_segment().and_then(|(key, entry)| Some((key.parse().ok()?, entry)));
        if let Some((index, entry)) = indexed {
            groups.entry(index).or_default().push(NameRest { rest: entry.rest.or(Some("")), ..entry });
        }
        indexed.is_none()
    });
    entries.shrink_to_fit();
    groups
}

struct Row<'r, 'a> {
    cells: &'r mut [JsonDocument<'a>],
    /// How many cells are not null before each position in [`RowPlan::order`].
    counts: &'r [usize],
    budget: &'r Budget<'r>,
    floor: StackFloor,
}

impl<'a> Row<'_, 'a> {
    fn scope(&mut self, slots: &[KeySlot<'a>], keep_nulls: bool) -> Result<JsonDocument<'a>> {
        let unnamed = slots
            .first()
            .filter(|slot| slot.key.is_empty() && (slot.elements.is_some() || self.cell(slot, keep_nulls).is_some()));
        let mut members = self.members(slots, keep_nulls)?;
        // A lone entry with no name is the value itself, unless it hides another entry.
        if let (Some(slot), [(_, value)]) = (unnamed, &mut members[..])
            && self.members(&slot.children, keep_nulls)?.is_empty()
        {
            return Ok(take(value));
        }
        Ok(JsonDocument::Object(members))
    }

    /// The slot's own column, if it counts in this row.
    fn cell(&self, slot: &KeySlot<'_>, keep_nulls: bool) -> Option<usize> {
        slot.column.filter(|&column| keep_nulls || !self.cells[column].is_null())
    }

    fn members(&mut self, slots: &[KeySlot<'a>], keep_nulls: bool) -> Result<Members<'a>> {
        self.floor.check(self.budget.limits())?;
        let mut members = Vec::with_capacity(slots.len());
        for slot in slots {
            let array = match &slot.elements {
                Some(elements) => self.array(elements, keep_nulls).map_err(|error| error.in_field(slot.key))?,
                None => None,
            };
            let value = match (array, self.cell(slot, keep_nulls)) {
                (Some(items), _) => JsonDocument::Array(items),
                (None, Some(column)) => take(&mut self.cells[column]),
                _ if slot.elements.is_some() => JsonDocument::Array(Vec::new()),
                _ => match self.members(&slot.children, keep_nulls)? {
                    children if children.is_empty() => continue,
                    children => JsonDocument::Object(children),
                },
            };
            members.push((slot.key, value));
        }
        Ok(members)
    }

    /// None if no element has a cell that counts.
    fn array(&mut self, elements: &[Element<'a>], keep_nulls: bool) -> Result<Option<Vec<JsonDocument<'a>>>> {
        let mut array: Option<Vec<_>> = None;
        for Element { index, span, slots } in elements {
            let count = if keep_nulls { span.len() } else { self.counts[span.end] - self.counts[span.start] };
            let unnamed = slots.first().filter(|slot| slot.key.is_empty());
            let item = match (count, unnamed.and_then(|slot| self.cell(slot, keep_nulls))) {
                (0, _) => continue,
                (1, Some(column)) => take(&mut self.cells[column]),
                _ => self.scope(slots, false)?,
            };
            let items = array.get_or_insert_default();
            self.budget.allocate((index - items.len()).saturating_add(1), size_of::<JsonDocument<'_>>())?;
            items.resize_with(*index, JsonDocument::default);
            items.push(item);
        }
        if let Some(items) = &mut array {
            while items.pop_if(|item| item.is_null() || item.is_empty_object()).is_some() {}
        }
        Ok(array)
    }
}
