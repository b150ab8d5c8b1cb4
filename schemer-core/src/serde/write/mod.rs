//! The fast way to write a row: each of serde's calls is checked against the model, and goes to the wire.

mod compound;

use serde::ser::{Serialize, Serializer};

use self::compound::{End, Entries, Items, Object, Tuple};
use super::late::{Count, Draft, Late};
use super::model::{Op, Part};
use super::to_value::{ToValue, count_unlike_json};
use crate::dynamic::{Walk, write_variant};
use crate::error::mismatch;
use crate::wire::number::{Integer, Number};
use crate::wire::{Layout, Place, Shape, Writer};
use crate::{Error, Result};

/// Writes `value`, unless its `Serialize` strays from the model. Then it writes nothing, and gives false.
pub fn try_write<T: Serialize>(value: &T, root: &'static Part, writer: &mut Writer<'_>) -> Result<bool> {
    Draft::with_spare(|draft| {
        let Draft { bytes, late } = &mut *draft;
        let mut spent = writer.account().spent();
        let written = writer.aside(Some(bytes), |writer| {
            let out = Out { writer, late, part: root, place: Place::Plain, bit: 0 };
            if root.op == Op::Wrapper {
                out.wrapped(value)?
            } else {
                out.value(value)?
            }
            spent = writer.account().spent();
            Ok(())
        });
        match written {
            _ if late.has_strayed => return Ok(false),
            Ok(_) if late.has_failed => return Ok(false),
            written => written?,
        };
        let is_written = draft.commit(writer)?;
        if is_written {
            writer.account().resume(spent);
        }
        Ok(is_written)
    })
}

/// Writes one value.
struct Out<'a, 'w> {
    writer: &'a mut Writer<'w>,
    late: &'a mut Late,
    part: &'static Part,
    place: Place,
    /// Where a packed value's null bit is, or its value bit once it is known not to be null.
    bit: u64,
}

#[cold]
#[inline(never)]
fn stray(late: &mut Late) -> Error {
    late.has_strayed = true;
    mismatch()
}

#[cold]
#[inline(never)]
fn variant<T: Serialize + ?Sized>(out: Out<'_, '_>, value: &T) -> Result<()> {
    let Out { writer, late, .. } = out;
    let value = value.serialize(ToValue(Walk::new(writer.account().options.limits())))?;
    // Only the slow path can tell whether these read back.
    if value.is_null() || count_unlike_json(&value) > 0 {
        return Err(stray(late));
    }
    write_variant(writer, &value)
}

/// Leaves room for a bit map, and gives its first bit.
#[cfg_attr(not(debug_assertions), inline(always))]
fn reserve_bits(writer: &mut Writer<'_>, count: usize) -> Result<u64> {
    if count == 0 {
        return Ok(0);
    }
    let first = writer.offset() * 8;
    writer.byte(0)?;
    for _ in 1..count.div_ceil(8) {
        writer.byte(0)?;
    }
    Ok(first)
}

impl<'a, 'w> Out<'a, 'w> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn value<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        if self.part.op == Op::Variant { variant(self, value) } else { value.serialize(self) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expect(&mut self, op: Op) -> Result<()> {
        if self.part.op == op { Ok(()) } else { Err(stray(self.late)) }
    }

    #[inline(never)]
    fn wrapped<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        let mut object = self.object(Op::Wrapper, None)?;
        object.field(None, value)?;
        object.close()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn object(mut self, op: Op, case: Option<&'static str>) -> Result<Object<'a, 'w>> {
        self.expect(op)?;
        let body = self.part.body();
        self.writer.account().check_stack()?;
        self.writer.open_object(body.object)?;
        let bits = reserve_bits(self.writer, body.object.bit_count)?;
        Ok(Object { writer: self.writer, late: self.late, parts: &body.parts, bits, case })
    }

    /// Writes a case's position, and gives the way to its data.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn case(mut self, index: u32, name: &'static str, is_unit: bool) -> Result<Self> {
        self.expect(Op::Enum)?;
        let cases = &self.part.body().parts;
        // serde's index counts the cases that `Deserialize` skips.
        let position = match cases.get(index as usize) {
            Some(case) if core::ptr::eq(case.name, name) || case.name == name => index as usize,
            _ => find_case(cases, name),
        };
        let Some(part) = cases.get(position).filter(|case| case.is_unit_case == is_unit) else {
            return Err(stray(self.late));
        };
        self.writer.position(self.place, position, cases.len())?;
        if !is_unit {
            self.writer.account().check_stack()?;
            self.writer.enter()?;
        }
        Ok(Self { part, place: Place::Alone, ..self })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn items(mut self, op: Op, len: Option<usize>) -> Result<Items<'a, 'w>> {
        self.expect(op)?;
        let body = self.part.body();
        let part = &body.parts[0];
        let shape = if op == Op::Map { Shape::entry(part.shape, body.parts[1].shape) } else { part.shape };
        self.writer.account().check_stack()?;
        // Spelt out, so that it is a constant for all but a fixed array.
        let layout = if op == Op::Array { body.layout } else { Layout::Counted };
        let end = match (len, layout) {
            (Some(len), Layout::Fixed(fixed)) if len != fixed => return Err(stray(self.late)),
            (Some(len), layout) => self.writer.open_items(self.place, layout, shape, len).map(|()| End::At(len))?,
            (None, _) => {
                self.late.counts.push(Count { offset: self.writer.offset(), place: self.place, count: 0 });
                self.writer.enter().map(|()| End::Counted(self.late.counts.len() - 1))?
            }
        };
        let size = if op == Op::Array { 0 } else { part.size };
        Ok(Items { writer: self.writer, late: self.late, part, index: 0, bits: 0, size, end })
    }

