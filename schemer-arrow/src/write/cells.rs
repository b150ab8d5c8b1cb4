//! Making a value of each cell of an array.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType, OffsetSizeTrait, downcast_dictionary_array, downcast_run_array};
use arrow_schema::{DataType, IntervalUnit, TimeUnit};
use schemer_core::__internal::SOME;
use schemer_core::__internal::json::{Json, ValueReader};
use schemer_core::{Complex, Encode, Error, ErrorKind, Result, Schema, Schemer, Value};
use schemer_hooks::__internal::{Dynamic, Scaled};

use crate::error::{incompatible, out_of_range};
use crate::hooks::{NANOS_PER_SECOND, nanos_per, unix_time};

const MILLIS_PER_DAY: i64 = 86_400_000;

/// What each of Arrow's intervals is stored as.
#[derive(Schemer)]
pub struct Interval {
    months: i32,
    days: i32,
    nanos: i64,
}

/// How the cells of one array become values.
pub enum Cells {
    /// By the array's own type.
    Leaf,
    Array(Box<Self>),
    Map(Box<[Self; 2]>),
    Object(Vec<(Arc<str>, Self)>),
    /// One of Arrow's own unions. Each case has its id.
    Union(Vec<(i8, Arc<str>, Self)>),
    /// A struct of a tag and a column for each case that has a position in `data`.
    Tagged {
        cases: Vec<(Arc<str>, Option<usize>)>,
        data: Vec<Self>,
    },
    /// Names among these of an enum's members. The encoder would store any other as the fallback.
    Member(BTreeSet<Arc<str>>),
    /// JSON text.
    Json(Box<ValueReader>),
    /// The strings of a hook's JSON form.
    Spelt(Box<ValueReader>),
    Zoned,
    Complex,
    /// Values that go in an object's field `some`, unless they are null.
    Some(Box<Self>),
    /// Values that take their schema along.
    Typed(Schema, Box<Self>),
}

/// The array and the row that hold a cell, past any dictionary or runs, unless it is null.
fn locate(array: &dyn Array, row: usize) -> Option<(&dyn Array, usize)> {
    match array.data_type() {
        DataType::Null => None,
        _ if array.is_null(row) => None,
        DataType::Dictionary(..) => downcast_dictionary_array! {
            array => locate(array.values(), array.key(row)?),
            _ => None,
        },
        DataType::RunEndEncoded(..) => downcast_run_array! {
            array => locate(array.values(), array.get_physical_index(row)),
            _ => None,
        },
        _ => Some((array, row)),
    }
}

impl Cells {
    pub fn value(&mut self, array: &dyn Array, row: usize) -> Result<Value> {
        let Some((array, row)) = locate(array, row) else {
            return Ok(Value::Null);
        };
        Ok(match self {
            Self::Leaf => leaf(array, row)?,
            Self::Array(element) => {
                let (items, range) = items_of(array, row)?;
                let values = range
                    .enumerate()
                    .map(|(index, item)| element.value(items, item).map_err(|error| error.in_item(index)));
                Value::Array(values.collect::<Result<_>>()?)
            }
            Self::Map(sides) => {
                let (entries, range) = items_of(array, row)?;
                let entries = entries.as_struct();
                let entries = range.enumerate().map(|(index, entry)| {
                    let mut side = |side: usize| {
                        sides[side].value(entries.column(side), entry).map_err(|error| error.in_item(index))
                    };
                    Ok((side(0)?, side(1)?))
                });
                Value::Map(entries.collect::<Result<_>>()?)
            }
            Self::Object(fields) => {
                let mut values = Vec::with_capacity(fields.len());
                for ((name, cells), column) in fields.iter_mut().zip(array.as_struct().columns()) {
                    values.push((name.clone(), cells.value(column, row).map_err(|error| error.in_field(name))?));
                }
                Value::Object(values)
            }
            Self::Union(cases) => {
                let union = array.as_union();
                let found = cases.iter_mut().find(|(id, ..)| *id == union.type_id(row));
                let (id, name, cells) = found.ok_or(ErrorKind::UnknownCase)?;
                let data =
                    cells.value(union.child(*id), union.value_offset(row)).map_err(|error| error.in_field(name))?;
                Value::Case(name.clone(), data.into())
            }
            Self::Tagged { cases, data } => tagged(cases, data, array.as_struct().columns(), row)?,
            Self::Member(names) => {
                let name = text(array, row)?;
                Value::Enum(names.get(name).ok_or_else(|| no_such_case(name))?.clone())
            }
            Self::Json(reader) => reader.read_verbatim(&Json::parse(text(array, row)?)?)?,
            Self::Spelt(reader) => reader.read(&Json::String(text(array, row)?.to_owned()))?,
            Self::Zoned => {
                let [instant, offset, zone] =
                    [0, 1, 2].map(|field| Self::Leaf.value(array.as_struct().column(field), row));
                let Value::Object(mut fields) = instant? else {
                    return Err(incompatible("the field `timestamp` holds no timestamp"));
                };
                fields.extend([("offset".into(), offset?), ("zone".into(), zone?)]);
                Value::Object(fields)
            }
            Self::Complex => match [0, 1].map(|field| Self::Leaf.value(array.as_struct().column(field), row)) {
                [Ok(Value::F32(re)), Ok(Value::F32(im))] => Value::ComplexF32(Complex { re, im }),
                [Ok(Value::F64(re)), Ok(Value::F64(im))] => Value::ComplexF64(Complex { re, im }),
                _ => return Err(incompatible("a complex number needs two floats of one width")),
            },
            Self::Some(cells) => Value::object([(SOME, cells.value(array, row)?)]),
            Self::Typed(schema, cells) => Value::Typed(schema.clone(), cells.value(array, row)?.into()),
        })
    }
}

