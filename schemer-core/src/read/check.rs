//! Checking a value as reading it would, without building it.

use alloc::collections::BTreeSet;
use core::cell::RefCell;
use core::hash::{Hash, Hasher};

use sha2::{Digest, Sha256};

use super::row::Row;
use super::value::NewValue;
use crate::codec::input::{Case, Collect, CollectEntries, Entry, Feed, Fields, Input, Target};
use crate::dynamic::read_variant_schema;
use crate::schema::model::{Kind, Type};
use crate::wire::{Context, Layout, Reader, Shape};
use crate::{Error, ErrorKind, Result, Schema};

/// Checks a value of `ty`, which is a type in `schema` and also the type that it was written in.
#[derive(Clone, Copy)]
pub struct Check<'s> {
    pub schema: &'s Schema,
    pub ty: Type,
    /// Takes the value's parts, inside a map's key.
    digest: Option<&'s RefCell<KeyDigest>>,
}

/// Sums up a map's key in a number that only an equal key has.
#[derive(Default)]
struct KeyDigest(Sha256);

impl Hasher for KeyDigest {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    /// Too short to tell keys apart. See [`sum`](Self::sum).
    fn finish(&self) -> u64 {
        self.sum() as u64
    }
}

impl KeyDigest {
    fn sum(&self) -> u128 {
        let bytes = self.0.clone().finalize();
        u128::from_le_bytes(core::array::from_fn(|index| bytes[index]))
    }
}

#[inline(never)]
pub fn check_variant(reader: &mut Reader<'_, '_>) -> Result<()> {
    let (Some(schema), _parsed) = reader.context().budget.scratch(|| read_variant_schema(reader))? else {
        return Ok(());
    };
    reader.nested(|reader| Check::new(&schema, schema.root()).run(Row::alone(reader)))
}

impl<'de> Target<'de> for Check<'_> {
    type Output = ();

    fn run<I: Input<'de>>(self, mut input: I) -> Result<()> {
        let kind = self.schema.graph().bare(self.ty.node);
        let is_null = self.ty.nullable && !matches!(kind, Kind::Variant) && input.is_null(kind.null_form())?;
        self.note(is_null);
        if is_null {
            return Ok(());
        }
        input.context().check_stack()?;
        match *kind {
            Kind::Array { element, layout: layout @ Layout::Columns } => {
                input.list(&mut CheckElements::<true> { element: self.of(element), layout })
            }
            Kind::Array { element, layout } => {
                input.list(&mut CheckElements::<false> { element: self.of(element), layout })
            }
            Kind::Map { key, value, blocks } => input.map(&mut CheckEntries {
                key: self.of(key),
                value: self.of(value),
                layout: Layout::of_map(blocks),
                digests: BTreeSet::new(),
            }),
            Kind::Object(_) => self.object(input, kind),
            Kind::Enum(_) | Kind::Union(_) => self.case(input, kind),
            Kind::Variant if self.digest.is_none() => input.check_variant(),
            Kind::String { length } => input.text(length, |text| self.note(text)),
            _ => self.leaf(input),
        }?;
        // This tells where a list ends.
        self.note(u8::MAX);
        Ok(())
    }
}

impl<'s> Check<'s> {
    pub fn new(schema: &'s Schema, ty: Type) -> Self {
        Self { schema, ty, digest: None }
    }

    fn note(self, part: impl Hash) {
        if let Some(digest) = self.digest {
            part.hash(&mut *digest.borrow_mut());
        }
    }

    #[inline(never)]
    fn leaf<'de>(self, input: impl Input<'de>) -> Result<()> {
        NewValue { schema: self.schema, ty: Type::plain(self.ty.node) }.run(input).map(|value| self.note(value))
    }

    fn of(self, ty: Type) -> Self {
        Self { ty, ..self }
    }

    fn shape(self) -> Shape {
        self.schema.graph().shape(self.ty)
    }

    #[inline(never)]
    fn object<'de>(self, input: impl Input<'de>, kind: &Kind) -> Result<()> {
        let mut fields = input.object(self.schema.graph().object_shape(self.ty.node))?;
        for (index, field) in kind.fields().iter().enumerate() {
            let check = self.of(field.ty);
            fields.run(index, check.shape(), check).map_err(|error| error.in_field(&field.names.name))?;
        }
        fields.end()
    }

    #[inline(never)]
    fn case<'de>(self, input: impl Input<'de>, kind: &Kind) -> Result<()> {
        let (position, data) = input.case(kind.cases().len())?;
        self.note(position);
        let case = &kind.cases()[position];
        match self.schema.graph().payload(case) {
            Some(ty) => data.run(self.of(ty)).map_err(|error| error.in_field(&case.names.name)),
            None => data.unit(),
        }
    }
}

struct CheckElements<'s, const IN_COLUMNS: bool> {
    element: Check<'s>,
    layout: Layout,
}

impl<'de, const IN_COLUMNS: bool> Collect<'de> for CheckElements<'_, IN_COLUMNS> {
    const IN_COLUMNS: bool = IN_COLUMNS;
    const IS_DYNAMIC: bool = true;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn shape(&self) -> Shape {
        self.element.shape()
    }

    fn element_schema(&self) -> Schema {
        self.element.schema.part(self.element.ty)
    }

    fn reserve(&mut self, _: usize, _: &Context<'_, 'de>) -> Result<()> {
        Ok(())
    }

    fn items(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        (0..count).try_for_each(|_| feed.next(self.element))
    }

    /// Any bytes are an array of bytes.
    fn bulk_size(&self, _: usize) -> Option<usize> {
        (self.element.digest.is_none() && self.element.schema.graph().is_byte(self.element.ty)).then_some(1)
    }
}

struct CheckEntries<'s> {
    key: Check<'s>,
    value: Check<'s>,
    layout: Layout,
    /// Of the keys so far. The keys themselves could take far more memory than the writer's did.
    digests: BTreeSet<u128>,
}

impl<'de> CollectEntries<'de> for CheckEntries<'_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn shape(&self) -> Shape {
        Shape::entry(self.key.shape(), self.value.shape())
    }

    fn reserve(&mut self, _: usize, _: &Context<'_, 'de>) -> Result<()> {
        Ok(())
    }

    fn entry(&mut self, mut entry: impl Entry<'de>) -> Result<()> {
        let offset = entry.offset();
        let digest = RefCell::default();
        entry.key(Check { digest: Some(&digest), ..self.key })?;
        let digest = digest.into_inner().sum();
        self.key.note((false, digest));
        entry.value(self.value)?;
        if self.digests.insert(digest) { Ok(()) } else { Err(Error::from(ErrorKind::DuplicateKey).at(offset)) }
    }
}
