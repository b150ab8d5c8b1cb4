//! What a reader keeps of the fields and cases that its type lacks.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::schema::model::Name;
use crate::{Error, ErrorKind, Result, Value};

/// The type of a `#[schemer(unknown)]` field: the fields that the writer had and the reader lacks.
///
/// An [`Encoder`](crate::Encoder) for the writer's schema writes them back. Writing them in a
/// schema with no place for them, such as the type's own, is an error until you
/// [`clear`](Self::clear) them.
///
/// ```
/// use schemer_core::{Decoder, Encoder, UnknownFields, prelude::*};
///
/// #[derive(Schemer, PartialEq, Debug)]
/// struct New {
///     name: String,
///     score: u32,
/// }
///
/// #[derive(Schemer)]
/// struct Old {
///     name: String,
///     #[schemer(unknown)]
///     rest: UnknownFields,
/// }
///
/// let bytes = New { name: "a".into(), score: 7 }.encode_to_vec()?;
/// let mut old = Decoder::<Old>::new(&New::schema())?.decode(&bytes)?;
/// old.name.push('b');
/// let bytes = Encoder::<Old>::new(&New::schema())?.encode_to_vec(&old)?;
/// assert_eq!(New::decode(&bytes)?, New { name: "ab".into(), score: 7 });
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnknownFields(pub(crate) Vec<(Name, Value)>);

impl UnknownFields {
    /// No fields.
    #[inline]
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// Whether there are no fields.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// How many fields there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The value of the field with this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.iter().find(|(field, _)| *field == name).map(|(_, value)| value)
    }

    /// The names and values, in the writer's order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (&**name, value.untyped()))
    }

    /// Drops the fields.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub(crate) fn entries(&self) -> &[(Name, Value)] {
        &self.0
    }

    /// Fails unless there is nothing to lose.
    #[inline]
    pub(crate) fn refuse(&self) -> Result<()> {
        self.0.first().map_or(Ok(()), |(name, _)| Err(no_place_for(name)))
    }
}

#[cold]
pub(crate) fn no_place_for(field: &str) -> Error {
    Error::from(ErrorKind::UnknownField).in_field(field)
}

/// The data of a `#[schemer(other)]` case: a member or case that the writer had and the reader lacks.
///
/// An [`Encoder`](crate::Encoder) for the writer's schema writes it back. Writing it in a schema
/// with no such case is an error.
///
/// ```
/// use schemer_core::{Decoder, UnknownCase, Value, prelude::*};
///
/// #[derive(Schemer)]
/// enum New {
///     Text(String),
///     Count(u32),
/// }
///
/// #[derive(Schemer)]
/// enum Old {
///     Text(String),
///     #[schemer(other)]
///     Other(UnknownCase),
/// }
///
/// let bytes = New::Count(3).encode_to_vec()?;
/// let Old::Other(case) = Decoder::<Old>::new(&New::schema())?.decode(&bytes)? else { panic!() };
/// assert_eq!((case.name(), case.data()), ("Count", Some(&Value::from(3))));
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnknownCase {
    pub(crate) name: Name,
    pub(crate) data: Option<Box<Value>>,
}

impl UnknownCase {
    /// The name of the member or case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its data, if it has any.
    pub fn data(&self) -> Option<&Value> {
        self.data.as_deref().map(Value::untyped)
    }

    pub(crate) fn into_value(self) -> Value {
        match self.data {
            Some(data) => Value::Case(self.name, data),
            None => Value::Enum(self.name),
        }
    }

    #[cold]
    pub(crate) fn refusal(&self) -> Error {
        no_such_case(&self.name)
    }
}

#[cold]
pub(crate) fn no_such_case(name: &str) -> Error {
    Error::new(ErrorKind::UnknownCase, "the schema has no such member or case").in_field(name)
}
