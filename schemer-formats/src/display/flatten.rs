//! From nested rows to named cells.

use std::collections::HashMap;
use std::fmt::Write as _;

use schemer_core::__internal::Budget;
use schemer_core::Result;

use super::document::{JsonDocument, Members};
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
    pub rows: Vec<Vec<(usize, &'d JsonDocument<'d>)>>,
}

pub(super) fn flatten<'d>(rows: &'d [JsonDocument<'d>], style: Style, budget: &Budget<'_>) -> Result<Flat<'d>> {
    let mut flattener = Flattener { flat: Flat::default(), cells: Vec::new(), path: String::new(), style, budget };
    for row in rows {
        flattener.value(row, Position::Row)?;
        let next = Vec::with_capacity(flattener.cells.len());
        flattener.flat.rows.push(std::mem::replace(&mut flattener.cells, next));
    }
    Ok(flattener.flat)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Row,
    Element,
    /// Under the empty key of a row or an element.
    Unnamed,
    Member,
}

struct Flattener<'d, 'b> {
    flat: Flat<'d>,
    cells: Vec<(usize, &'d JsonDocument<'d>)>,
    path: String,
    style: Style,
    budget: &'b Budget<'b>,
}

impl<'d> Flattener<'d, '_> {
    fn value(&mut self, value: &'d JsonDocument<'d>, position: Position) -> Result<()> {
        match value {
            JsonDocument::Object(members) => self.object(members, position),
            JsonDocument::Array(items) if !self.fits_one_cell(value, items) => self.marked_array(items, position),
            _ => self.cell("", value),
        }
    }

    fn fits_one_cell(&self, array: &JsonDocument<'_>, items: &[JsonDocument<'_>]) -> bool {
        match self.style {
            Style::BaseD => !items.iter().any(|item| matches!(item, JsonDocument::Array(_) | JsonDocument::Object(_))),
            Style::Extended => TypeSeen::default().add(array),
        }
    }

    fn object(&mut self, members: &'d Members<'d>, position: Position) -> Result<()> {
        let opens_scope = matches!(position, Position::Row | Position::Element);
        let start = self.path.len();
        for (key, value) in members {
            if position != Position::Row {
                self.path.push(SEPARATOR);
            }
            self.path.push_str(key);
            let unnamed = opens_scope && key.is_empty();
            self.value(value, if unnamed { Position::Unnamed } else { Position::Member })?;
            self.path.truncate(start);
        }
        match (self.style, position, &members[..]) {
            (Style::BaseD, ..) | (.., [("", JsonDocument::Object(_))]) => Ok(()),
            // An element drops its null cells, and is then an empty object.
            (_, Position::Element, []) => self.cell("჻x", &JsonDocument::Null),
            // A hidden second entry stops a lone empty key from being unwrapped.
            (_, Position::Row, [("", _)]) => self.cell("჻x", &JsonDocument::Null),
            (_, Position::Element, [("", _)]) => self.cell("჻჻x", &JsonDocument::Bool(true)),
            _ => Ok(()),
        }
    }

    fn marked_array(&mut self, items: &'d [JsonDocument<'d>], position: Position) -> Result<()> {
        self.cell(MARK, &JsonDocument::Null)?;
        let start = self.path.len();
        for (index, item) in items.iter().enumerate() {
            if matches!(position, Position::Element | Position::Member) {
                self.path.push(SEPARATOR);
            }
            // Writing to a `String` cannot fail.
            let _ = write!(self.path, "{index}");
            self.value(item, Position::Element)?;
            self.path.truncate(start);
        }
        Ok(())
    }

    fn cell(&mut self, suffix: &str, value: &'d JsonDocument<'d>) -> Result<()> {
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
