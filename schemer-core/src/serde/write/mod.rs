//! The fast way to write a row: each of serde's calls is checked against the model, and goes to the wire.

mod compound;

use serde::ser::{Serialize, Serializer};

use self::compound::{End, Entries, Items, Object, Tuple};
use super::late::{Count, Draft, Late};
use super::part::{Body, Op, Opening, Part, stamp};
use super::to_value::{ToValue, count_unlike_json};
use crate::dynamic::{Walk, write_variant};
use crate::error::mismatch;
use crate::wire::number::{Integer, Number};
use crate::wire::{Layout, Place, Shape, Writer, bit_mask};
use crate::{Error, Result};

/// Writes `value`, unless its `Serialize` strays from the model. Then it writes nothing, and gives false.
pub fn try_write<T: Serialize>(value: &T, root: &'static Part, writer: &mut Writer<'_>) -> Result<bool> {
    Draft::with_spare(|draft| {
        let Draft { bytes, late } = &mut *draft;
        let mut spent = writer.account().spent();
        let written = writer.aside(Some(bytes), |writer| {
            let out = Out { sink: &mut Sink { writer, late, first_bit: 0 }, part: root };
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

/// What all the parts of a row are written to.
struct Sink<'a, 'w> {
    writer: &'a mut Writer<'w>,
    late: &'a mut Late,
    /// The bit of [`Late::bits`] that the current field or element counts its own from.
    first_bit: usize,
}

/// Writes one value. It is two words, which are passed in registers.
struct Out<'s, 'a, 'w> {
    sink: &'s mut Sink<'a, 'w>,
    part: &'static Part,
}

impl Sink<'_, '_> {
    #[cold]
    #[inline(never)]
    fn stray(&mut self) -> Error {
        self.late.has_strayed = true;
        mismatch()
    }

    #[inline(never)]
    fn open_any_object(&mut self, body: &Body) -> Result<usize> {
        self.writer.account().check_stack()?;
        self.writer.open_object(body.object)?;
        self.reserve_bits(body.object.bit_count)
    }

    /// Leaves room for a bit map, and gives its first bit.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reserve_bits(&mut self, count: usize) -> Result<usize> {
        let first = self.late.bits.len() * 8;
        for _ in 0..count.div_ceil(8) {
            self.late.bits.push((self.writer.offset(), 0));
            self.writer.byte(0)?;
        }
        Ok(first)
    }
}

impl<'s, 'a, 'w> Out<'s, 'a, 'w> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn value<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        if self.part.op == Op::Variant { self.variant(value) } else { value.serialize(self) }
    }

    #[cold]
    #[inline(never)]
    fn variant<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        let value = value.serialize(ToValue(Walk::new(self.sink.writer.account().options.limits())))?;
        // Only the slow path can tell whether these read back.
        if value.is_null() || count_unlike_json(&value) > 0 {
            return Err(self.sink.stray());
        }
        write_variant(self.sink.writer, &value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expect(&mut self, op: Op) -> Result<()> {
        if self.part.op == op { Ok(()) } else { Err(self.sink.stray()) }
    }

    /// It does not branch on `value`, which is often hard to predict.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn set_bit(self, value: bool) {
        let bit = self.sink.first_bit + self.part.first_bit;
        self.sink.late.bits[bit / 8].1 |= bit_mask(bit) * u8::from(value);
    }

    /// Writes a varint that may have a nullable form.
    #[cold]
    #[inline(never)]
    fn any_varint(mut self, op: Op, stored: u128) -> Result<()> {
        self.expect(op)?;
        self.sink.writer.varint(self.part.place, stored, 128)
    }

    #[inline(never)]
    fn wrapped<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        let mut object = self.object(Op::Wrapper, None)?;
        object.field(None, value)?;
        object.close()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn object(mut self, op: Op, case: Option<&'static str>) -> Result<Object<'s, 'a, 'w>> {
        self.expect(op)?;
        let Self { sink, part } = self;
        let body = part.body();
        let first_bit = match body.opening {
            Opening::Bare => sink.writer.enter().map(|()| 0)?,
            Opening::OneByte => {
                sink.writer.account().check_stack()?;
                sink.writer.enter()?;
                sink.reserve_bits(8)?
            }
            Opening::Any => sink.open_any_object(body)?,
        };
        Ok(Object { sink, parts: body.parts.iter(), first_bit, case })
    }

    #[inline(never)]
    fn unit_case(self, stamp: u64) -> Result<()> {
        let cases = &self.part.body().parts;
        let index = stamp as u8;
        if self.part.plain_op == Op::Enum && cases.get(usize::from(index)).is_some_and(|case| case.stamp == stamp) {
            return self.sink.writer.byte(index);
        }
        self.find_unit_case(stamp)
    }

    #[cold]
    #[inline(never)]
    fn find_unit_case(self, given: u64) -> Result<()> {
        let index = given as u8;
        self.position(index.into(), true, |name| stamp(index, name) == given).map(drop)
    }

    /// Writes the position of the case that has this name, and gives its part.
    #[inline]
    fn position(mut self, index: u32, is_unit: bool, is_name: impl Fn(&str) -> bool) -> Result<&'static Part> {
        self.expect(Op::Enum)?;
        let cases = &self.part.body().parts;
        // serde's index counts the cases that `Deserialize` skips.
        let position = match cases.get(index as usize) {
            Some(case) if is_name(case.name) => Some(index as usize),
            _ => cases.iter().position(|case| is_name(case.name) || case.aliases.iter().any(|alias| is_name(alias))),
        };
        let Some(position) = position.filter(|&position| cases[position].is_unit_case == is_unit) else {
            return Err(self.sink.stray());
        };
        self.sink.writer.position(self.part.place, position, cases.len())?;
        Ok(&cases[position])
    }

    /// Writes the position of a case that has data, and gives the way to that.
    #[inline(never)]
    fn case(self, index: u32, name: &'static str) -> Result<Self> {
        let is_name = |other: &str| core::ptr::eq(other, name) || other == name;
        let part = Out { sink: self.sink, part: self.part }.position(index, false, is_name)?;
        self.sink.writer.account().check_stack()?;
        self.sink.writer.enter()?;
        Ok(Self { part, ..self })
    }

    #[inline(never)]
    fn any_list(self, len: Option<usize>) -> Result<Items<'s, 'a, 'w>> {
        self.items(Op::Seq, len)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn items(mut self, op: Op, len: Option<usize>) -> Result<Items<'s, 'a, 'w>> {
        self.expect(op)?;
        let Self { sink, part: whole } = self;
        let body = whole.body();
        let part = &body.parts[0];
        let (shape, size) = match op {
            Op::Map => (Shape::entry(part.shape, body.parts[1].shape), part.size + body.parts[1].size),
            Op::Array => (part.shape, 0),
            _ => (part.shape, part.size),
        };
        // This checks the stack too.
        sink.writer.account().allocate(len.unwrap_or(0), size)?;
        // Spelt out, so that it is a constant for all but a fixed array.
        let layout = if op == Op::Array { body.layout } else { Layout::Counted };
        let end = match (len, layout) {
            (Some(len), Layout::Fixed(fixed)) if len != fixed => return Err(sink.stray()),
            (Some(len), layout) => sink.writer.open_items(whole.place, layout, shape, len).map(|()| End::At(len))?,
            (None, _) => {
                sink.late.counts.push(Count { offset: sink.writer.offset(), place: whole.place, count: 0 });
                sink.writer.enter().map(|()| End::Counted { index: sink.late.counts.len() - 1, size })?
            }
        };
        Ok(Items { sink, part, index: 0, first_bit: 0, end })
    }

    #[inline(never)]
    fn zero(self) -> Result<()> {
        match self.part.op {
            Op::Optional => self.serialize_none(),
            Op::Bool => self.serialize_bool(false),
            Op::F32 => self.serialize_f32(0.0),
            Op::F64 => self.serialize_f64(0.0),
            Op::U8 | Op::I8 => self.sink.writer.fixed(0u8.to_bytes()),
            Op::Text | Op::Bytes | Op::Seq | Op::Map => self.sink.writer.count(self.part.place, 0),
            _ => self.sink.writer.varint(self.part.place, 0, 16),
        }
    }
}

