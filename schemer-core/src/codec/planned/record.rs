//! Writing a record, or an `Option`, in another schema.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::{Via, through_value, write, write_inline};
use crate::codec::record::{FieldInfo, FieldVisitor, Record};
use crate::codec::style::{AsRecord, Through};
use crate::codec::{Write, shape_of};
use crate::dynamic::write_value;
use crate::error::mismatch;
use crate::plan::{FieldBits, Parts, REFUSED, RecordRoute, Slot, Turn, place_of};
use crate::schema::model::{FieldDefault, SOME};
use crate::wire::{ObjectShape, Place, Shape, Writer};
use crate::{Error, Result};

#[inline]
pub fn record<T: Record<CASE>, const CASE: usize>(
    this: &T,
    writer: &mut Writer<'_>,
    via: Via<'_>,
    place: Place,
) -> Result<()> {
    let Parts::Record(route) = via.parts() else {
        return Err(mismatch());
    };
    let memory = writer.account().memory;
    let mut far = Vec::new();
    let mut head = route.head;
    if const { T::SHAPE.bit_count > 0 } {
        let fields = route.bits.get(..T::SHAPE.field_count).ok_or_else(mismatch)?;
        T::visit(&mut GatherBits::<T, CASE> { this, writer, fields, next: &mut 0, head: &mut head, far: &mut far })?;
    }
    if !route.computed.is_empty() {
        head |= computed_bits(route, via)?;
    }
    if head & REFUSED != 0 || T::unknown(this).is_some_and(|unknown| !unknown.entries().is_empty()) {
        writer.account().memory = memory;
        return through_value::<T, AsRecord<CASE>>(this, writer, via, place);
    }
    writer.open_object(route.shape)?;
    match route.shape.bit_count {
        0 => {}
        1..=8 => writer.byte((head >> 56) as u8)?,
        _ => write_bit_map(writer, route, head, &far)?,
    }
    let mut turns = &route.turns[..];
    while let Some(turn) = turns.first() {
        if turn.source < T::SHAPE.field_count {
            // Otherwise the compiler works out the bytes of every field before the loop, and has to store them all.
            let this = core::hint::black_box(this);
            let mut pass = Pass { turns, wanted: turn.source, next: 0 };
            T::visit(&mut WriteFields { this, writer, via, pass: &mut pass })?;
            turns = pass.turns;
        } else {
            write_default(writer, via, turn).map_err(|error| in_field(error, via, turn.target))?;
            turns = &turns[1..];
        }
    }
    writer.leave();
    Ok(())
}

#[cold]
fn in_field(error: Error, via: Via<'_>, target: usize) -> Error {
    error.in_field(&via.target().fields()[target].names.name)
}

#[inline(never)]
fn write_bit_map(writer: &mut Writer<'_>, route: &RecordRoute, head: u64, far: &[(Slot, Place)]) -> Result<()> {
    let head = head.to_be_bytes();
    if route.long_map.is_empty() {
        return head[..route.shape.bit_count.div_ceil(8)].iter().try_for_each(|&byte| writer.byte(byte));
    }
    let mut map = route.long_map.clone();
    for (byte, bits) in map.iter_mut().zip(head) {
        *byte |= bits;
    }
    for (slot, place) in far {
        slot.set_bits(*place, &mut map);
    }
    writer.bytes(&map)
}

/// A default's function is called for each value, since it may give a new id or the time.
#[inline(never)]
fn computed_bits(route: &RecordRoute, via: Via<'_>) -> Result<u64> {
    let fields = via.target().fields();
    let mut head = 0;
    for &(index, masks) in &route.computed {
        let default = fields[index].default.as_ref().ok_or_else(mismatch)?;
        let place = place_of(&default.get().map_err(|error| in_field(error, via, index))?);
        let has_bytes = place != Place::Null && masks.value == 0;
        head |= if has_bytes { REFUSED } else { masks.pick(place) };
    }
    Ok(head)
}

#[inline(never)]
fn write_default(writer: &mut Writer<'_>, via: Via<'_>, turn: &Turn) -> Result<()> {
    let field = &via.target().fields()[turn.target];
    let schema = &via.routes.plan.reader;
    // The Rust type has no such field, so reading it back would allocate nothing for this.
    let memory = writer.account().memory;
    match field.default.as_ref().ok_or_else(mismatch)? {
        FieldDefault::Value(value) => write_value(writer, schema, field.ty, value, Place::Packed),
        FieldDefault::Computed(compute) => write_value(writer, schema, field.ty, &compute()?, Place::Packed),
    }?;
    writer.account().memory = memory;
    Ok(())
}

struct GatherBits<'a, 'w, T, const CASE: usize> {
    this: &'a T,
    writer: &'a mut Writer<'w>,
    fields: &'a [FieldBits],
    /// Counts the fields of flattened structs too. The compiler works it out.
    next: &'a mut usize,
    head: &'a mut u64,
    far: &'a mut Vec<(Slot, Place)>,
}

