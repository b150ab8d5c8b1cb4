//! From [`Data`] to bytes, laid out as OrientDB does.

use schemer_core::__internal::Walk;
use schemer_core::{Error, ErrorKind, Limits, Result};

use super::header::{VERSION, unknown_property};
use super::link::{BAG_HAS_UUID, BAG_IS_EMBEDDED};
use super::{Change, Data, Document, Field, Link, LinkBag, Properties, Type};
use crate::leb128::write_signed;

pub(super) fn record(document: &Document, properties: &Properties, limits: &Limits) -> Result<Vec<u8>> {
    let mut writer = RecordWriter { out: vec![VERSION], properties };
    writer.document(document, Walk::new(limits))?;
    Ok(writer.out)
}

struct RecordWriter<'a> {
    out: Vec<u8>,
    properties: &'a Properties,
}

#[cold]
fn unsupported(reason: &'static str) -> Error {
    Error::new(ErrorKind::Unsupported, reason)
}

fn fixed_length(length: usize) -> Result<[u8; 4]> {
    let length = i32::try_from(length).map(i32::to_be_bytes);
    length.map_err(|_| unsupported("a record cannot pass 2 GiB"))
}

impl RecordWriter<'_> {
    fn length(&mut self, length: usize) {
        write_signed(&mut self.out, length as i64);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.length(bytes.len());
        self.out.extend_from_slice(bytes);
    }

    fn key(&mut self, key: &str) {
        self.out.push(Type::String as u8);
        self.bytes(key.as_bytes());
    }

    /// Writes a null pointer, and a type id unless one is declared. Returns where the pointer is.
    fn pointer(&mut self, value: &Data, declared: Type) -> usize {
        let at = self.out.len();
        self.out.extend([0; 4]);
        if declared == Type::Any {
            self.out.push(value.ty().map_or(0, |ty| ty as u8));
        }
        at
    }

    fn entry(&mut self, field: &Field) -> Result<usize> {
        let Some(id) = field.property else {
            if field.name.is_empty() {
                return Err(unsupported("a field's name cannot be empty"));
            }
            self.bytes(field.name.as_bytes());
            return Ok(self.pointer(&field.value, Type::Any));
        };
        let property = self.properties.get(id);
        let (name, declared) = property.ok_or_else(|| unknown_property(id.into(), 0).with_offset(None))?;
        if name != field.name || field.value.ty().is_some_and(|ty| ![ty, Type::Any].contains(&declared)) {
            let message = format!("global property {id} is `{name}`, of type {declared}");
            return Err(Error::new(ErrorKind::Incompatible, message));
        }
        write_signed(&mut self.out, -i64::from(id) - 1);
        Ok(self.pointer(&field.value, declared))
    }

    fn header(&mut self, document: &Document) -> Result<Vec<usize>> {
        self.bytes(document.class.as_bytes());
        let entry = |field: &Field| self.entry(field).map_err(|error| error.in_field(&field.name));
        let pointers = document.fields.iter().map(entry).collect();
        self.out.push(0);
        pointers
    }

    fn document(&mut self, document: &Document, walk: Walk<'_>) -> Result<()> {
        let walk = walk.deeper()?;
        let pointers = self.header(document)?;
        for (field, pointer) in document.fields.iter().zip(pointers) {
            self.target(pointer, &field.value, walk).map_err(|error| error.in_field(&field.name))?;
        }
        Ok(())
    }

    /// Writes a value, and aims its pointer at it.
    fn target(&mut self, pointer: usize, value: &Data, walk: Walk<'_>) -> Result<()> {
        if matches!(value, Data::Null | Data::Transient) {
            return Ok(());
        }
        let here = fixed_length(self.out.len())?;
        self.out[pointer..pointer + 4].copy_from_slice(&here);
        self.data(value, walk)
    }

    fn data(&mut self, data: &Data, walk: Walk<'_>) -> Result<()> {
        match data {
            Data::Embedded(document) => self.document(document, walk),
            Data::EmbeddedList(items) | Data::EmbeddedSet(items) => self.items(items, walk),
            Data::EmbeddedMap(entries) => self.map(entries, walk),
            _ => self.leaf(data),
        }
    }

    fn items(&mut self, items: &[Data], walk: Walk<'_>) -> Result<()> {
        let walk = walk.deeper()?;
        self.length(items.len());
        self.out.push(Type::Any as u8);
        for (index, item) in items.iter().enumerate() {
            self.out.push(item.ty().unwrap_or(Type::Any) as u8);
            self.data(item, walk).map_err(|error| error.in_item(index))?;
        }
        Ok(())
    }

    fn map(&mut self, entries: &[(String, Data)], walk: Walk<'_>) -> Result<()> {
        let walk = walk.deeper()?;
        let mut pointers = Vec::with_capacity(entries.len());
        self.length(entries.len());
        for (key, value) in entries {
            self.key(key);
            pointers.push(self.pointer(value, Type::Any));
        }
        for (index, pointer) in pointers.into_iter().enumerate() {
            self.target(pointer, &entries[index].1, walk).map_err(|error| error.in_item(index))?;
        }
        Ok(())
    }

    fn leaf(&mut self, data: &Data) -> Result<()> {
        let out = &mut self.out;
        match data {
            &Data::Boolean(value) => out.push(value.into()),
            &Data::Byte(value) => out.push(value.cast_unsigned()),
            &Data::Short(value) => write_signed(out, value.into()),
            &Data::Integer(value) => write_signed(out, value.into()),
            &(Data::Long(value) | Data::DateTime(value) | Data::Date(value)) => {
                write_signed(out, value);
            }
            Data::Float(value) => out.extend(value.to_be_bytes()),
            Data::Double(value) => out.extend(value.to_be_bytes()),
            Data::String(text) => self.bytes(text.as_bytes()),
            Data::Binary(bytes) => self.bytes(bytes),
            &Data::Link(link) => self.link(link)?,
            Data::LinkList(links) | Data::LinkSet(links) => {
                self.length(links.len());
                for (index, &link) in links.iter().enumerate() {
                    self.nullable_link(link, index)?;
                }
            }
            Data::LinkMap(entries) => {
                self.length(entries.len());
                for (index, (key, link)) in entries.iter().enumerate() {
                    self.key(key);
                    self.nullable_link(*link, index)?;
                }
            }
            Data::Custom(custom) => {
                self.bytes(custom.class.as_bytes());
                self.bytes(&custom.data);
            }
            Data::Decimal { unscaled, .. } if unscaled.is_empty() => {
                return Err(unsupported("a DECIMAL needs at least one byte"));
            }
            Data::Decimal { scale, unscaled } => {
                out.extend(scale.to_be_bytes());
                out.extend(fixed_length(unscaled.len())?);
                out.extend_from_slice(unscaled);
            }
            Data::LinkBag { uuid, links } => self.bag(*uuid, links)?,
            _ => {}
        }
        Ok(())
    }

    fn link(&mut self, link: Link) -> Result<()> {
        write_signed(&mut self.out, cluster_of(link)?.into());
        write_signed(&mut self.out, link.position);
        Ok(())
    }

    fn nullable_link(&mut self, link: Option<Link>, index: usize) -> Result<()> {
        if link == Some(Link::NULL) {
            let reason = "in a collection of links, this link would be read as a null";
            return Err(unsupported(reason).in_item(index));
        }
        self.link(link.unwrap_or(Link::NULL)).map_err(|error| error.in_item(index))
    }

    fn fixed_link(&mut self, link: Link, index: usize) -> Result<()> {
        let cluster = cluster_of(link).map_err(|error| error.in_item(index))?;
        self.out.extend(cluster.to_be_bytes());
        self.out.extend(link.position.to_be_bytes());
        Ok(())
    }

    fn bag(&mut self, uuid: Option<[u8; 16]>, links: &LinkBag) -> Result<()> {
        let mut flags = 0;
        if let LinkBag::Embedded(_) = links {
            flags |= BAG_IS_EMBEDDED;
        }
        if uuid.is_some() {
            flags |= BAG_HAS_UUID;
        }
        self.out.push(flags);
        if let Some(uuid) = uuid {
            self.out.extend(uuid);
        }
        match links {
            LinkBag::Embedded(links) => {
                self.out.extend(fixed_length(links.len())?);
                for (index, &link) in links.iter().enumerate() {
                    self.fixed_link(link, index)?;
                }
            }
            LinkBag::Tree(tree) => {
                self.out.extend(tree.file_id.to_be_bytes());
                self.out.extend(tree.page_index.to_be_bytes());
                self.out.extend(tree.page_offset.to_be_bytes());
                self.out.extend(tree.cached_size.to_be_bytes());
                self.out.extend(fixed_length(tree.changes.len())?);
                for (index, &(link, change)) in tree.changes.iter().enumerate() {
                    self.fixed_link(link, index)?;
                    let (Change::Delta(amount) | Change::Absolute(amount)) = change;
                    self.out.push(matches!(change, Change::Absolute(_)).into());
                    self.out.extend(amount.to_be_bytes());
                }
            }
        }
        Ok(())
    }
}

/// OrientDB rejects a whole record for one link whose cluster it cannot have.
fn cluster_of(link: Link) -> Result<i16> {
    let cluster = i16::try_from(link.cluster).ok().filter(|&cluster| cluster >= -2);
    cluster.ok_or_else(|| Error::new(ErrorKind::OutOfRange, "a link's cluster must be from -2 to 32767"))
}
