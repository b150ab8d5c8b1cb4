//! Making arrays of vectors. Buffers are moved, and copied only to make room for nulls.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{
    ArrayRef, ArrowPrimitiveType, BinaryArray, BooleanArray, DictionaryArray, FixedSizeBinaryArray, FixedSizeListArray,
    Int32Array, ListArray, MapArray, PrimitiveArray, StringArray, StructArray, downcast_primitive,
};
use arrow_buffer::{Buffer, ScalarBuffer};
use arrow_schema::{ArrowError, DataType, FieldRef};
use schemer_core::__internal::Vector;
use schemer_core::__internal::json::{JsonWriter, ValuePrinter};
use schemer_core::{Error, ErrorKind, Registry, Schema};

use super::slots::{Fault, Slots, aligned};
use super::unchecked;
use crate::mapping::{Form, Layout, Mapping};
use crate::options::ReadOptions;

pub type Built = Result<ArrayRef, Fault>;

#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub options: &'a ReadOptions,
    pub registry: &'a Registry,
}

impl Builder<'_> {
    /// The columns at these positions.
    pub fn columns(self, layout: &Layout, mut vector: Vector, positions: &[usize]) -> Result<Vec<ArrayRef>, Fault> {
        let slots = Slots::full(vector.rows);
        let root = &layout.root;
        let built = match root.form {
            _ if !layout.is_spread => vec![Some(self.array(root, vector, &slots)?)],
            Form::Object => {
                let mut built = vec![None; root.children.len()];
                for &position in positions {
                    if built[position].is_none() {
                        let field = std::mem::take(&mut vector.children[position]);
                        built[position] = Some(self.member(&root.children[position], field, &slots)?);
                    }
                }
                built
            }
            _ => self.array(root, vector, &slots)?.as_struct().columns().iter().cloned().map(Some).collect(),
        };
        Ok(positions.iter().filter_map(|&position| built[position].clone()).collect())
    }

    fn member(self, mapping: &Mapping, vector: Vector, slots: &Slots) -> Built {
        self.array(mapping, vector, slots).map_err(|fault| fault.in_field(mapping.field.name()))
    }

    /// Each filled slot of `outer` takes one of the vector's rows.
    fn array(self, mapping: &Mapping, mut vector: Vector, outer: &Slots) -> Built {
        let slots = &outer.without(&vector.nulls);
        let data_type = mapping.field.data_type();
        match &mapping.form {
            Form::Bool => {
                let values = slots.filter(|row| vector.bytes[row] != 0).nulls;
                let values = values.unwrap_or_else(|| arrow_buffer::NullBuffer::new_valid(slots.len));
                Ok(Arc::new(BooleanArray::new(values.into_inner(), slots.nulls.clone())))
            }
            Form::Number | Form::Unbounded => Ok(primitive(data_type, aligned(vector.bytes, width(data_type)), slots)),
            Form::Complex => complex(data_type, &vector.bytes, slots),
            Form::Text => texts(vector.offsets, vector.bytes, slots),
            Form::Bytes => bytes(data_type, vector, slots),
            Form::Array | Form::Map => self.lists(mapping, vector, slots),
            Form::Object => {
                let fields = mapping.children.iter().zip(vector.children);
                structs(data_type, fields.map(|(field, vector)| self.member(field, vector, slots)), slots)
            }
            Form::Enum(names) => dictionary(names.iter(), vector.positions, slots),
            Form::Union(cases) => {
                let mut columns = vec![dictionary(cases.iter().map(|(name, _)| name), vector.positions.clone(), slots)];
                for (position, ((_, data), rows)) in (0..).zip(cases.iter().zip(vector.children)) {
                    if let Some(data) = *data {
                        let chosen = slots.filter(|row| vector.positions[row] == position);
                        columns.push(self.member(&mapping.children[data], rows, &chosen));
                    }
                }
                structs(data_type, columns.into_iter(), slots)
            }
            Form::OptionalNullable => self.array(&mapping.children[0], vector.children.swap_remove(0), slots),
            Form::Hook(hook) => self.hook(*hook, data_type, vector, slots),
            Form::Json(schema) => self.json(schema, vector, slots),
        }
    }

    /// Arrays, or maps.
    fn lists(self, mapping: &Mapping, mut vector: Vector, slots: &Slots) -> Built {
        let data_type = mapping.field.data_type();
        let count = vector.children[0].rows;
        if let DataType::FixedSizeList(item, size) = data_type {
            let length = *size as usize;
            let inner =
                Slots { len: slots.len * length, nulls: slots.nulls.as_ref().map(|nulls| nulls.expand(length)) };
            let items = self
                .array(&mapping.children[0], vector.children.swap_remove(0), &inner)
                .map_err(|Fault { error, slot }| Fault { error: error.in_item(slot % length), slot: slot / length })?;
            return Ok(Arc::new(FixedSizeListArray::try_new(item.clone(), *size, items, slots.nulls.clone())?));
        }
        let offsets = slots.spread_offsets(vector.offsets);
        let inner = Slots::full(count);
        let mut parts = mapping.children.iter().zip(vector.children).map(|(part, items)| {
            self.array(part, items, &inner).map_err(|fault| {
                let slot = offsets.partition_point(|&start| start as usize <= fault.slot).saturating_sub(1);
                Fault { error: fault.error.in_item(fault.slot - offsets[slot] as usize), slot }
            })
        });
        let (DataType::List(item) | DataType::Map(item, _)) = data_type else {
            return Err(unexpected(data_type));
        };
        let items = match mapping.form {
            Form::Map => structs(item.data_type(), parts, &inner),
            _ => parts.next().unwrap_or_else(|| Err(unexpected(data_type))),
        }?;
        let item = FieldRef::clone(item);
        let nulls = slots.nulls.clone();
        Ok(match data_type {
            DataType::Map(..) => Arc::new(MapArray::try_new(item, offsets, items.as_struct().clone(), nulls, false)?),
            _ => Arc::new(ListArray::try_new(item, offsets, items, nulls)?),
        })
    }

    fn json(self, schema: &Schema, vector: Vector, outer: &Slots) -> Built {
        let values = vector.values.unwrap_or_default();
        let slots = outer.filter(|row| !values[row].is_null());
        let mut printer = ValuePrinter::new(schema, self.registry).with_limits(self.options.options.limits());
        let mut json = JsonWriter::new(false);
        printed(values.iter().filter(|value| !value.is_null()), &slots, |value, text| {
            json.clear();
            printer.print(value, &mut json).map(|()| text.push_str(json.as_str()))
        })
    }
}

