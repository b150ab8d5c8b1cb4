//! Decoding the records of one block.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::compress::Expander;
use super::frames::Frame;
use super::{Layout, Part, header};
use crate::codec::input::{Collect, Feed, New, bulk_size};
use crate::codec::style::Natural;
use crate::codec::{Read, shape_of};
use crate::dynamic::{self, elements_of, write_value};
use crate::plan::ElementPlan;
use crate::plan::{Converter, Plan, Purpose};
use crate::read::row::Row;
use crate::schema::model::Kind;
use crate::stream::{complete, in_record, shifted};
use crate::wire::build::extend_with;
use crate::wire::build::reserve;
use crate::wire::{self, Context, Place, Reader, Shape};
use crate::{Decoder, Error, ErrorKind, Options, Result, Schema, Schemer, Value};

/// The most memory that one run of records may take, apart from what they allocate.
const RUN_BYTES: usize = 16 << 20;

/// A part's schema, resolved against the reader's.
pub struct Resolved<T> {
    decoder: Decoder<T>,
    /// None where values are wanted just as they were written.
    plan: Option<Arc<Plan>>,
    /// The bytes are the type's own.
    is_own: bool,
    options: Options,
}

impl<T: Schemer> Resolved<T> {
    pub fn typed(writer: &Schema, options: &Options) -> Result<Self> {
        let plan = Arc::new(Plan::new(writer, &T::schema(), options, Purpose::Decoding)?);
        plan.usable()?;
        Ok(Self {
            decoder: Decoder::from_plan(Arc::clone(&plan), options.clone()),
            is_own: plan.is_identical(&plan.root),
            plan: T::FROM_VALUE.is_none().then_some(plan),
            options: options.clone(),
        })
    }
}

impl Resolved<Value> {
    pub fn dynamic(writer: &Schema, reader: &Schema, options: &Options) -> Result<Self> {
        Ok(Self {
            decoder: Decoder::with_reader(writer, reader, options)?,
            plan: Some(Arc::new(Plan::new(writer, reader, options, Purpose::Decoding)?)),
            is_own: false,
            options: options.clone(),
        })
    }
}

/// A position in a block.
pub struct Cursor<T> {
    pub part: Part,
    resolved: Arc<Resolved<T>>,
    frame: Frame,
    /// The payload, unless it is still in the reader's buffer.
    pub bytes: Option<Vec<u8>>,
    form: Form,
    /// The next record, and where it begins.
    index: usize,
    position: usize,
    /// Records before this one are not wanted.
    first_wanted: usize,
    /// Of the records so far. Each may have the whole limit, but not all of them together.
    empty_items: u64,
    /// An error has left no way to find the next record.
    pub is_broken: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Stored,
    Rows,
    Columns,
}

impl<T: Schemer> Cursor<T> {
    pub fn new(part: Part, resolved: Arc<Resolved<T>>, frame: Frame, first_wanted: usize) -> Self {
        Self {
            part,
            resolved,
            frame,
            bytes: None,
            form: Form::Stored,
            index: 0,
            position: 0,
            first_wanted,
            empty_items: 0,
            is_broken: false,
        }
    }

    pub fn is_done(&self) -> bool {
        self.index == self.count()
    }

    fn count(&self) -> usize {
        self.frame.header.records as usize
    }

    /// Appends some records: about `most` if they are rows. After an error, those before the one
    /// at fault have been appended, and the cursor stands after it unless it is broken.
    pub fn read(&mut self, buffered: &[u8], expander: &mut Expander, out: &mut Vec<T>, most: usize) -> Result<()> {
        let mut owned = self.bytes.take();
        let result = self
            .prepare(buffered, &mut owned, expander, out)
            .map_err(|error| self.fail(error.with_offset(None)))
            .and_then(|()| self.read_rows(owned.as_deref().unwrap_or(buffered), out, most));
        self.bytes = owned;
        result
    }

