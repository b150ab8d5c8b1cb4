//! Fields and subtypes that the descriptions lack.

use schemer_core::{Encode, Limits, Result, Schemer, Value};

use super::model::{Field, Layout};
use super::read::MessageReader;

/// A field, or the fields of a subtype, that the [`Types`](super::Types) do not describe.
///
/// It is written back in its place. Any integer in it may be a reference, so writing fails if a
/// shared struct that it could refer to no longer has the same id.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unknown(pub(super) Box<Kept>);

#[derive(Clone, Debug, PartialEq, Eq, Schemer)]
pub(super) struct Kept {
    pub type_id: u64,
    /// None for a whole subtype.
    pub field_id: Option<u64>,
    /// The depth of the known level that holds this field, or that this subtype came before.
    pub depth: usize,
    /// This subtype came before every known level.
    pub is_actual: bool,
    pub is_flat: bool,
    pub horizon: Horizon,
    /// The fields, as a message.
    pub bytes: Vec<u8>,
}

/// How far the shared ids of the message had come, counted in seats: see `Numbering`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Schemer)]
pub(super) struct Horizon {
    pub message: u64,
    /// Before and after the unknown data.
    pub start: u64,
    pub end: u64,
    /// Up to here, a seat's number is its shared id.
    pub certain: u64,
}

impl Unknown {
    /// The id of the subtype, or of the type that holds the field. A root type's is 0.
    pub fn type_id(&self) -> u64 {
        self.0.type_id
    }

    /// The id of the field; none for a whole subtype.
    pub fn field_id(&self) -> Option<u64> {
        self.0.field_id
    }

    /// The field, or the subtype's fields.
    pub fn to_fields(&self) -> Result<Vec<Field>> {
        self.fields(&Limits::new())
    }

    pub(super) fn layout(&self) -> Layout {
        if self.0.is_flat { Layout::Flat } else { Layout::Nested }
    }

    pub(super) fn fields(&self, limits: &Limits) -> Result<Vec<Field>> {
        let reader = MessageReader::new(&self.0.bytes, self.layout(), limits, self.0.horizon.start);
        let message = reader.message().map_err(|error| error.with_offset(None))?;
        let sections = message.sections.into_iter();
        Ok(sections.flat_map(|section| section.fields).collect())
    }

    /// Its name in a path and in a `Value`.
    pub(super) fn name(&self) -> String {
        match self.0.field_id {
            Some(field) => format!("#{}.{field}", self.0.type_id),
            None => format!("#{}", self.0.type_id),
        }
    }

    pub(super) fn to_value(&self) -> Result<Value> {
        let value = Box::new(self.0.to_value()?);
        Ok(Value::Typed(Kept::schema(), value))
    }

    pub(super) fn from_value(value: &Value) -> Result<Self> {
        value.to_typed().map(Self)
    }
}
