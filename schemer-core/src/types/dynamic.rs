//! `Value` and `Schema` as fields: the variant and schema types.

use crate::codec::input::Input;
use crate::codec::{Read, Write};
use crate::dynamic::{self, Walk};
use crate::schema::builder::Builder;
use crate::schema::model::{Kind, Type};
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::{NullForm, Place, Writer};
use crate::{Result, Schema, Value};

impl Write for Value {
    const HAS_NULL: bool = true;

    fn describe(builder: &mut Builder) -> Type {
        builder.add(Kind::Variant)
    }

    fn write(this: &Self, writer: &mut Writer<'_>, _: Place) -> Result<()> {
        dynamic::write_variant(writer, this)
    }

    fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value> {
        walk.clone_value(this)
    }

    fn as_value(this: &Self) -> Option<&Value> {
        Some(this)
    }

    fn push_column<'a>(mut rows: impl Rows<'a, Self>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()> {
        column.push_rows(writer, &mut |writer| rows.try_for_each(|row| dynamic::write_variant(writer, row)))
    }
}

impl<'de> Read<'de> for Value {
    const FROM_VALUE: Option<fn(Self) -> Self> = Some(core::convert::identity);

    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        input.variant()
    }
}

impl Write for Schema {
    const NULL_FORM: NullForm = NullForm::Schema;

    fn describe(builder: &mut Builder) -> Type {
        builder.add(Kind::Schema)
    }

    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        dynamic::write_schema_value(writer, this, place)
    }

    fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value> {
        walk.clone_value(&Value::Schema(this.clone()))
    }

    fn push_column<'a>(mut rows: impl Rows<'a, Self>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()> {
        column.push_rows(writer, &mut |writer| {
            rows.try_for_each(|row| dynamic::write_schema_value(writer, row, Place::Plain))
        })
    }
}

impl<'de> Read<'de> for Schema {
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        input.schema()
    }
}