    #[inline(never)]
    fn zero(self) -> Result<()> {
        match self.part.op {
            Op::Optional => self.serialize_none(),
            Op::Bool => self.serialize_bool(false),
            Op::F32 => self.serialize_f32(0.0),
            Op::F64 => self.serialize_f64(0.0),
            Op::U8 | Op::I8 => self.writer.fixed(0u8.to_bytes()),
            Op::Text | Op::Bytes | Op::Seq | Op::Map => self.writer.count(self.place, 0),
            _ => self.writer.varint(self.place, 0, 16),
        }
    }
}

#[cold]
fn find_case(cases: &[Part], name: &str) -> usize {
    cases.iter().position(|case| case.is_named(name)).unwrap_or(usize::MAX)
}

macro_rules! numbers {
    ($($method:ident $op:ident $number:ident $form:ident;)*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method(mut self, number: $number) -> Result<()> {
            self.expect(Op::$op)?;
            numbers!($form self, number, $number)
        }
    )*};
    (fixed $out:ident, $value:ident, $number:ident) => { $out.writer.fixed($value.to_bytes()) };
    (varint $out:ident, $value:ident, $number:ident) => { $out.writer.varint($out.place, $value.to_stored(), $number::BITS) };
}

impl<'a, 'w> Serializer for Out<'a, 'w> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Items<'a, 'w>;
    type SerializeTuple = Tuple<'a, 'w>;
    type SerializeTupleStruct = Object<'a, 'w>;
    type SerializeTupleVariant = Object<'a, 'w>;
    type SerializeMap = Entries<'a, 'w>;
    type SerializeStruct = Object<'a, 'w>;
    type SerializeStructVariant = Object<'a, 'w>;

    numbers! {
        serialize_u8 U8 u8 fixed; serialize_i8 I8 i8 fixed; serialize_f32 F32 f32 fixed; serialize_f64 F64 f64 fixed;
        serialize_u16 U16 u16 varint; serialize_u32 U32 u32 varint; serialize_u64 U64 u64 varint;
        serialize_i16 I16 i16 varint; serialize_i32 I32 i32 varint; serialize_i64 I64 i64 varint;
        serialize_u128 U128 u128 varint; serialize_i128 I128 i128 varint;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_bool(mut self, value: bool) -> Result<()> {
        self.expect(Op::Bool)?;
        if value && self.place == Place::Packed {
            self.late.bits.push(self.bit);
        }
        self.writer.boolean(self.place, value)
    }

    fn serialize_char(self, value: char) -> Result<()> {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_str(mut self, text: &str) -> Result<()> {
        self.expect(Op::Text)?;
        self.writer.text(self.place, text, None)
    }

    fn serialize_bytes(mut self, bytes: &[u8]) -> Result<()> {
        self.expect(Op::Bytes)?;
        self.writer.open_items(self.place, Layout::Counted, Shape::BYTE, bytes.len())?;
        self.writer.leave();
        self.writer.bytes(bytes)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_none(mut self) -> Result<()> {
        self.expect(Op::Optional)?;
        if self.place == Place::Packed {
            self.late.bits.push(self.bit);
        }
        self.writer.null_marker(self.place, self.part.null_form, true).map(drop)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_some<T: Serialize + ?Sized>(mut self, value: &T) -> Result<()> {
        self.expect(Op::Optional)?;
        let place = self.writer.null_marker(self.place, self.part.null_form, false)?;
        let bit = self.bit + self.part.value_bit_distance;
        let inner = Self { part: self.part.inner(), place, bit, ..self };
        if inner.part.op == Op::Wrapper { inner.wrapped(value) } else { value.serialize(inner) }
    }

    fn serialize_unit(self) -> Result<()> {
        self.object(Op::Unit, None)?.close()
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<()> {
        self.serialize_unit()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_unit_variant(self, _: &'static str, index: u32, name: &'static str) -> Result<()> {
        self.case(index, name, true).map(drop)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Result<()> {
        value.serialize(self)
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        let case = self.case(index, name, false)?;
        Out { writer: case.writer, late: case.late, ..case }.value(value).map_err(|error| error.in_field(name))?;
        case.writer.leave();
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_seq(self, len: Option<usize>) -> Result<Items<'a, 'w>> {
        self.items(Op::Seq, len)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_tuple(self, len: usize) -> Result<Tuple<'a, 'w>> {
        match self.part.op {
            Op::Array => self.items(Op::Array, Some(len)).map(Tuple::Array),
            _ => self.object(Op::Tuple, None).map(Tuple::Object),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Object<'a, 'w>> {
        self.object(Op::Tuple, None)
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Object<'a, 'w>> {
        self.case(index, name, false)?.object(Op::Tuple, Some(name))
    }

    #[inline]
    fn serialize_map(self, len: Option<usize>) -> Result<Entries<'a, 'w>> {
        let part = self.part;
        let mut keys = self.items(Op::Map, len)?;
        let value = &part.body().parts[1];
        keys.size += value.size;
        keys.late.map_count += 1;
        Ok(Entries { map: keys.late.map_count, keys, value, has_key: false })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Object<'a, 'w>> {
        self.object(Op::Struct, None)
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Object<'a, 'w>> {
        self.case(index, name, false)?.object(Op::Struct, Some(name))
    }
}
