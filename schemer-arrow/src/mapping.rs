//! Which Arrow type each type of a schema becomes.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_schema::{DataType, Field, FieldRef, Fields, TimeUnit};
use schemer_core::__internal::SOME;
use schemer_core::__internal::builtin::{NUMERAL, OPTIONAL_NULLABLE};
use schemer_core::view::{ArrayLayout, ChoiceView, IntView, TypeIdentity, TypeKind, TypeView};
use schemer_core::{Error, ErrorKind, Result, Schema};

use crate::error::check_byte_order;
use crate::hints::{Hint, Hints};
use crate::hooks::Hook;
use crate::options::ReadOptions;

/// Past these, a type is JSON text. Arrow's C interface stops at 64 levels, of which a map takes two, and
/// definitions can double a schema's size at each level.
const MAX_DEPTH: usize = 28;
const MAX_NESTED_TYPES: usize = 1 << 16;

/// The key of a field's metadata that names its extension type, and the name for JSON text.
pub(crate) const EXTENSION: &str = "ARROW:extension:name";
pub(crate) const JSON: &str = "arrow.json";
pub(crate) const UUID: &str = "arrow.uuid";

/// The key of an Arrow schema's metadata that holds the Schemer schema, so that a writer can restore it.
pub(crate) const SCHEMA_KEY: &str = "schemer.schema";

/// The only column of records that are no objects or unions.
const VALUE: &str = "value";

const DECIMAL_DIGITS: u8 = 38;
const DEFAULT_DECIMAL_SCALE: i8 = 18;

/// One type of a schema, and its Arrow field.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mapping {
    pub field: FieldRef,
    pub form: Form,
    /// Fields, the cases that hold data, an array's element, or a map's key and value.
    pub children: Vec<Self>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Bool,
    /// An integer or a float that is as wide in Arrow as in Schemer.
    Number,
    /// An integer whose type allows over 64 bits, as that of every variable Rust integer does. Arrow gets 64.
    Unbounded,
    Complex,
    Text,
    Bytes,
    Array,
    Map,
    Object,
    Enum(Vec<Arc<str>>),
    /// The cases' names, each with the position of its data among the children.
    Union(Vec<(Arc<str>, Option<usize>)>),
    /// A key of JSON that may be absent or null. The only child is its value.
    OptionalNullable,
    Hook(Hook),
    Json(Schema),
}

/// The columns of a table.
#[derive(Clone, Debug)]
pub struct Layout {
    pub(crate) schema: Schema,
    pub(crate) root: Mapping,
    /// Whether the root's parts are the columns. Otherwise it is the only column itself.
    pub(crate) is_spread: bool,
}

impl Layout {
    /// The columns for the records of a schema.
    pub fn new(schema: &Schema, hints: &Hints, options: &ReadOptions) -> Result<Self> {
        check_byte_order()?;
        if let Some(scale) = options.decimal_scale.filter(|scale| scale.unsigned_abs() > DECIMAL_DIGITS) {
            return Err(Error::new(ErrorKind::OutOfRange, format!("a decimal has 38 digits, so no scale is {scale}")));
        }
        let mapper = || Mapper { hints, options, path: Vec::new(), open: Vec::new(), nested_left: MAX_NESTED_TYPES };
        let root = mapper().map(VALUE, schema.view(), false);
        let is_spread = matches!(root.form, Form::Object | Form::Union(_)) && !root.field.is_nullable();
        let root = if is_spread { root } else { mapper().member(VALUE, schema.view(), false) };
        let layout = Self { schema: schema.clone(), root, is_spread };
        options.json_columns.iter().try_for_each(|name| layout.position(name).map(drop))?;
        Ok(layout)
    }

    pub(crate) fn fields(&self) -> Fields {
        match self.root.field.data_type() {
            DataType::Struct(fields) if self.is_spread => fields.clone(),
            _ => Fields::from([self.root.field.clone()]),
        }
    }

    /// The mapping of each column but a union's tag.
    pub(crate) fn parts(&self) -> &[Mapping] {
        if self.is_spread { &self.root.children } else { std::slice::from_ref(&self.root) }
    }

    /// The Arrow schema of all the columns.
    pub fn arrow_schema(&self) -> arrow_schema::Schema {
        let metadata = HashMap::from([(SCHEMA_KEY.to_owned(), self.schema.to_json())]);
        arrow_schema::Schema::new_with_metadata(self.fields(), metadata)
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize> {
        let fields = self.fields();
        fields.find(name).map(|(position, _)| position).ok_or_else(|| {
            let names: Vec<_> = fields.iter().take(50).map(|field| format!("{:?}", field.name())).collect();
            let more = if fields.len() > names.len() { ", and more" } else { "" };
            Error::new(
                ErrorKind::MissingField,
                format!("no column is named {name:?}; there are {}{more}", names.join(", ")),
            )
        })
    }
}

struct Mapper<'a> {
    hints: &'a Hints,
    options: &'a ReadOptions,
    path: Vec<String>,
    /// The types that the current one is inside.
    open: Vec<TypeIdentity>,
    nested_left: usize,
}

