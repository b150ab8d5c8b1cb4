//! From bytes to [`Data`].

use schemer_core::__internal::{Budget, Walk};
use schemer_core::{Error, Limits, Result};

use super::header::{self, HeaderEntry, Pointer};
use super::link::{BAG_HAS_UUID, BAG_IS_EMBEDDED};
use super::{Change, Custom, Data, Document, Field, Link, LinkBag, LinkTree, Properties, Type};
use crate::leb128::{Cursor, malformed};

/// Decodes values. Several pointers may lead to the same bytes, so a small record can expand greatly.
/// Everything that is built therefore counts against the memory limit, each time.
pub(super) struct RecordReader<'a> {
    properties: &'a Properties,
    budget: Budget<'a>,
}

impl<'a> RecordReader<'a> {
    pub(super) fn new(record: &[u8], properties: &'a Properties, limits: &'a Limits) -> Self {
        let budget = Budget::new(limits, record.len());
        Self { properties, budget }
    }

    /// Reads a value, and leaves the cursor at its end. ANY stands for a null.
    pub(super) fn data(&self, ty: Type, input: &mut Cursor<'a>, walk: Walk<'_>) -> Result<Data> {
        let start = input.position() as u64;
        let data = match ty {
            Type::Embedded => self.document(input, walk).map(Data::Embedded),
            Type::EmbeddedList => self.items(input, walk).map(Data::EmbeddedList),
            Type::EmbeddedSet => self.items(input, walk).map(Data::EmbeddedSet),
            Type::EmbeddedMap => self.map(input, walk).map(Data::EmbeddedMap),
            _ => self.leaf(ty, input),
        };
        data.map_err(|error| error.at(start))
    }

    fn header(&self, input: &mut Cursor<'a>) -> Result<(Document, Vec<Pointer>)> {
        let class = self.string(input)?;
        let mut fields = Vec::new();
        let mut pointers = Vec::new();
        while let Some(entry) = HeaderEntry::read(input, self.properties)? {
            let size = size_of::<Field>() + entry.name.len();
            self.budget.allocate(1, size)?;
            fields.push(Field { name: entry.name()?.to_owned(), property: entry.property, value: Data::Null });
            pointers.push(entry.pointer);
        }
        Ok((Document { class, fields }, pointers))
    }

    pub(super) fn document(&self, input: &mut Cursor<'a>, walk: Walk<'_>) -> Result<Document> {
        let walk = walk.deeper()?;
        let (mut document, pointers) = self.header(input)?;
        let header = input.clone();
        for (field, pointer) in document.fields.iter_mut().zip(pointers) {
            self.follow(pointer, &header, input, &mut field.value, walk)
                .map_err(|error| error.in_field(&field.name))?;
        }
        Ok(document)
    }

    /// Reads the value at a pointer, and moves `end` past it.
    fn follow(
        &self,
        pointer: Pointer,
        header: &Cursor<'a>,
        end: &mut Cursor<'a>,
        value: &mut Data,
        walk: Walk<'_>,
    ) -> Result<()> {
        let (ty, mut input) = pointer.follow(header)?;
        *value = self.data(ty, &mut input, walk)?;
        end.seek(end.position().max(input.position()))
    }

    /// The number of items of a list or a set.
    pub(super) fn item_count(&self, input: &mut Cursor<'a>) -> Result<usize> {
        let count = self.count::<Data>(input)?;
        let at = input.position();
        if input.byte()? != Type::Any as u8 {
            return Err(malformed("a list's count is not followed by ANY", at));
        }
        Ok(count)
    }

    fn items(&self, input: &mut Cursor<'a>, walk: Walk<'_>) -> Result<Vec<Data>> {
        let walk = walk.deeper()?;
        let count = self.item_count(input)?;
        let mut items = Vec::with_capacity(count);
        for index in 0..count {
            let place = |error: Error| error.in_item(index);
            let ty = header::type_id(input).map_err(place)?;
            items.push(self.data(ty, input, walk).map_err(place)?);
        }
        Ok(items)
    }

    /// A map's key. OrientDB writes only strings, but reads whatever type it finds.
    pub(super) fn key(&self, input: &mut Cursor<'a>) -> Result<String> {
        let at = input.position();
        let refusal = || malformed("a map's key is of a type that has no text", at);
        match header::type_id(input)? {
            Type::String => self.string(input),
            ty if ty.is_array() || ty.is_object() => Err(refusal()),
            ty => super::text::print(&self.leaf(ty, input)?, &self.budget)?.ok_or_else(refusal),
        }
    }

    /// The keys of a map, each with a null for now, and the pointers to its values.
    #[expect(clippy::type_complexity, reason = "two plain lists")]
    fn map_header(&self, input: &mut Cursor<'a>) -> Result<(Vec<(String, Data)>, Vec<Pointer>)> {
        let entries = self.repeat(self.count::<(String, Data)>(input)?, || {
            let key = self.key(input)?;
            Ok(((key, Data::Null), Pointer::read(input, Type::Any)?))
        })?;
        Ok(entries.into_iter().unzip())
    }

    fn map(&self, input: &mut Cursor<'a>, walk: Walk<'_>) -> Result<Vec<(String, Data)>> {
        let walk = walk.deeper()?;
        let (mut entries, pointers) = self.map_header(input)?;
        let header = input.clone();
        for (index, pointer) in pointers.into_iter().enumerate() {
            self.follow(pointer, &header, input, &mut entries[index].1, walk).map_err(|error| error.in_item(index))?;
        }
        Ok(entries)
    }