pub fn unexpected(data_type: &DataType) -> Fault {
    ArrowError::SchemaError(format!("no array of {data_type} can be made here")).into()
}

fn width(data_type: &DataType) -> usize {
    data_type.primitive_width().unwrap_or(1)
}

/// An array of a primitive type, from a number for each filled slot.
pub fn primitive(data_type: &DataType, values: Buffer, slots: &Slots) -> ArrayRef {
    fn typed<T: ArrowPrimitiveType>(data_type: &DataType, values: Buffer, slots: &Slots) -> ArrayRef {
        let values = slots.spread(ScalarBuffer::<T::Native>::from(values));
        Arc::new(PrimitiveArray::<T>::new(values, slots.nulls.clone()).with_data_type(data_type.clone()))
    }
    macro_rules! typed {
        ($ty:ty) => {
            typed::<$ty>(data_type, values, slots)
        };
    }
    downcast_primitive! {
        data_type => (typed),
        _ => unreachable!("the mapping gives only primitive types to numbers"),
    }
}

fn complex(data_type: &DataType, bytes: &[u8], slots: &Slots) -> Built {
    let DataType::Struct(fields) = data_type else {
        return Err(unexpected(data_type));
    };
    let parts = fields.iter().enumerate().map(|(first, field)| {
        let size = width(field.data_type());
        let floats = bytes.chunks_exact(size).skip(first).step_by(2).flatten().copied().collect();
        Ok(primitive(field.data_type(), aligned(floats, size), slots))
    });
    structs(data_type, parts, slots)
}

pub fn texts(offsets: Vec<i32>, text: Vec<u8>, slots: &Slots) -> Built {
    Ok(Arc::new(unchecked::strings(slots.spread_offsets(offsets), text, slots.nulls.clone())?))
}

/// An array of the text that `print` appends for each value.
pub fn printed<T>(
    values: impl Iterator<Item = T>,
    slots: &Slots,
    mut print: impl FnMut(T, &mut String) -> Result<(), Error>,
) -> Built {
    let mut text = String::new();
    let mut offsets = slots.try_map(values, |value| {
        print(value, &mut text)?;
        i32::try_from(text.len()).map_err(|_| Error::new(ErrorKind::LimitExceeded, "a batch would hold 2 GiB of text"))
    })?;
    offsets.insert(0, 0);
    texts(offsets, text.into_bytes(), slots)
}

pub fn bytes(data_type: &DataType, mut vector: Vector, slots: &Slots) -> Built {
    let bytes = Buffer::from(vector.children.swap_remove(0).bytes);
    let nulls = slots.nulls.clone();
    Ok(match *data_type {
        DataType::FixedSizeBinary(length) => {
            Arc::new(FixedSizeBinaryArray::try_new(length, slots.spread_bytes(bytes, length as usize), nulls)?)
        }
        _ => Arc::new(BinaryArray::try_new(slots.spread_offsets(vector.offsets), bytes, nulls)?),
    })
}

pub fn structs(data_type: &DataType, columns: impl Iterator<Item = Built>, slots: &Slots) -> Built {
    let DataType::Struct(fields) = data_type else {
        return Err(unexpected(data_type));
    };
    Ok(Arc::new(StructArray::try_new(fields.clone(), columns.collect::<Result<_, _>>()?, slots.nulls.clone())?))
}

fn dictionary<'n>(names: impl Iterator<Item = &'n Arc<str>>, positions: Vec<i32>, slots: &Slots) -> Built {
    let keys = Int32Array::new(slots.spread(positions), slots.nulls.clone());
    Ok(Arc::new(DictionaryArray::try_new(keys, Arc::new(StringArray::from_iter_values(names)))?))
}