fn no_such_case(name: &str) -> Error {
    Error::new(ErrorKind::UnknownCase, format!("no case is named {name:?}"))
}

fn tagged(
    cases: &[(Arc<str>, Option<usize>)],
    data: &mut [Cells],
    columns: &[arrow_array::ArrayRef],
    row: usize,
) -> Result<Value> {
    let (tags, tag_row) =
        locate(&columns[0], row).ok_or_else(|| Error::new(ErrorKind::UnexpectedNull, "the tag is null"))?;
    let tag = text(tags, tag_row)?;
    let found = cases.iter().find(|(name, _)| **name == *tag);
    let (name, own) = found.ok_or_else(|| no_such_case(tag))?;
    if (0..data.len()).any(|case| Some(case) != *own && locate(&columns[1 + case], row).is_some()) {
        return Err(incompatible(format!("the tag is {tag:?}, but another case holds data")));
    }
    let Some(case) = *own else {
        return Ok(Value::Enum(name.clone()));
    };
    let data = data[case].value(&columns[1 + case], row).map_err(|error| error.in_field(name))?;
    Ok(Value::Case(name.clone(), data.into()))
}

/// The array of a list's items or a map's entries, and which of them the row has.
fn items_of(array: &dyn Array, row: usize) -> Result<(&dyn Array, Range<usize>)> {
    fn between<O: OffsetSizeTrait>(offsets: &[O], row: usize) -> Range<usize> {
        offsets[row].as_usize()..offsets[row + 1].as_usize()
    }
    fn list<O: OffsetSizeTrait>(array: &dyn Array, row: usize) -> (&dyn Array, Range<usize>) {
        let list = array.as_list::<O>();
        (list.values(), between(list.value_offsets(), row))
    }
    fn view<O: OffsetSizeTrait>(array: &dyn Array, row: usize) -> (&dyn Array, Range<usize>) {
        let list = array.as_list_view::<O>();
        let start = list.value_offsets()[row].as_usize();
        (list.values(), start..start + list.value_sizes()[row].as_usize())
    }
    Ok(match *array.data_type() {
        DataType::List(_) => list::<i32>(array, row),
        DataType::LargeList(_) => list::<i64>(array, row),
        DataType::ListView(_) => view::<i32>(array, row),
        DataType::LargeListView(_) => view::<i64>(array, row),
        DataType::FixedSizeList(_, length) => {
            (array.as_fixed_size_list().values(), row * length as usize..(row + 1) * length as usize)
        }
        DataType::Map(..) => (array.as_map().entries(), between(array.as_map().value_offsets(), row)),
        ref other => return Err(incompatible(format!("expected a list, found {other}"))),
    })
}

fn text(array: &dyn Array, row: usize) -> Result<&str> {
    match array.data_type() {
        DataType::Utf8 => Ok(array.as_string::<i32>().value(row)),
        DataType::LargeUtf8 => Ok(array.as_string::<i64>().value(row)),
        DataType::Utf8View => Ok(array.as_string_view().value(row)),
        other => Err(incompatible(format!("expected text, found {other}"))),
    }
}

fn number<T: ArrowPrimitiveType>(array: &dyn Array, row: usize) -> T::Native {
    array.as_primitive::<T>().value(row)
}

