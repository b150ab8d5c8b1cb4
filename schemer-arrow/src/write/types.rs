//! Which schema an Arrow type has, and how its cells become values of that or of a given one.

use std::sync::Arc;

use arrow_schema::{DataType, Field, FieldRef, Fields};
use schemer_core::__internal::json::ValueReader;
use schemer_core::view::TypeKind;
use schemer_core::{Case, Encode, Error, ErrorKind, Options, Registry, Result, Schema};

use super::cells::Cells;
use crate::error::incompatible;
use crate::hooks::{Hook, registry_of};
use crate::mapping::{EXTENSION, Form, JSON, Mapping, UUID};

pub struct Planner<'a> {
    options: &'a Options,
    registry: Registry,
    depth: usize,
}

/// The schema that a type has by itself, and what makes its values.
type Planned = Result<(Schema, Cells)>;

/// The type of the values, past any dictionary or runs.
fn decoded(data_type: &DataType) -> &DataType {
    match data_type {
        DataType::Dictionary(_, values) => decoded(values),
        DataType::RunEndEncoded(_, values) => decoded(values.data_type()),
        other => other,
    }
}

impl<'a> Planner<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, registry: registry_of(options), depth: 0 }
    }

    /// With a `target`, what reading would make of that type is turned back into it. The encoder converts the rest.
    pub fn plan(&mut self, field: &Field, target: Option<&Mapping>) -> Planned {
        if self.depth > self.options.limits().depth() {
            return Err(Error::new(ErrorKind::LimitExceeded, "the Arrow type nests deeper than the depth limit"));
        }
        self.depth += 1;
        let planned = match target {
            Some(target) => self.toward(field, target),
            None => self.natural(field, None),
        };
        self.depth -= 1;
        let (schema, cells) = planned?;
        Ok((if field.is_nullable() { schema.nullable() } else { schema }, cells))
    }

    fn member(&mut self, field: &Field, target: Option<&Mapping>) -> Planned {
        self.plan(field, target).map_err(|error| error.in_field(field.name()))
    }

    fn reader(&self, schema: &Schema) -> Box<ValueReader> {
        Box::new(ValueReader::new(schema, &self.registry).with_limits(self.options.limits()))
    }

    fn toward(&mut self, field: &Field, target: &Mapping) -> Planned {
        let data_type = decoded(field.data_type());
        let is_json = field.metadata().get(EXTENSION).is_some_and(|name| name == JSON);
        let is_text = data_type.is_string();
        let cells = match (&target.form, data_type) {
            (Form::OptionalNullable, _) => Cells::Some(self.plan(field, Some(&target.children[0]))?.1.into()),
            // A variant could hold the text itself.
            (Form::Json(schema), _) if is_text && (is_json || !is_variant(schema)) => Cells::Json(self.reader(schema)),
            (Form::Json(_), _) => {
                let (own, cells) = self.natural(field, None)?;
                Cells::Typed(own, cells.into())
            }
            _ if is_json => return self.natural(field, None),
            (Form::Enum(names), _) if is_text => Cells::Member(names.iter().cloned().collect()),
            (Form::Hook(hook), _) if is_text => Cells::Spelt(self.reader(&hook.schema())),
            (Form::Hook(Hook::ZonedTimestamp), DataType::Struct(fields)) if has_names(fields, target) => Cells::Zoned,
            (Form::Complex, DataType::Struct(fields)) if has_names(fields, target) => Cells::Complex,
            (Form::Union(cases), DataType::Struct(fields)) if has_names(fields, target) => {
                let data = fields.iter().skip(1).zip(&target.children);
                let data = data.map(|(field, case)| Ok(self.member(field, Some(case))?.1));
                Cells::Tagged { cases: cases.clone(), data: data.collect::<Result<_>>()? }
            }
            (Form::Map, DataType::List(entries) | DataType::LargeList(entries)) => {
                return self.map(entries, Some(target));
            }
            _ => {
                let (own, cells) = self.natural(field, Some(target))?;
                if let (Form::Hook(wanted), TypeKind::Custom { uuid, repr, .. }) = (&target.form, own.view().kind())
                    && Hook::of(uuid, repr) != Some(*wanted)
                {
                    return Err(incompatible(format!("{data_type} cannot be written as a {wanted:?}")));
                }
                return Ok((own, cells));
            }
        };
        Ok((Schema::variant(), cells))
    }

    fn natural(&mut self, field: &Field, target: Option<&Mapping>) -> Planned {
        let extension = field.metadata().get(EXTENSION).map(String::as_str);
        let schema = match decoded(field.data_type()) {
            text if text.is_string() && extension == Some(JSON) => {
                return Ok((Schema::variant(), Cells::Json(self.reader(&Schema::variant()))));
            }
            DataType::FixedSizeBinary(16) if extension == Some(UUID) => Hook::Uuid.schema(),
            DataType::Struct(fields) => return self.object(fields, target),
            DataType::Map(entries, _) => return self.map(entries, target),
            DataType::List(item)
            | DataType::LargeList(item)
            | DataType::ListView(item)
            | DataType::LargeListView(item) => {
                return self.array(item, None, target);
            }
            DataType::FixedSizeList(item, length) => return self.array(item, usize::try_from(*length).ok(), target),
            DataType::Union(fields, _) => {
                let mut cases = Vec::new();
                let mut cells = Vec::new();
                for (id, case) in fields.iter() {
                    let (schema, data) = self.member(case, child_named(target, case.name()))?;
                    cases.push(Case::new(case.name().as_str(), schema));
                    cells.push((id, Arc::from(case.name().as_str()), data));
                }
                return Ok((Schema::union(cases)?, Cells::Union(cells)));
            }
            leaf => leaf_schema(leaf)?,
        };
        Ok((schema, Cells::Leaf))
    }

    fn object(&mut self, fields: &Fields, target: Option<&Mapping>) -> Planned {
        let mut own = Vec::new();
        let mut cells = Vec::new();
        for field in fields {
            let (schema, values) = self.member(field, child_named(target, field.name()))?;
            let name: Arc<str> = field.name().as_str().into();
            own.push(schemer_core::Field::new(name.clone(), schema));
            cells.push((name, values));
        }
        Ok((Schema::object(own)?, Cells::Object(cells)))
    }

    fn array(&mut self, item: &Field, length: Option<usize>, target: Option<&Mapping>) -> Planned {
        let target = target.filter(|target| matches!(target.form, Form::Array)).map(|target| &target.children[0]);
        let (element, cells) = self.plan(item, target).map_err(Error::in_any_item)?;
        let schema = match length {
            Some(length) => Schema::fixed_array(element, length),
            None => Schema::array(element),
        };
        Ok((schema?, Cells::Array(cells.into())))
    }

    fn map(&mut self, entries: &FieldRef, target: Option<&Mapping>) -> Planned {
        let DataType::Struct(sides) = entries.data_type() else {
            return Err(incompatible("the entries of a map are no structs"));
        };
        let [key, value] = &sides[..] else {
            return Err(incompatible("the entries of a map do not have two fields"));
        };
        let side = |index: usize| Some(&target.filter(|target| matches!(target.form, Form::Map))?.children[index]);
        let (key_schema, keys) = self.plan(key, side(0)).map_err(Error::in_any_item)?;
        let (value_schema, values) = self.plan(value, side(1)).map_err(Error::in_any_item)?;
        Ok((Schema::map(key_schema, value_schema)?, Cells::Map(Box::new([keys, values]))))
    }
}

