//! From the bytes of a table to its document.

use std::collections::HashSet;

use schemer_core::__internal::{Budget, StackFloor};
use schemer_core::{Error, ErrorKind, Result};

use super::document::JsonDocument;
use super::rebuild::RowPlan;
use super::table::{ARRAY, CellType, HAS_NULLS, HAS_ROOT_KEY, MARK, SEPARATOR, Scalar};
use crate::leb128::{Cursor, malformed};

/// The working memory that a column takes, besides the segments of its name.
const COLUMN_COST: usize = 128;

pub(super) fn read_table<'a>(table: &'a [u8], budget: &Budget<'_>) -> Result<JsonDocument<'a>> {
    let floor = StackFloor::new(budget.limits());
    let mut reader = TableReader { cursor: Cursor::new(table), budget, floor };
    let flags = reader.cursor.byte()?;
    let root_key = match flags & HAS_ROOT_KEY {
        0 => None,
        _ => Some(reader.cursor.prefixed_str()?),
    };
    let rows_at = reader.cursor.position();
    let row_count = usize::try_from(reader.cursor.unsigned()?).unwrap_or(usize::MAX);
    if row_count == 0 {
        return Err(malformed("a table must have a row", rows_at));
    }
    let is_list = root_key.is_some() || row_count > 1;
    let types = reader.types()?;
    let names = reader.names(&types, usize::from(is_list) + usize::from(root_key.is_some()))?;
    let plan = RowPlan::new(&names, budget, floor)?;
    let nulls = match flags & HAS_NULLS {
        0 => &[],
        _ => reader.bitmap(row_count.saturating_mul(types.len()))?,
    };
    budget.allocate(row_count, plan.row_cost()).map_err(|error| error.at(rows_at as u64))?;

    let mut rows = Vec::new();
    let mut cells = Vec::new();
    let mut counts = Vec::new();
    for row in 0..row_count {
        let locate = |error: Error| {
            let error = if is_list { error.in_item(row) } else { error };
            match root_key {
                Some(key) => error.in_field(key),
                None => error,
            }
        };
        cells.clear();
        for (column, &ty) in types.iter().enumerate() {
            let is_null = is_set(nulls, row * types.len() + column);
            let cell = if !is_null {
                reader.value(ty)
            } else if ty.nesting > 0 {
                Ok(JsonDocument::Array(Vec::new()))
            } else {
                Ok(JsonDocument::Null)
            };
            let in_column = |error| names[column].rsplit(SEPARATOR).fold(error, Error::in_field);
            cells.push(cell.map_err(|error| locate(in_column(error)))?);
        }
        rows.push(plan.build(&mut cells, &mut counts, budget, floor).map_err(locate)?);
    }
    reader.cursor.finish().map_err(|error| error.with_message("the table has bytes after its last cell".into()))?;
    Ok(match root_key {
        Some(key) => JsonDocument::Object(vec![(key, JsonDocument::Array(rows))]),
        None if is_list => JsonDocument::Array(rows),
        None => rows.swap_remove(0),
    })
}

fn is_set(bitmap: &[u8], index: usize) -> bool {
    bitmap.get(index / 8).is_some_and(|byte| byte >> (index % 8) & 1 == 1)
}

struct TableReader<'a, 'b> {
    cursor: Cursor<'a>,
    budget: &'b Budget<'b>,
    floor: StackFloor,
}

impl<'a> TableReader<'a, '_> {
    fn bitmap(&mut self, bits: usize) -> Result<&'a [u8]> {
        self.cursor.take(bits.div_ceil(8))
    }

    fn types(&mut self) -> Result<Vec<CellType>> {
        let count = self.cursor.length()?;
        self.budget.allocate(count, COLUMN_COST)?;
        let length = self.cursor.length()?;
        let start = self.cursor.position();
        let area = self.cursor.take(length)?;
        let mut nibbles = area.iter().flat_map(|byte| [byte & 0x0f, byte >> 4]).enumerate();
        let read = |_| {
            let mut nesting = 0;
            for (index, nibble) in &mut nibbles {
                match Scalar::from_nibble(nibble) {
                    Some(scalar) => return Ok(CellType { nesting, scalar }),
                    None if nibble == ARRAY => nesting += 1,
                    None => return Err(malformed("unknown column type", start + index / 2)),
                }
            }
            Err(malformed("the table has fewer types than columns", start + length))
        };
        (0..count).map(read).collect()
    }

    /// `depth` is the number of containers around a row.
    fn names(&mut self, types: &[CellType], depth: usize) -> Result<Vec<&'a str>> {
        let mut seen = HashSet::new();
        let read = |ty: &CellType| {
            let start = self.cursor.position() as u64;
            let name = self.cursor.prefixed_str()?;
            if !seen.insert(name) {
                return Err(Error::new(ErrorKind::DuplicateKey, "two columns have one name").at(start));
            }
            let path = name.trim_end_matches(MARK);
            let segments = path.matches(SEPARATOR).count() + usize::from(!path.is_empty());
            let levels = depth + segments + ty.nesting + usize::from(path != name);
            self.budget.limits().check_depth(levels).map_err(|error| error.at(start))?;
            Ok(name)
        };
        types.iter().map(read).collect()
    }

    fn value(&mut self, ty: CellType) -> Result<JsonDocument<'a>> {
        if ty.nesting == 0 {
            return self.scalar(ty.scalar);
        }
        self.floor.check(self.budget.limits())?;
        let count = usize::try_from(self.cursor.unsigned()?).unwrap_or(usize::MAX);
        let nulls = self.bitmap(count)?;
        self.budget.allocate(count, size_of::<JsonDocument<'_>>())?;
        let mut items = Vec::with_capacity(count);
        for index in 0..count {
            if is_set(nulls, index) {
                items.push(JsonDocument::Null);
            } else {
                items.push(self.value(ty.element()).map_err(|error| error.in_item(index))?);
            }
        }
        Ok(JsonDocument::Array(items))
    }

    fn scalar(&mut self, mut scalar: Scalar) -> Result<JsonDocument<'a>> {
        let cursor = &mut self.cursor;
        while scalar == Scalar::Any {
            let start = cursor.position();
            scalar = Scalar::from_nibble(cursor.byte()? & 0x0f)
                .ok_or_else(|| malformed("a value of mixed type has no valid tag", start))?;
        }
        Ok(match scalar {
            Scalar::U64 => JsonDocument::Unsigned(cursor.unsigned()?),
            Scalar::I64 => JsonDocument::signed(cursor.signed()?),
            Scalar::F64 => JsonDocument::Float(u64::from_le_bytes(cursor.array()?)),
            Scalar::String => JsonDocument::String(cursor.prefixed_str()?),
            Scalar::Bool => JsonDocument::Bool(cursor.byte()? != 0),
            Scalar::Null | Scalar::Any => JsonDocument::Null,
        })
    }
}