/// A mapping that has no name yet.
struct Shape {
    data_type: DataType,
    form: Form,
    children: Vec<Mapping>,
}

fn leaf(data_type: DataType, form: Form) -> Shape {
    Shape { data_type, form, children: Vec::new() }
}

fn fields_of(children: &[Mapping]) -> impl Iterator<Item = FieldRef> {
    children.iter().map(|child| child.field.clone())
}

fn names_type() -> DataType {
    DataType::Dictionary(Box::new(DataType::Int32), Box::new(DataType::Utf8))
}

impl Mapper<'_> {
    fn member(&mut self, name: &str, ty: TypeView<'_>, may_be_absent: bool) -> Mapping {
        self.path.push(name.to_owned());
        let mapping = self.map(name, ty, may_be_absent);
        self.path.pop();
        mapping
    }

    /// A type `may_be_absent` inside a struct that may be null. Arrow then gives it a null too.
    fn map(&mut self, name: &str, ty: TypeView<'_>, may_be_absent: bool) -> Mapping {
        if let Some(value) = optional_nullable(ty) {
            let inner = self.map(name, value, true);
            return Mapping { field: inner.field.clone(), form: Form::OptionalNullable, children: vec![inner] };
        }
        let is_nullable = may_be_absent || ty.is_nullable() || matches!(ty.without_custom().kind(), TypeKind::Variant);
        let wants_json = matches!(&self.path[..], [column] if self.options.json_columns.contains(column));
        let shape = if wants_json { None } else { self.shape(ty, is_nullable) };
        let Shape { data_type, form, children } =
            shape.unwrap_or_else(|| leaf(DataType::Utf8, Form::Json(ty.to_schema())));
        let extension = match form {
            Form::Json(_) => Some(JSON),
            Form::Hook(Hook::Uuid) => Some(UUID),
            _ => None,
        };
        let metadata = extension.into_iter().flat_map(|name| [(EXTENSION, name), ("ARROW:extension:metadata", "")]);
        let metadata: HashMap<_, _> = metadata.map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
        Mapping { field: Field::new(name, data_type, is_nullable).with_metadata(metadata).into(), form, children }
    }

    /// Nothing stands for JSON text.
    fn shape(&mut self, ty: TypeView<'_>, is_nullable: bool) -> Option<Shape> {
        let float = |bits| if bits == 32 { DataType::Float32 } else { DataType::Float64 };
        Some(match ty.kind() {
            TypeKind::Bool => leaf(DataType::Boolean, Form::Bool),
            TypeKind::Int(int) => integer(int)?,
            TypeKind::Float { bits, .. } => leaf(float(bits), Form::Number),
            TypeKind::Complex { bits, .. } => {
                let parts = ["re", "im"].map(|name| Field::new(name, float(bits / 2), is_nullable));
                leaf(DataType::Struct(parts.into_iter().collect()), Form::Complex)
            }
            TypeKind::String { .. } => leaf(DataType::Utf8, Form::Text),
            TypeKind::Enum(members) => {
                leaf(names_type(), Form::Enum(members.cases().map(|member| member.shared_name()).collect()))
            }
            TypeKind::Custom { uuid: NUMERAL, .. } => return None,
            TypeKind::Custom { uuid, repr, .. } => match Hook::of(uuid, repr) {
                Some(hook) => leaf(self.hook_type(hook, is_nullable)?, Form::Hook(hook)),
                None => return self.shape(repr, is_nullable),
            },
            _ if self.open.len() >= MAX_DEPTH
                || self.nested_left == 0
                || self.open.contains(&ty.non_null().identity()) =>
            {
                return None;
            }
            _ => {
                self.nested_left = self.nested_left.saturating_sub(ty.children().count());
                self.open.push(ty.non_null().identity());
                let shape = self.nested(ty, is_nullable);
                self.open.pop();
                return shape;
            }
        })
    }

    fn nested(&mut self, ty: TypeView<'_>, is_nullable: bool) -> Option<Shape> {
        match ty.kind() {
            TypeKind::Object(object) => {
                let children: Vec<_> =
                    object.fields().map(|field| self.member(field.name(), field.ty(), is_nullable)).collect();
                let data_type = DataType::Struct(fields_of(&children).collect());
                // Engines refuse a struct with no fields.
                (!children.is_empty()).then_some(Shape { data_type, form: Form::Object, children })
            }
            TypeKind::Union(choice) => Some(self.union(choice, is_nullable)),
            TypeKind::Array { element, layout, .. } => {
                let length = match layout {
                    ArrayLayout::Fixed(length) => Some(i32::try_from(length).ok().filter(|&length| length > 0)?),
                    _ => None,
                };
                if ty.is_bytes() {
                    return Some(leaf(length.map_or(DataType::Binary, DataType::FixedSizeBinary), Form::Bytes));
                }
                let item = self.map(Field::LIST_FIELD_DEFAULT_NAME, element, is_nullable && length.is_some());
                let data_type = match length {
                    Some(length) => DataType::FixedSizeList(item.field.clone(), length),
                    None => DataType::List(item.field.clone()),
                };
                Some(Shape { data_type, form: Form::Array, children: vec![item] })
            }
            TypeKind::Map { key, value, .. } => {
                let children = vec![self.member("key", key, false), self.member(VALUE, value, false)];
                let entries = DataType::Struct(fields_of(&children).collect());
                // Arrow's keys are never null.
                let data_type = match children[0].field.is_nullable() {
                    true => DataType::new_list(entries, false),
                    false => DataType::Map(Field::new("entries", entries, false).into(), false),
                };
                Some(Shape { data_type, form: Form::Map, children })
            }
            _ => None,
        }
    }

    fn union(&mut self, choice: ChoiceView<'_>, is_nullable: bool) -> Shape {
        let mut tag = String::from("tag");
        // Some engines ignore the letter case of names.
        while choice.cases().any(|case| case.holds_data() && case.name().eq_ignore_ascii_case(&tag)) {
            tag.insert(0, '_');
        }
        let mut children = Vec::new();
        let mut cases = Vec::new();
        for case in choice.cases() {
            let data = case.ty().filter(|_| case.holds_data());
            cases.push((case.shared_name(), data.map(|_| children.len())));
            children.extend(data.map(|ty| self.member(case.name(), ty, true)));
        }
        let tag = Arc::new(Field::new(tag, names_type(), is_nullable));
        let data_type = DataType::Struct([tag].into_iter().chain(fields_of(&children)).collect());
        Shape { data_type, form: Form::Union(cases), children }
    }

    fn hook_type(&mut self, hook: Hook, is_nullable: bool) -> Option<DataType> {
        let hint = self.hints.get(&self.path);
        let unit = self.options.time_unit.or(hint.and_then(Hint::unit)).unwrap_or(TimeUnit::Nanosecond);
        Some(match (hook, hint) {
            (Hook::Timestamp, Some(Hint::Time { zone: Some(zone), .. })) => {
                DataType::Timestamp(unit, Some(zone.as_str().into()))
            }
            (Hook::Timestamp, _) => DataType::Timestamp(unit, Some("UTC".into())),
            (Hook::ZonedTimestamp, _) => {
                self.path.push("timestamp".to_owned());
                let instant = self.hook_type(Hook::Timestamp, is_nullable);
                self.path.pop();
                DataType::Struct(Fields::from(vec![
                    Field::new("timestamp", instant?, is_nullable),
                    Field::new("offset", DataType::Int32, is_nullable),
                    Field::new("zone", DataType::Utf8, true),
                ]))
            }
            (Hook::CivilDateTime, _) => DataType::Timestamp(unit, None),
            (Hook::Date, _) => DataType::Date32,
            (Hook::TimeOfDay, _) if matches!(unit, TimeUnit::Second | TimeUnit::Millisecond) => DataType::Time32(unit),
            (Hook::TimeOfDay, _) => DataType::Time64(unit),
            (Hook::Duration, _) => DataType::Duration(unit),
            (Hook::Ip | Hook::SocketAddr, _) => DataType::Utf8,
            (Hook::Uuid, _) => DataType::FixedSizeBinary(16),
            (Hook::Decimal, Some(&Hint::Decimal { precision, scale })) if self.options.decimal_scale.is_none() => {
                // Engines refuse a wider one.
                let fits = (1..=DECIMAL_DIGITS).contains(&precision) && i16::from(scale) <= i16::from(precision);
                fits.then_some(DataType::Decimal128(precision, scale))?
            }
            (Hook::Decimal, _) => {
                DataType::Decimal128(DECIMAL_DIGITS, self.options.decimal_scale.unwrap_or(DEFAULT_DECIMAL_SCALE))
            }
        })
    }
}