fn is_variant(schema: &Schema) -> bool {
    matches!(schema.view().without_custom().kind(), TypeKind::Variant)
}

fn child_named<'m>(target: Option<&'m Mapping>, name: &str) -> Option<&'m Mapping> {
    let target = target.filter(|target| matches!(target.form, Form::Object | Form::Union(_)))?;
    target.children.iter().find(|child| child.field.name() == name)
}

/// Whether these are the fields of the struct that `target` is read as.
fn has_names(fields: &Fields, target: &Mapping) -> bool {
    let names = |fields: &Fields| fields.iter().map(|field| field.name().clone()).collect::<Vec<_>>();
    matches!(target.field.data_type(), DataType::Struct(wanted) if names(wanted) == names(fields))
}

fn leaf_schema(data_type: &DataType) -> Result<Schema> {
    Ok(match data_type {
        DataType::Null => Schema::variant().nullable(),
        DataType::Boolean => Schema::bool(),
        DataType::Int8 => i8::schema(),
        // The bytes of a schema keep the width of a fixed integer, but no range of a variable one.
        DataType::Int16 => Schema::fixed_int(16)?,
        DataType::Int32 => Schema::fixed_int(32)?,
        DataType::Int64 => i64::schema(),
        DataType::UInt8 => u8::schema(),
        DataType::UInt16 => Schema::fixed_uint(16)?,
        DataType::UInt32 => Schema::fixed_uint(32)?,
        DataType::UInt64 => u64::schema(),
        DataType::Float16 | DataType::Float32 => Schema::f32(),
        DataType::Float64 => Schema::f64(),
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => Schema::string(),
        DataType::Binary | DataType::LargeBinary | DataType::BinaryView => Vec::<u8>::schema(),
        DataType::FixedSizeBinary(length) => Schema::fixed_array(u8::schema(), length.unsigned_abs() as usize)?,
        DataType::Timestamp(_, Some(_)) => Hook::Timestamp.schema(),
        DataType::Timestamp(_, None) => Hook::CivilDateTime.schema(),
        DataType::Date32 | DataType::Date64 => Hook::Date.schema(),
        DataType::Time32(_) | DataType::Time64(_) => Hook::TimeOfDay.schema(),
        DataType::Duration(_) => Hook::Duration.schema(),
        DataType::Interval(_) => super::cells::Interval::schema(),
        decimal if decimal.is_decimal() => Hook::Decimal.schema(),
        other => return Err(Error::new(ErrorKind::Unsupported, format!("{other} has no schema"))),
    })
}
