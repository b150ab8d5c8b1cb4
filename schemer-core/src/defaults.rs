//! The one constructor of schemas that needs an encoder, to check its defaults.

use crate::{Encoder, ErrorKind, Field, Result, Schema, Value};

impl Schema {
    /// An object. Names and aliases must differ, and each default must fit its field.
    pub fn object(fields: impl IntoIterator<Item = Field>) -> Result<Self> {
        Self::object_of_checked(fields.into_iter().map(with_checked_default).collect::<Result<_>>()?)
    }
}

/// Brings a field's default to the form that decoding gives.
fn with_checked_default(mut field: Field) -> Result<Field> {
    let Some(default) = &field.default else {
        return Ok(field);
    };
    let encoder = Encoder::<Value>::new(&field.schema)?;
    let value = encoder.encode_to_vec(default).and_then(|_| encoder.to_value(default));
    let value = value.map_err(|error| {
        let error = error.with_kind(ErrorKind::InvalidSchema).with_offset(None);
        error.in_field("default").in_field(&field.names.name)
    })?;
    field.default = Some(value);
    Ok(field)
}
