//! From named cells to the bytes of a table.

use std::iter::repeat_n;

use super::document::JsonDocument;
use super::flatten::Flat;
use super::table::{ARRAY, CellType, HAS_NULLS, HAS_ROOT_KEY, MARK, Scalar};
use crate::leb128::{write_prefixed, write_signed, write_unsigned};

/// The narrowest type that holds some values.
#[derive(Clone, Copy, Default)]
pub(super) struct TypeSeen {
    /// The most arrays around any place.
    nesting: usize,
    /// Set by the first value that is neither an array nor null, which fixes `nesting`.
    scalar: Option<Scalar>,
    beyond_i64: bool,
}

impl TypeSeen {
    /// False if no type holds this value and the earlier ones.
    pub fn add(&mut self, value: &JsonDocument<'_>) -> bool {
        self.add_at(value, 0)
    }

    fn add_at(&mut self, value: &JsonDocument<'_>, depth: usize) -> bool {
        match value {
            JsonDocument::Null => true,
            JsonDocument::Object(_) => false,
            JsonDocument::Array(_) if self.scalar.is_some() && depth >= self.nesting => false,
            JsonDocument::Array(items) => {
                self.nesting = self.nesting.max(depth + 1);
                items.iter().all(|item| self.add_at(item, depth + 1))
            }
            _ => {
                self.beyond_i64 |= matches!(value, JsonDocument::Unsigned(n) if i64::try_from(*n).is_err());
                self.scalar = Some(match (self.scalar, Scalar::of(value)) {
                    (None, new) => new,
                    (Some(old), new) if old == new => old,
                    (Some(Scalar::U64 | Scalar::I64), Scalar::U64 | Scalar::I64) if !self.beyond_i64 => Scalar::I64,
                    _ => Scalar::Any,
                });
                depth == self.nesting
            }
        }
    }

    fn finish(self) -> CellType {
        CellType { nesting: self.nesting, scalar: self.scalar.unwrap_or(Scalar::Null) }
    }
}

/// None if a column's values share no type, or if so many cells are absent that the null bitmap
/// would be quadratic in the size of the document.
pub(super) fn write_table(root_key: Option<&str>, mut flat: Flat<'_>) -> Option<Vec<u8>> {
    let row_count = flat.rows.len();
    let column_count = flat.columns.len();
    let cell_count = row_count.saturating_mul(column_count);
    let filled: usize = flat.rows.iter().map(Vec::len).sum();
    if cell_count > (1 << 22) + 256 * (filled + row_count + column_count) {
        return None;
    }

    // base-d sorts the names, except those of a document that is its own single row.
    let sorted = root_key.is_some() || row_count > 1;
    let mut columns: Vec<(String, usize)> = flat.columns.into_iter().collect();
    columns.sort_unstable_by(|(a, a_number), (b, b_number)| {
        let markers_last = a.ends_with(MARK).cmp(&b.ends_with(MARK));
        markers_last.then_with(|| if sorted { a.cmp(b) } else { a_number.cmp(b_number) })
    });
    let mut positions = vec![0; column_count];
    for (position, &(_, number)) in columns.iter().enumerate() {
        positions[number] = position;
    }

    let mut seen = vec![TypeSeen::default(); column_count];
    for cells in &mut flat.rows {
        for (column, _) in cells.iter_mut() {
            *column = positions[*column];
        }
        cells.sort_by_key(|&(column, _)| column);
        // Keys that hold the separator can meet in one column. Reading back finds the loss.
        cells.dedup_by_key(|&mut (column, _)| column);
        if !cells.iter().all(|&(column, value)| seen[column].add(value)) {
            return None;
        }
    }
    let types: Vec<CellType> = seen.into_iter().map(TypeSeen::finish).collect();

    let has_nulls = flat.rows.iter().any(|cells| cells.len() < column_count);
    let mut out = vec![if has_nulls { HAS_NULLS } else { 0 }];
    if let Some(key) = root_key {
        out[0] |= HAS_ROOT_KEY;
        write_prefixed(&mut out, key.as_bytes());
    }
    write_unsigned(&mut out, row_count as u64);
    write_unsigned(&mut out, column_count as u64);
    write_prefixed(&mut out, &type_area(&types));
    for (name, _) in &columns {
        write_prefixed(&mut out, name.as_bytes());
    }
    if has_nulls {
        let present = flat
            .rows
            .iter()
            .enumerate()
            .flat_map(|(row, cells)| cells.iter().map(move |(column, _)| row * column_count + column));
        write_nulls(&mut out, cell_count, present);
    }
    for &(column, value) in flat.rows.iter().flatten() {
        write_value(&mut out, value, types[column].scalar);
    }
    Some(out)
}

fn type_area(types: &[CellType]) -> Vec<u8> {
    let nibbles = types.iter().flat_map(|ty| repeat_n(ARRAY, ty.nesting).chain([ty.scalar as u8]));
    let nibbles: Vec<u8> = nibbles.collect();
    nibbles.chunks(2).map(|pair| pair[0] | pair.get(1).map_or(0, |high| high << 4)).collect()
}

/// A bitmap of `count` items, set for all but those `present`.
fn write_nulls(out: &mut Vec<u8>, count: usize, present: impl Iterator<Item = usize>) {
    let start = out.len();
    out.resize(start + count / 8, 0xff);
    if !count.is_multiple_of(8) {
        out.push((1 << (count % 8)) - 1);
    }
    for index in present {
        out[start + index / 8] &= !(1 << (index % 8));
    }
}

fn write_value(out: &mut Vec<u8>, value: &JsonDocument<'_>, scalar: Scalar) {
    if scalar == Scalar::Any && Scalar::of(value) != Scalar::Null {
        out.push(Scalar::of(value) as u8);
    }
    match *value {
        JsonDocument::Null | JsonDocument::Object(_) => {}
        JsonDocument::Bool(value) => out.push(value.into()),
        JsonDocument::Unsigned(value) if scalar == Scalar::I64 => write_signed(out, value as i64),
        JsonDocument::Unsigned(value) => write_unsigned(out, value),
        JsonDocument::Negative(value) => write_signed(out, value),
        JsonDocument::Float(bits) => out.extend(bits.to_le_bytes()),
        JsonDocument::String(text) => write_prefixed(out, text.as_bytes()),
        JsonDocument::Array(ref items) => {
            write_unsigned(out, items.len() as u64);
            write_nulls(out, items.len(), (0..items.len()).filter(|&index| !items[index].is_null()));
            for item in items {
                write_value(out, item, scalar);
            }
        }
    }
}
