//! A label for every byte of a frame.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{Arguments, Write as _};
use core::ops::Range;
use std::io::Read;

use super::{Observer, PathStep, Tour};
use crate::file::explain::HEADER_FIELDS;
use crate::file::{Entry, Scanner};
use crate::wire::{Context, Place};
use crate::{Field, Options, Result, Schema};

/// Some bytes, and what they are. Names in it are as the file has them, and not yet escaped.
#[derive(Clone, Copy, Debug)]
pub struct Label<'a> {
    /// From the start of the file, or if `is_expanded`, of the expanded payload.
    pub offset: u64,
    pub is_expanded: bool,
    /// There are none for a value that a bit map holds.
    pub bytes: &'a [u8],
    /// As in `[3].buyer.name`. It is empty outside any value.
    pub path: &'a str,
    pub meaning: Arguments<'a>,
}

/// Labels the entry that `scanner` gave last, in order. Damage has no labels.
///
/// A payload that is not stored as it reads comes twice: as it is stored, and then expanded.
pub fn label_entry(
    scanner: &mut Scanner<impl Read>,
    entry: &Entry,
    options: &Options,
    sink: &mut dyn FnMut(Label<'_>) -> Result<()>,
) -> Result<()> {
    let schema = scanner.part().map(|part| part.schema().clone());
    let Some(frame) = scanner.stored() else {
        return Ok(());
    };
    let mut outer = Labeller::new(&frame.header, Some(frame.offset), sink);
    let mut start = 0;
    for (name, len, show) in HEADER_FIELDS {
        let field = start..start + len;
        start = field.end;
        match frame.describe(&frame.header[field.clone()], show) {
            Some(value) => outer.span(field, format_args!("{name}: {value}"))?,
            None => outer.span(field, format_args!("{name}"))?,
        }
    }
    let offset = frame.offset + start as u64;
    let stored_len = frame.payload.len();
    let is_schema = frame.is_schema;
    let is_verbatim = frame.is_verbatim;
    let end = frame.end;
    let block = match entry {
        Entry::Block(block) => schema.as_ref().map(|schema| (block, schema)),
        _ => None,
    };
    let is_known = is_schema || block.is_some();
    if stored_len > 0 && !(is_known && is_verbatim) {
        Labeller::new(frame.payload, Some(offset), sink).span(0..stored_len, format_args!("payload, as stored"))?;
    }
    if is_known {
        let bytes = scanner.expand()?;
        let mut labeller = Labeller::new(&bytes, is_verbatim.then_some(offset), sink);
        let mut tour = Tour::new(&mut labeller, true);
        match block {
            Some((block, schema)) => tour.block(block, &bytes, schema, options),
            None => label_part(&mut tour, &bytes, options),
        }?;
    }
    Labeller::new(&end, Some(offset + stored_len as u64), sink).span(0..1, format_args!("end of the frame"))
}

fn label_part(tour: &mut Tour<'_>, bytes: &[u8], options: &Options) -> Result<()> {
    let metadata = Schema::map(Schema::string(), Schema::array(Schema::fixed_uint(8)?)?)?;
    let pair = Schema::object([Field::new("schema", Schema::schema_value()), Field::new("metadata", metadata)])?;
    // The pair and its map are levels of their own.
    let depth = options.limits.depth().saturating_add(3);
    let options = options.clone().with_limits(options.limits.with_depth(depth));
    Context::new(bytes, &options).read_all(|reader| tour.value(reader, &pair, pair.root(), Place::Alone))
}

struct Labeller<'a, 's> {
    bytes: &'a [u8],
    /// Where the bytes are in the file, if they are there as they read.
    origin: Option<u64>,
    sink: &'a mut (dyn FnMut(Label<'_>) -> Result<()> + 's),
    path: String,
    /// The length of the path before each open step.
    lens: Vec<usize>,
}

impl<'a, 's> Labeller<'a, 's> {
    fn new(bytes: &'a [u8], origin: Option<u64>, sink: &'a mut (dyn FnMut(Label<'_>) -> Result<()> + 's)) -> Self {
        Self { bytes, origin, sink, path: String::new(), lens: Vec::new() }
    }
}

impl Observer for Labeller<'_, '_> {
    fn enter(&mut self, step: PathStep<'_>) {
        self.lens.push(self.path.len());
        let dot = if self.path.is_empty() { "" } else { "." };
        // Writing to a `String` cannot fail.
        let _ = match step {
            PathStep::Member(_, name) => write!(self.path, "{dot}{name}"),
            PathStep::Item(Some(index)) => write!(self.path, "[{index}]"),
            PathStep::Item(None) => write!(self.path, "[]"),
            PathStep::Key => write!(self.path, "{dot}(key)"),
            PathStep::Value => write!(self.path, "{dot}(value)"),
        };
    }

    fn leave(&mut self) {
        self.path.truncate(self.lens.pop().unwrap_or(0));
    }

    fn span(&mut self, bytes: Range<usize>, meaning: Arguments<'_>) -> Result<()> {
        (self.sink)(Label {
            offset: self.origin.unwrap_or(0) + bytes.start as u64,
            is_expanded: self.origin.is_none(),
            bytes: &self.bytes[bytes],
            path: &self.path,
            meaning,
        })
    }
}