macro_rules! fixed_numbers {
    ($($method:ident $op:ident $number:ident;)*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method(mut self, number: $number) -> Result<()> {
            self.expect(Op::$op)?;
            self.sink.writer.fixed(number.to_bytes())
        }
    )*};
}

macro_rules! varints {
    ($($method:ident $op:ident $number:ident;)*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method(self, number: $number) -> Result<()> {
            if self.part.plain_op != Op::$op {
                return self.any_varint(Op::$op, number.to_stored());
            }
            self.sink.writer.varint(Place::Plain, number.to_stored(), $number::BITS)
        }
    )*};
}

impl<'s, 'a, 'w> Serializer for Out<'s, 'a, 'w> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Items<'s, 'a, 'w>;
    type SerializeTuple = Tuple<'s, 'a, 'w>;
    type SerializeTupleStruct = Object<'s, 'a, 'w>;
    type SerializeTupleVariant = Object<'s, 'a, 'w>;
    type SerializeMap = Entries<'s, 'a, 'w>;
    type SerializeStruct = Object<'s, 'a, 'w>;
    type SerializeStructVariant = Object<'s, 'a, 'w>;

    fixed_numbers! { serialize_u8 U8 u8; serialize_i8 I8 i8; serialize_f32 F32 f32; serialize_f64 F64 f64; }

    varints! {
        serialize_u16 U16 u16; serialize_u32 U32 u32; serialize_u64 U64 u64; serialize_u128 U128 u128;
        serialize_i16 I16 i16; serialize_i32 I32 i32; serialize_i64 I64 i64; serialize_i128 I128 i128;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_bool(mut self, value: bool) -> Result<()> {
        self.expect(Op::Bool)?;
        if self.part.place != Place::Packed {
            return self.sink.writer.boolean(Place::Plain, value);
        }
        self.set_bit(value);
        Ok(())
    }

    fn serialize_char(self, value: char) -> Result<()> {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_str(mut self, text: &str) -> Result<()> {
        self.expect(Op::Text)?;
        self.sink.writer.text(self.part.place, text, None)
    }

    fn serialize_bytes(mut self, bytes: &[u8]) -> Result<()> {
        self.expect(Op::Bytes)?;
        self.sink.writer.open_items(self.part.place, Layout::Counted, Shape::BYTE, bytes.len())?;
        self.sink.writer.leave();
        self.sink.writer.bytes(bytes)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_none(mut self) -> Result<()> {
        self.expect(Op::Optional)?;
        if self.part.place != Place::Packed {
            return self.sink.writer.null_marker(Place::Alone, self.part.null_form, true).map(drop);
        }
        self.set_bit(true);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        let Some(part) = self.part.content else {
            return Err(self.sink.stray());
        };
        self.sink.writer.null_marker(self.part.place, self.part.null_form, false)?;
        let content = Self { part, ..self };
        if part.op == Op::Wrapper { content.wrapped(value) } else { value.serialize(content) }
    }

    fn serialize_unit(self) -> Result<()> {
        self.object(Op::Unit, None)?.close()
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<()> {
        self.serialize_unit()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_unit_variant(self, _: &'static str, index: u32, name: &'static str) -> Result<()> {
        match u8::try_from(index) {
            Ok(index) => self.unit_case(stamp(index, name)),
            Err(_) => self.position(index, true, |other| other == name).map(drop),
        }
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
        let case = self.case(index, name)?;
        Out { sink: case.sink, part: case.part }.value(value).map_err(|error| error.in_field(name))?;
        case.sink.writer.leave();
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_seq(self, len: Option<usize>) -> Result<Items<'s, 'a, 'w>> {
        let (Op::Seq, Some(len), Some(part)) = (self.part.plain_op, len, self.part.body().parts.first()) else {
            return self.any_list(len);
        };
        self.sink.writer.account().allocate(len, part.size)?;
        self.sink.writer.open_items(Place::Plain, Layout::Counted, Shape::BYTE, len)?;
        Ok(Items { sink: self.sink, part, index: 0, first_bit: 0, end: End::At(len) })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_tuple(self, len: usize) -> Result<Tuple<'s, 'a, 'w>> {
        match self.part.op {
            Op::Array => self.items(Op::Array, Some(len)).map(Tuple::Array),
            _ => self.object(Op::Tuple, None).map(Tuple::Object),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Object<'s, 'a, 'w>> {
        self.object(Op::Tuple, None)
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Object<'s, 'a, 'w>> {
        self.case(index, name)?.object(Op::Tuple, Some(name))
    }

    #[inline]
    fn serialize_map(self, len: Option<usize>) -> Result<Entries<'s, 'a, 'w>> {
        let part = self.part;
        let keys = self.items(Op::Map, len)?;
        let value = &part.body().parts[1];
        keys.sink.late.map_count += 1;
        Ok(Entries { map: keys.sink.late.map_count, keys, value, has_key: false })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Object<'s, 'a, 'w>> {
        self.object(Op::Struct, None)
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Object<'s, 'a, 'w>> {
        self.case(index, name)?.object(Op::Struct, Some(name))
    }
}
