//! From nested rows to named cells.

use std::collections::HashMap;
use std::fmt::Write as _;

use schemer_core::__internal::Budget;
use schemer_core::Result;

use super::document::{Document, Members};
use super::table::{MARK, SEPARATOR};
use super::write::TypeSeen;

/// Which constructs may be used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Those that base-d's encoder uses.
    BaseD,
    /// Also arrays of arrays in one cell, and columns that only keep an object in being.
    Extended,
}

/// A table before its columns have types and an order.
#[derive(Default)]
pub(super) struct Flat<'d> {
    /// Each name and its number. Columns are numbered as they are met.
    pub columns: HashMap<String, usize>,
    /// Each row's cells that are not null, with their columns' numbers.
    pub rows: Vec<Vec<(usize, &'d Document<'d>)>>,
}

pub(super) fn flatten<'d>(rows: &'d [Document<'d>], style: Style, budget: &Budget<'_>) -> Result<Flat<'d>> {
    let mut walk = Walk { flat: Flat::default(), cells: Vec::new(), path: String::new(), style, budget };
    for row in rows {
        walk.value(row, Place::Row)?;
        let next = Vec::with_capacity(walk.cells.len());
        walk.flat.rows.push(std::mem::replace(&mut walk.cells, next));
    }
    Ok(walk.flat)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Row,
    Element,
    /// Under the empty key of a row or an element.
    Unnamed,
    Member,
}

struct Walk<'d, 'b> {
    flat: Flat<'d>,
    cells: Vec<(usize, &'d Document<'d>)>,
    path: String,
    style: Style,
    budget: &'b Budget<'b>,
}

impl<'d> Walk<'d, '_> {
    fn value(&mut self, value: &'d Document<'d>, place: Place) -> Result<()> {
        match value {
            Document::Object(members) => self.object(members, place),
            Document::Array(items) if !self.fits_one_cell(value, items) => self.marked_array(items, place),
            _ => self.cell("", value),
        }
    }

    fn fits_one_cell(&self, array: &Document<'_>, items: &[Document<'_>]) -> bool {
        match self.style {
            Style::BaseD => !items.iter().any(|item| matches!(item, Document::Array(_) | Document::Object(_))),
            Style::Extended => TypeSeen::default().add(array),
        }
    }

    fn object(&mut self, members: &'d Members<'d>, place: Place) -> Result<()> {
        let opens_scope = matches!(place, Place::Row | Place::Element);
        let start = self.path.len();
        for (key, value) in members {
            if place != Place::Row {
                self.path.push(SEPARATOR);
            }
            self.path.push_str(key);
            let unnamed = opens_scope && key.is_empty();
            self.value(value, if unnamed { Place::Unnamed } else { Place::Member })?;
            self.path.truncate(start);
        }
        match (self.style, place, &members[..]) {
            (Style::BaseD, ..) | (.., [("", Document::Object(_))]) => Ok(()),
            // An element drops its null cells, and is then an empty object.
            (_, Place::Element, []) => self.cell("჻x", &Document::Null),
            // A hidden second entry stops a lone empty key from being unwrapped.
            (_, Place::Row, [("", _)]) => self.cell("჻x", &Document::Null),
            (_, Place::Element, [("", _)]) => self.cell("჻჻x", &Document::Bool(true)),
            _ => Ok(()),
        }
    }

    fn marked_array(&mut self, items: &'d [Document<'d>], place: Place) -> Result<()> {
        self.cell(MARK, &Document::Null)?;
        let start = self.path.len();
        for (index, item) in items.iter().enumerate() {
            if matches!(place, Place::Element | Place::Member) {
                self.path.push(SEPARATOR);
            }
            // Writing to a `String` cannot fail.
            let _ = write!(self.path, "{index}");
            self.value(item, Place::Element)?;
            self.path.truncate(start);
        }
        Ok(())
    }

    fn cell(&mut self, suffix: &str, value: &'d Document<'d>) -> Result<()> {
        let start = self.path.len();
        self.path.push_str(suffix);
        // Each name repeats the keys above it, so a small document can ask for a great deal.
        self.budget.allocate(self.path.len(), 1)?;
        let columns = &mut self.flat.columns;
        let column = columns.get(&self.path).copied().unwrap_or_else(|| {
            columns.insert(self.path.clone(), columns.len());
            columns.len() - 1
        });
        if !value.is_null() {
            self.cells.push((column, value));
        }
        self.path.truncate(start);
        Ok(())
    }
}