/// The type of the key's value, if this is the built-in type for a key that may be absent or null.
fn optional_nullable(ty: TypeView<'_>) -> Option<TypeView<'_>> {
    let TypeKind::Custom { uuid: OPTIONAL_NULLABLE, repr, .. } = ty.kind() else {
        return None;
    };
    let TypeKind::Object(object) = repr.kind() else {
        return None;
    };
    let value = object.field(0).filter(|only| object.fields().len() == 1 && only.name() == SOME)?.ty();
    // One directly inside another might be the same one, for ever.
    (!matches!(value.kind(), TypeKind::Custom { uuid: OPTIONAL_NULLABLE, .. })).then_some(value)
}

fn integer(int: IntView<'_>) -> Option<Shape> {
    let (min, max) = int.range().into_inner();
    let types = match int.is_signed() {
        true => [DataType::Int8, DataType::Int16, DataType::Int32, DataType::Int64],
        false => [DataType::UInt8, DataType::UInt16, DataType::UInt32, DataType::UInt64],
    };
    let holds = |bits| min.fits(int.is_signed(), bits) && max.fits(int.is_signed(), bits);
    match [8, 16, 32, 64].into_iter().position(holds) {
        Some(width) => Some(leaf(types[width].clone(), Form::Number)),
        None => int.fixed_bits().is_none().then(|| leaf(types[3].clone(), Form::Unbounded)),
    }
}