    /// Reads all of a block of columns, or else leaves rows.
    fn prepare(
        &mut self,
        buffered: &[u8],
        owned: &mut Option<Vec<u8>>,
        expander: &mut Expander,
        out: &mut Vec<T>,
    ) -> Result<()> {
        if self.form != Form::Stored {
            return Ok(());
        }
        let header = self.frame.header;
        if !header.is_verbatim() {
            *owned = Some(expander.expand(&header, owned.as_deref().unwrap_or(buffered))?);
        }
        self.form = Form::Rows;
        if header.layout() == Some(Layout::Columns) {
            let (bytes, start) = (owned.as_deref().unwrap_or(buffered), out.len());
            if self.read_columns(bytes, out).is_ok() && out.len() - start == self.count() {
                out.drain(start..start + self.first_wanted);
                (self.form, self.index) = (Form::Columns, self.count());
                return Ok(());
            }
            // As rows, one record that does not resolve costs only itself.
            out.truncate(start);
            *owned = Some(self.to_rows(bytes)?);
        }
        Ok(())
    }

    fn read_columns(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<()> {
        let Resolved { plan, options, .. } = &*self.resolved;
        let context = Context::new(bytes, options);
        if let (Some(plan), None) = (plan, T::FROM_VALUE) {
            return context.read_all(|reader| {
                crate::read::column::read(reader, Place::Plain, plan, &plan.root, &mut Records(out))
            });
        }
        for value in self.column_values(&context)? {
            let value = match plan {
                Some(plan) => Converter::new(plan, options, &context.budget).root(value)?,
                None => value,
            };
            out.extend(T::FROM_VALUE.map(|from_value| from_value(value)));
        }
        Ok(())
    }

    fn column_values(&self, context: &Context<'_, '_>) -> Result<Vec<Value>> {
        let (graph, element) = (self.part.schema().graph(), self.part.schema().root());
        let array =
            context.read_all(|reader| dynamic::columns::read::read_dynamic(reader, Place::Plain, graph, element))?;
        let values = match array {
            Value::Array(values) => values,
            bytes => {
                let layout = wire::Layout::Columns;
                elements_of(&Kind::Array { element, layout }, &bytes)?.to_vec()
            }
        };
        if values.len() != self.count() {
            return Err(miscounted());
        }
        Ok(values)
    }

    fn to_rows(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        let (schema, options) = (self.part.schema(), &self.resolved.options);
        let mut rows = Vec::new();
        for value in self.column_values(&Context::new(bytes, options))? {
            wire::Writer::run(Some(&mut rows), options, |writer| {
                write_value(writer, schema, schema.root(), &value, Place::Alone)
            })?;
            options.limits.check_frame(rows.len() as u64)?;
        }
        Ok(rows)
    }

    fn read_rows(&mut self, bytes: &[u8], out: &mut Vec<T>, most: usize) -> Result<()> {
        if self.form == Form::Columns {
            return Ok(());
        }
        while self.index < self.first_wanted {
            self.skip(bytes).map_err(|error| self.fail(error))?;
        }
        self.check_items(bytes).map_err(|error| self.fail(error))?;
        let most = most.min(RUN_BYTES / size_of::<T>().max(1)).max(1);
        let (first, wanted) = (self.index, most.min(self.count() - self.index));
        match self.run(bytes, out, wanted) {
            // A run shares one budget. Only a record that exceeds it alone is at fault.
            Err(error) if error.kind() == ErrorKind::LimitExceeded && self.index > first => Ok(()),
            Err(error) => {
                let error = self.locate(error);
                self.is_broken = self.skip(bytes).is_err();
                Err(error)
            }
            Ok(()) if self.is_done() && self.position < bytes.len() => {
                Err(self.fail(miscounted().at(self.position as u64)))
            }
            Ok(()) => Ok(()),
        }
    }

    fn run(&mut self, bytes: &[u8], out: &mut Vec<T>, wanted: usize) -> Result<()> {
        let resolved = &*self.resolved;
        let plain = bulk_size(T::PLAIN, resolved.options.limits.depth())
            .filter(|&size| resolved.is_own && size > 0)
            .and_then(|size| bytes[self.position..].get(..wanted * size));
        if let Some(plain) = plain {
            T::PLAIN.extend(out, plain);
            (self.index, self.position) = (self.index + wanted, self.position + plain.len());
            return Ok(());
        }
        reserve(out, wanted)?;
        let context = Context::new(bytes, &resolved.options);
        let mut reader = Reader::new(&context);
        reader.seek(self.position as u64)?;
        let (before, mut start) = (out.len(), reader.offset());
        // The type's own code is inlined in a loop of its own, and builds each record in place.
        let result = if resolved.is_own {
            extend_with(
                out,
                wanted,
                #[cfg_attr(not(debug_assertions), inline(always))]
                || {
                    start = reader.offset();
                    T::read(Row::alone(&mut reader))
                },
            )
        } else {
            extend_with(out, wanted, || {
                start = reader.offset();
                resolved.decoder.read(&mut reader)
            })
        };
        self.index += out.len() - before;
        self.empty_items += context.budget.empty_items();
        self.position = if result.is_ok() { reader.offset() } else { start } as usize;
        result.map_err(|error| error.at(reader.offset()))
    }

    fn check_items(&self, bytes: &[u8]) -> Result<()> {
        let limits = &self.resolved.options.limits;
        limits.check_block_items(self.empty_items, bytes.len() as u64)
    }

    fn skip(&mut self, bytes: &[u8]) -> Result<()> {
        self.check_items(bytes)?;
        let schema = self.part.schema();
        let context = Context::new(bytes, &self.resolved.options);
        let mut reader = Reader::new(&context);
        reader.seek(self.position as u64)?;
        dynamic::skip(&mut reader, schema.graph(), schema.root(), Place::Alone)?;
        (self.index, self.position) = (self.index + 1, reader.offset() as usize);
        self.empty_items += context.budget.empty_items();
        Ok(())
    }

    #[cold]
    fn fail(&mut self, error: Error) -> Error {
        self.is_broken = true;
        self.locate(error)
    }

    /// Gives an error its record, and its byte if the file holds that as it is, or else its block.
    #[cold]
    fn locate(&self, error: Error) -> Error {
        let Frame { header, offset, first_record } = self.frame;
        let is_exact = header.is_verbatim() && header.layout() == Some(Layout::Rows);
        let error = if is_exact && error.offset().is_some() {
            shifted(error, offset + header::LEN as u64)
        } else {
            error.with_offset(Some(offset))
        };
        in_record(complete(error), first_record.saturating_add(self.index as u64))
    }
}

#[cold]
fn miscounted() -> Error {
    Error::new(ErrorKind::Malformed, "a block does not hold as many records as it states")
}

/// Collects the rows of a column array.
struct Records<'a, T>(&'a mut Vec<T>);

impl<'de, T: Read<'de>> Collect<'de> for Records<'_, T> {
    const IN_COLUMNS: bool = true;

    fn layout(&self) -> wire::Layout {
        wire::Layout::Columns
    }

    fn shape(&self) -> Shape {
        const { shape_of::<T, Natural>() }
    }

    fn element_plan(&self) -> Result<ElementPlan> {
        crate::codec::list::element_plan::<T, Natural>()
    }

    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        context.allocate(count, size_of::<T>())?;
        reserve(self.0, count)
    }

    #[inline]
    fn items(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        extend_with(self.0, count, || feed.next(New::<T, Natural>::TARGET))
    }

    fn bulk_size(&self, depth: usize) -> Option<usize> {
        bulk_size(T::PLAIN, depth)
    }

    fn bulk(&mut self, bytes: &[u8]) {
        T::PLAIN.extend(self.0, bytes);
    }
}
