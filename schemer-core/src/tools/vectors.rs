//! Reading some fields of a file's records into vectors, whatever schemas its parts have.

use alloc::string::ToString;
use alloc::vec::Vec;
use core::ops::Range;
use std::io::{Read, Seek};

use super::Selection;
use crate::file::Reader;
use crate::file::vectors::VectorBatch;
use crate::plan::{ObjectSource, Op, Plan, Purpose};
use crate::read::vector::Vector;
use crate::{Options, Result, Schema, Value};

/// What to make of a file's records.
pub struct VectorLayout {
    pub schema: Schema,
    /// An empty vector for `schema`.
    pub empty: Vector,
    /// The ascending positions of the only fields that are needed, if the records are objects.
    /// The children for the others may hold anything.
    pub fields: Option<Vec<usize>>,
}

pub struct VectorReader<R> {
    reader: Reader<Value, R>,
    layout: VectorLayout,
}

impl<R: Read> VectorReader<R> {
    /// `admit` sees the schema of each part, and may refuse it.
    pub fn new(
        source: R,
        layout: VectorLayout,
        admit: impl Fn(&Schema) -> Result<()> + Send + Sync + 'static,
        options: &Options,
    ) -> Result<Self> {
        let whole = layout.schema.clone();
        let projection = layout.fields.as_deref().map(|fields| Projection::new(&whole, fields, options)).transpose()?;
        let choose = move |writer: &Schema| {
            admit(writer)?;
            let projection = projection.as_ref().filter(|projection| projection.agrees(writer, &whole));
            Ok(projection.map_or(&whole, |projection| &projection.schema).clone())
        };
        Ok(Self { reader: Reader::with_reader_fn(source, choose, options)?, layout })
    }

    /// The next records. An error ends the reading.
    pub fn read(&mut self) -> Result<Option<VectorBatch>> {
        self.reader.read_vector(self.layout.empty.clone(), self.layout.fields.as_deref())
    }
}

impl<R: Read + Seek> VectorReader<R> {
    pub fn seek_range(&mut self, bytes: Range<u64>) -> Result<()> {
        self.reader.seek_range(bytes)
    }
}

/// A reader's schema with only some of its fields, so that the others are jumped.
struct Projection {
    schema: Schema,
    positions: Vec<usize>,
    options: Options,
}

impl Projection {
    fn new(whole: &Schema, positions: &[usize], options: &Options) -> Result<Self> {
        let fields = whole.graph().bare(whole.root().node).fields();
        let names = positions.iter().map(|&position| fields[position].names.name.to_string()).collect();
        let schema = Selection::new(names).narrow(whole)?.schema;
        Ok(Self { schema, positions: positions.to_vec(), options: options.clone() })
    }

    /// Whether each field gets what it would get in the whole schema. With fewer fields, a loose name may
    /// find another match, and an object may turn into a tuple or a nested option.
    fn agrees(&self, writer: &Schema, whole: &Schema) -> bool {
        let (Some(in_whole), Some(in_part)) = (self.targets(writer, whole), self.targets(writer, &self.schema)) else {
            return false;
        };
        let wanted = in_whole.into_iter().map(|target| self.positions.binary_search(&target?).ok());
        wanted.eq(in_part)
    }

    /// For each of the writer's fields, the reader's field that takes it, if both sides are read as objects.
    fn targets(&self, writer: &Schema, reader: &Schema) -> Option<Vec<Option<usize>>> {
        let plan = Plan::new(writer, reader, &self.options, Purpose::Decoding).ok()?;
        let step = plan.step(&plan.root);
        let is_object = matches!(&step.op, Op::Object(op) if matches!(op.from, ObjectSource::Object(_)));
        is_object.then(|| step.targets.iter().map(|target| target.map(|(position, _)| position)).collect())
    }
}