    fn leaf(&self, ty: Type, input: &mut Cursor<'a>) -> Result<Data> {
        Ok(match ty {
            Type::Boolean => Data::Boolean(input.byte()? == 1),
            Type::Integer | Type::Short | Type::Long => ty.integer(input.signed()?)?,
            Type::Byte => Data::Byte(input.byte()?.cast_signed()),
            Type::Float => Data::Float(f32::from_be_bytes(input.array()?)),
            Type::Double => Data::Double(f64::from_be_bytes(input.array()?)),
            Type::DateTime => Data::DateTime(input.signed()?),
            Type::Date => Data::Date(input.signed()?),
            Type::String => Data::String(self.string(input)?),
            Type::Binary => Data::Binary(self.copy(header::bytes(input)?)?),
            Type::Link => Data::Link(link(input)?),
            Type::LinkList => Data::LinkList(self.links(input)?),
            Type::LinkSet => Data::LinkSet(self.links(input)?),
            Type::LinkMap => {
                let count = self.count::<(String, Option<Link>)>(input)?;
                let entry = || Ok((self.key(input)?, nullable_link(input)?));
                Data::LinkMap(self.repeat(count, entry)?)
            }
            Type::Custom => {
                let class = self.string(input)?;
                Data::Custom(Custom::new(class, self.copy(header::bytes(input)?)?))
            }
            Type::Decimal => self.decimal(input)?,
            Type::LinkBag => self.bag(input)?,
            Type::Transient => Data::Transient,
            _ => Data::Null,
        })
    }

    fn copy(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        self.budget.allocate(bytes.len(), 1)?;
        Ok(bytes.into())
    }

    fn string(&self, input: &mut Cursor<'a>) -> Result<String> {
        let text = header::string(input)?;
        self.budget.allocate(text.len(), 1)?;
        Ok(text.into())
    }

    /// How many things of type `T` follow.
    fn count<T>(&self, input: &mut Cursor<'a>) -> Result<usize> {
        let count = header::length(input)?;
        self.budget.allocate(count, size_of::<T>())?;
        Ok(count)
    }

    /// Like [`count`](Self::count), where the number takes four bytes.
    fn fixed_count<T>(&self, input: &mut Cursor<'a>) -> Result<usize> {
        let start = input.position();
        let count = header::checked_length(int(input)?.into(), start, input)?;
        self.budget.allocate(count, size_of::<T>())?;
        Ok(count)
    }

    fn repeat<T>(&self, count: usize, mut read: impl FnMut() -> Result<T>) -> Result<Vec<T>> {
        let item = |index| read().map_err(|error| error.in_item(index));
        (0..count).map(item).collect()
    }

    fn links(&self, input: &mut Cursor<'a>) -> Result<Vec<Option<Link>>> {
        let count = self.count::<Option<Link>>(input)?;
        self.repeat(count, || nullable_link(input))
    }

    fn decimal(&self, input: &mut Cursor<'a>) -> Result<Data> {
        let scale = int(input)?;
        let at = input.position();
        let length = self.fixed_count::<u8>(input)?;
        if length == 0 {
            return Err(malformed("a DECIMAL has no digits", at));
        }
        let unscaled = input.take(length)?.to_vec();
        Ok(Data::Decimal { scale, unscaled })
    }

    fn bag(&self, input: &mut Cursor<'a>) -> Result<Data> {
        let flags = input.byte()?;
        let uuid = if flags & BAG_HAS_UUID != 0 { Some(input.array()?) } else { None };
        let links = if flags & BAG_IS_EMBEDDED != 0 {
            let count = self.fixed_count::<Link>(input)?;
            LinkBag::Embedded(self.repeat(count, || fixed_link(input))?)
        } else {
            self.budget.allocate(1, size_of::<LinkTree>())?;
            let mut tree = LinkTree::new(long(input)?, long(input)?, int(input)?);
            tree.cached_size = int(input)?;
            let count = self.fixed_count::<(Link, Change)>(input)?;
            tree.changes = self.repeat(count, || Ok((fixed_link(input)?, change(input)?)))?;
            LinkBag::Tree(Box::new(tree))
        };
        Ok(Data::LinkBag { uuid, links })
    }
}

fn int(input: &mut Cursor<'_>) -> Result<i32> {
    input.array().map(i32::from_be_bytes)
}

fn long(input: &mut Cursor<'_>) -> Result<i64> {
    input.array().map(i64::from_be_bytes)
}

fn link(input: &mut Cursor<'_>) -> Result<Link> {
    Ok(Link::new(input.signed()?, input.signed()?))
}

pub(super) fn nullable_link(input: &mut Cursor<'_>) -> Result<Option<Link>> {
    link(input).map(|link| (link != Link::NULL).then_some(link))
}

fn fixed_link(input: &mut Cursor<'_>) -> Result<Link> {
    let cluster = i16::from_be_bytes(input.array()?);
    Ok(Link::new(cluster.into(), long(input)?))
}

fn change(input: &mut Cursor<'_>) -> Result<Change> {
    let at = input.position();
    match input.byte()? {
        0 => int(input).map(Change::Delta),
        1 => int(input).map(Change::Absolute),
        _ => Err(malformed("unknown kind of change to a LINKBAG", at)),
    }
}