impl<T: Record<CASE>, const CASE: usize> GatherBits<'_, '_, T, CASE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn gather<F: Write<S>, S>(&mut self, value: &F) -> Result<()> {
        #[cold]
        #[inline(never)]
        fn note(far: &mut Vec<(Slot, Place)>, slot: &Slot, place: Place) {
            far.push((*slot, place));
        }
        let field = &self.fields[*self.next];
        *self.next += 1;
        if const { shape_of::<F, S>().bit_count() > 0 } && field.is_needed {
            let place = F::bits(value)?;
            *self.head |= field.masks.pick(place);
            if let Some(slot) = &field.far {
                note(self.far, slot, place);
            }
            // This writes no bytes, but a box or a hook around the bool counts against the limits.
            if const { shape_of::<F, S>().boolean } && field.is_bool {
                F::write(value, self.writer, Place::Packed)?;
            }
        }
        Ok(())
    }
}

impl<T: Record<CASE>, const CASE: usize> FieldVisitor<T> for GatherBits<'_, '_, T, CASE> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> &F) -> Result<()> {
        self.gather::<F, S>(get(self.this)).map_err(|error| error.in_field(T::FIELDS[index].name))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn copied<F: Write<S>, S>(&mut self, index: usize, get: impl Fn(&T) -> F) -> Result<()> {
        self.gather::<F, S>(&get(self.this)).map_err(|error| error.in_field(T::FIELDS[index].name))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flattened<F: Record<0>>(&mut self, get: impl Fn(&T) -> &F) -> Result<()> {
        let Self { this, writer, fields, next, head, far } = self;
        F::visit(&mut GatherBits::<F, 0> { this: get(this), writer, fields, next, head, far })
    }
}

/// One way through the Rust type's fields, which writes the next turns for as long as their fields are adjacent.
struct Pass<'a> {
    turns: &'a [Turn],
    /// The source of the first turn.
    wanted: usize,
    /// As in [`GatherBits`].
    next: usize,
}

struct WriteFields<'a, 'p, 'w, T> {
    this: &'a T,
    writer: &'a mut Writer<'w>,
    via: Via<'p>,
    pass: &'a mut Pass<'p>,
}

impl<'p, T> WriteFields<'_, 'p, '_, T> {
    /// The next field's turn, if that has come.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn turn(&mut self) -> Option<&'p Turn> {
        let pass = &mut *self.pass;
        pass.next += 1;
        if pass.next - 1 != pass.wanted {
            return None;
        }
        pass.turns.split_off_first()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write<F: Write<S>, S>(&mut self, field: &F, turn: &Turn) -> Result<()> {
        let written = if turn.is_own {
            F::write_item(field, self.writer, Place::Packed)
        } else {
            write::<F, S>(field, self.writer, self.via.along(turn.route.as_ref().ok_or_else(mismatch)?), Place::Packed)
        };
        if let Err(error) = written {
            return Err(in_field(error, self.via, turn.target));
        }
        // Any other field is reached sooner by the jump that begins a pass than by a test at each one between.
        if turn.next_source == self.pass.next {
            self.pass.wanted = self.pass.next;
        }
        Ok(())
    }
}

impl<T> FieldVisitor<T> for WriteFields<'_, '_, '_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<F: Write<S>, S>(&mut self, _: usize, get: impl Fn(&T) -> &F) -> Result<()> {
        if let Some(turn) = self.turn() { self.write::<F, S>(get(self.this), turn) } else { Ok(()) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn copied<F: Write<S>, S>(&mut self, _: usize, get: impl Fn(&T) -> F) -> Result<()> {
        if let Some(turn) = self.turn() { self.write::<F, S>(&get(self.this), turn) } else { Ok(()) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn flattened<F: Record<0>>(&mut self, get: impl Fn(&T) -> &F) -> Result<()> {
        F::visit(&mut WriteFields { this: get(self.this), writer: self.writer, via: self.via, pass: self.pass })
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn option<T: Write<S::Inner>, S: Through>(
    this: &Option<T>,
    writer: &mut Writer<'_>,
    via: Via<'_>,
    place: Place,
) -> Result<()> {
    match (this, via.route.null_form) {
        (Some(inner), _) if const { T::HAS_NULL } => {
            write::<_, AsRecord<0>>(&SomeField::<T, S::Inner>(inner, PhantomData), writer, via, place)
        }
        (Some(inner), _) => write_inline::<T, S::Inner>(inner, writer, via, place),
        (None, Some(form)) => writer.null_marker(place, form, true).map(drop),
        (None, None) => through_value::<Option<T>, S>(this, writer, via, place),
    }
}

/// The object that an `Option` puts around a type which has a null of its own.
struct SomeField<'a, T, S>(&'a T, PhantomData<S>);

impl<T: Write<S>, S> Record<0> for SomeField<'_, T, S> {
    const FIELDS: &'static [FieldInfo] = &[FieldInfo::named(SOME)];
    const SHAPE: ObjectShape = Shape::of_object(&[shape_of::<T, S>()]);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit<V: FieldVisitor<Self>>(visitor: &mut V) -> Result<()> {
        visitor.field::<T, S>(0, |this| this.0)
    }
}