fn leaf(array: &dyn Array, row: usize) -> Result<Value> {
    Ok(match *array.data_type() {
        DataType::Boolean => array.as_boolean().value(row).into(),
        DataType::Int8 => number::<Int8Type>(array, row).into(),
        DataType::Int16 => number::<Int16Type>(array, row).into(),
        DataType::Int32 => number::<Int32Type>(array, row).into(),
        DataType::Int64 => number::<Int64Type>(array, row).into(),
        DataType::UInt8 => number::<UInt8Type>(array, row).into(),
        DataType::UInt16 => number::<UInt16Type>(array, row).into(),
        DataType::UInt32 => number::<UInt32Type>(array, row).into(),
        DataType::UInt64 => number::<UInt64Type>(array, row).into(),
        DataType::Float16 => Value::F32(number::<Float16Type>(array, row).to_f32()),
        DataType::Float32 => Value::F32(number::<Float32Type>(array, row)),
        DataType::Float64 => Value::F64(number::<Float64Type>(array, row)),
        DataType::Binary => Value::Bytes(array.as_binary::<i32>().value(row).to_vec()),
        DataType::LargeBinary => Value::Bytes(array.as_binary::<i64>().value(row).to_vec()),
        DataType::BinaryView => Value::Bytes(array.as_binary_view().value(row).to_vec()),
        DataType::FixedSizeBinary(_) => Value::Bytes(array.as_fixed_size_binary().value(row).to_vec()),
        DataType::Decimal32(_, scale) => decimal(number::<Decimal32Type>(array, row).into(), scale)?,
        DataType::Decimal64(_, scale) => decimal(number::<Decimal64Type>(array, row).into(), scale)?,
        DataType::Decimal128(_, scale) => decimal(number::<Decimal128Type>(array, row), scale)?,
        DataType::Decimal256(_, scale) => {
            Scaled::from_be_bytes(&number::<Decimal256Type>(array, row).to_be_bytes(), scale.into()).into_value()?
        }
        ref other if other.is_temporal() => temporal(array, row)?,
        _ => Value::String(text(array, row)?.to_owned()),
    })
}

fn decimal(coefficient: i128, scale: i8) -> Result<Value> {
    Scaled::Int { coefficient, scale: scale.into() }.into_value()
}

fn temporal(array: &dyn Array, row: usize) -> Result<Value> {
    use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
    let ticks = match array.data_type() {
        DataType::Interval(unit) => return interval(*unit, array, row).to_value(),
        DataType::Date32 => return Ok(number::<Date32Type>(array, row).into()),
        DataType::Date64 => number::<Date64Type>(array, row),
        DataType::Timestamp(Second, _) => number::<TimestampSecondType>(array, row),
        DataType::Timestamp(Millisecond, _) => number::<TimestampMillisecondType>(array, row),
        DataType::Timestamp(Microsecond, _) => number::<TimestampMicrosecondType>(array, row),
        DataType::Timestamp(Nanosecond, _) => number::<TimestampNanosecondType>(array, row),
        DataType::Time32(Second) => number::<Time32SecondType>(array, row).into(),
        DataType::Time32(_) => number::<Time32MillisecondType>(array, row).into(),
        DataType::Time64(Microsecond) => number::<Time64MicrosecondType>(array, row),
        DataType::Time64(_) => number::<Time64NanosecondType>(array, row),
        DataType::Duration(Second) => number::<DurationSecondType>(array, row),
        DataType::Duration(Millisecond) => number::<DurationMillisecondType>(array, row),
        DataType::Duration(Microsecond) => number::<DurationMicrosecondType>(array, row),
        _ => number::<DurationNanosecondType>(array, row),
    };
    match *array.data_type() {
        DataType::Duration(unit) => Ok((i128::from(ticks) * i128::from(nanos_per(unit))).into()),
        DataType::Timestamp(unit, _) | DataType::Time32(unit) | DataType::Time64(unit) => {
            let per_second = NANOS_PER_SECOND / nanos_per(unit);
            let seconds = ticks.div_euclid(per_second);
            if !matches!(array.data_type(), DataType::Timestamp(..)) && !(0..MILLIS_PER_DAY / 1000).contains(&seconds) {
                return Err(out_of_range("the time of day is not from 00:00 up to 24:00"));
            }
            Ok(unix_time(seconds, ticks.rem_euclid(per_second) * nanos_per(unit)))
        }
        _ if ticks % MILLIS_PER_DAY == 0 => Ok((ticks / MILLIS_PER_DAY).into()),
        _ => Err(out_of_range("the Date64 is not a whole number of days")),
    }
}

fn interval(unit: IntervalUnit, array: &dyn Array, row: usize) -> Interval {
    match unit {
        IntervalUnit::YearMonth => Interval { months: number::<IntervalYearMonthType>(array, row), days: 0, nanos: 0 },
        IntervalUnit::DayTime => {
            let IntervalDayTime { days, milliseconds } = number::<IntervalDayTimeType>(array, row);
            Interval { months: 0, days, nanos: i64::from(milliseconds) * 1_000_000 }
        }
        IntervalUnit::MonthDayNano => {
            let IntervalMonthDayNano { months, days, nanoseconds } = number::<IntervalMonthDayNanoType>(array, row);
            Interval { months, days, nanos: nanoseconds }
        }
    }
}
