//! Finds a table that reads back as the document, or the reason why there is none.

use std::slice;

use schemer_core::__internal::Budget;
use schemer_core::{Error, ErrorKind, Limits, Result};

use super::document::JsonDocument;
use super::flatten::{Style, flatten};
use super::payload::{self, Compression};
use super::read::read_table;
use super::table::{MARK, SEPARATOR};
use super::write::write_table;

/// The payload for `document`, whose JSON takes `json_len` bytes.
pub(super) fn encode(
    document: &JsonDocument<'_>,
    json_len: usize,
    compression: Compression,
    limits: &Limits,
) -> Result<Vec<u8>> {
    let attempt = |root_key, rows, style| {
        let flat = flatten(rows, style, &Budget::new(limits, json_len))?;
        let table = write_table(root_key, flat).ok_or_else(|| refusal("this document"))?;
        pack_checked(&table, document, compression, limits)
    };
    // The first attempt is what base-d writes, wherever base-d keeps the document.
    let whole = slice::from_ref(document);
    let mut fault = None;
    if let Some((root_key, rows)) = natural_rows(document) {
        let table = attempt(root_key, rows, Style::BaseD);
        match table.or_else(|_| attempt(root_key, rows, Style::Extended)) {
            Ok(payload) => return Ok(payload),
            Err(error) => fault = Some(error),
        }
    } else if let JsonDocument::Object(_) = document
        && let Ok(payload) = attempt(None, whole, Style::BaseD)
    {
        return Ok(payload);
    }
    attempt(None, whole, Style::Extended).map_err(|error| {
        // If a limit stopped the first attempt, report that: the user can raise the limit.
        fault.filter(|fault| fault.kind() == ErrorKind::LimitExceeded).unwrap_or(error)
    })
}

/// The root key and rows of a document that is a list of objects, bare or under one key.
fn natural_rows<'d>(document: &'d JsonDocument<'d>) -> Option<(Option<&'d str>, &'d [JsonDocument<'d>])> {
    let (root_key, rows) = match document {
        JsonDocument::Array(rows) if rows.len() > 1 => (None, rows),
        JsonDocument::Object(members) => match &members[..] {
            [(key, JsonDocument::Array(rows))] if !rows.is_empty() => (Some(*key), rows),
            _ => return None,
        },
        _ => return None,
    };
    rows.iter().all(|row| matches!(row, JsonDocument::Object(_))).then_some((root_key, rows))
}

/// Packs `table`, if a reader with these limits gets `document` from it.
fn pack_checked(
    table: &[u8],
    document: &JsonDocument<'_>,
    compression: Compression,
    limits: &Limits,
) -> Result<Vec<u8>> {
    limits.check_frame(table.len() as u64)?;
    let budget = Budget::new(limits, table.len());
    let allowed = budget.memory_left();
    let read = read_table(table, &budget).map_err(|error| {
        // An index in a key that holds the separator can ask for any amount of memory.
        special_key(document).unwrap_or(error.with_offset(None))
    })?;
    if read != *document {
        return Err(special_key(document).unwrap_or_else(|| difference(document, &read)));
    }
    let payload = payload::pack(table, compression)?;
    // A reader's memory limit grows with the compressed size, not the table's, so check against that.
    let used = usize::try_from(allowed - budget.memory_left()).unwrap_or(usize::MAX);
    Budget::new(limits, payload.len()).allocate(used, 1)?;
    Ok(payload)
}

fn refusal(what: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("display text cannot hold {what}"))
}

/// The refusal of the first key that a column's name cannot carry.
fn special_key(document: &JsonDocument<'_>) -> Option<Error> {
    match document {
        JsonDocument::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                if let Some(error) = special_key(item) {
                    return Some(error.in_item(index));
                }
            }
        }
        JsonDocument::Object(members) => {
            for (key, value) in members {
                let error = if key.contains(SEPARATOR) || key.ends_with(MARK) {
                    Some(refusal("a key that contains U+10FB or ends in ⟦⟧"))
                } else {
                    special_key(value)
                };
                if let Some(error) = error {
                    return Some(error.in_field(key));
                }
            }
        }
        _ => {}
    }
    None
}

/// The refusal of the first part of `wanted` that `read` lacks.
fn difference(wanted: &JsonDocument<'_>, read: &JsonDocument<'_>) -> Error {
    find_difference(wanted, Some(read)).unwrap_or_else(|| refusal("this document"))
}

fn find_difference(wanted: &JsonDocument<'_>, read: Option<&JsonDocument<'_>>) -> Option<Error> {
    match (wanted, read) {
        (JsonDocument::Array(items), _) if !items.is_empty() => {
            let read = match read {
                Some(JsonDocument::Array(read)) => &read[..],
                _ => &[],
            };
            for (index, item) in items.iter().enumerate() {
                if let Some(error) = find_difference(item, read.get(index)) {
                    return Some(error.in_item(index));
                }
            }
            None
        }
        (JsonDocument::Object(members), _) if !members.is_empty() => {
            let read = match read {
                Some(JsonDocument::Object(read)) => &read[..],
                _ => &[],
            };
            for (key, value) in members {
                let found = read.binary_search_by_key(key, |&(key, _)| key).ok();
                if let Some(error) = find_difference(value, found.map(|at| &read[at].1)) {
                    return Some(error.in_field(key));
                }
            }
            None
        }
        _ if Some(wanted) == read => None,
        (JsonDocument::Null, _) => Some(refusal(
            "a null here: an array of objects or of mixed nesting drops null members and a last null, \
             unless it is the only array of rows and all rows have one shape",
        )),
        (JsonDocument::Object(_), _) => Some(refusal("an empty object here")),
        _ => Some(refusal("this value beside an empty key")),
    }
}
