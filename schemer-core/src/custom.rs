//! Describing a custom type to a registry.

use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::{self, Display};
use core::str::FromStr;

use uuid::Uuid;

use crate::codec::style::{Here, Hooked, Natural};
use crate::codec::{Read, Write, cache};
use crate::dynamic::{Walk, write_value};
use crate::options::DEFAULT_OPTIONS;
use crate::read::row::Row;
use crate::registry::{Conversion, Convert, CustomEntry, JsonForm};
use crate::schema::equivalent::Representation;
use crate::schema::model::{Kind, Type};
use crate::wire::{Context, Place, Writer};
use crate::{Error, ErrorKind, Hook, Registry, Result, Schema, Schemer, Value};

/// A custom type's name, JSON form and conversions, for a [`Registry`].
///
/// Encoding and decoding need no registry: without one, a custom type is its representation.
///
/// ```
/// use schemer_core::{CustomType, Decoder, Options, Registry, prelude::*};
///
/// #[derive(Schemer)]
/// #[schemer(uuid = "0e3c7d1a-54b6-4f29-9c80-6a1f2b3d4e51")]
/// struct Feet(f64);
///
/// #[derive(Schemer, Debug, PartialEq)]
/// #[schemer(uuid = "b7a94c02-1d3e-4a58-8f67-90c2e5d1f3a4")]
/// struct Inches(f64);
///
/// let feet = CustomType::<Feet>::derived("feet")?;
/// let inches = CustomType::<Inches>::derived("inches")?
///     .with_conversion_from(&feet, |Feet(feet)| Ok(Inches(feet * 12.0)));
/// let mut registry = Registry::new();
/// registry.register(inches)?;
///
/// assert!(Decoder::<Inches>::new(&Feet::schema()).is_err());
/// let decoder = Decoder::with_options(&Feet::schema(), &Options::new().with_registry(&registry))?;
/// assert_eq!(decoder.decode(&Feet(2.0).encode_to_vec()?).ok(), Some(Inches(24.0)));
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct CustomType<T> {
    pub(crate) uuid: Uuid,
    pub(crate) entry: CustomEntry,
    pub(crate) conversions: Vec<((Uuid, Uuid), Conversion)>,
    bridge: Bridge<T>,
}

/// Between a Rust type and the value that it is stored as.
struct Bridge<T> {
    to_value: fn(&T) -> Result<Value>,
    from_value: fn(&Value) -> Result<T>,
}

impl<T: 'static> Bridge<T> {
    fn new<S>() -> Self
    where
        T: for<'de> Read<'de, S>,
    {
        let from_value = |value: &Value| {
            let schema = cache::schema_of::<T, S>();
            let mut bytes = Vec::new();
            Writer::run(Some(&mut bytes), &DEFAULT_OPTIONS, |writer| {
                write_value(writer, &schema, schema.root(), value, Place::Alone)
            })
            .and_then(|_| Context::new(&bytes, &DEFAULT_OPTIONS).read_all(|reader| T::read(Row::alone(reader))))
            .map_err(|error| error.with_offset(None))
        };
        Self { to_value: |value| <T as Write<S>>::to_value(value, Walk::new(DEFAULT_OPTIONS.limits())), from_value }
    }

    /// `convert`, from values of this type to values of the other.
    fn through<U: 'static>(
        &self,
        other: &Bridge<U>,
        convert: impl Fn(T) -> Result<U> + Send + Sync + 'static,
    ) -> Convert {
        let from_value = self.from_value;
        let to_value = other.to_value;
        Arc::new(move |value| to_value(&convert(from_value(value)?)?))
    }
}

impl<T: 'static> CustomType<T> {
    /// The custom type that the hook `H` makes of a `T`.
    pub fn hook<H: Hook<T>>(name: &str) -> Self {
        let repr = cache::schema_of::<H::Repr<'static>, Natural>();
        Self::new(name, H::UUID, repr.part(Type::plain(repr.root().node)), Bridge::new::<Hooked<H, Here>>())
    }

    /// The custom type that `#[schemer(uuid = "...")]` makes of a `T`.
    ///
    /// # Errors
    ///
    /// `InvalidSchema` if `T` has no UUID.
    pub fn derived(name: &str) -> Result<Self>
    where
        T: Schemer,
    {
        let schema = T::schema();
        let &Kind::Custom { uuid, inner } = schema.graph().kind(schema.root().node) else {
            return Err(Error::new(ErrorKind::InvalidSchema, "the type has no `uuid` attribute"));
        };
        Ok(Self::new(name, uuid, schema.part(Type::plain(inner)), Bridge::new::<Natural>()))
    }

    fn new(name: &str, uuid: Uuid, repr: Schema, bridge: Bridge<T>) -> Self {
        Self {
            uuid,
            entry: CustomEntry { name: name.into(), repr: Representation(repr), json: None },
            conversions: Vec::new(),
            bridge,
        }
    }

    /// Makes it appear in JSON as a `J` does.
    #[must_use]
    pub fn with_json<J: Schemer + 'static>(
        mut self,
        to_json: impl Fn(T) -> Result<J> + Send + Sync + 'static,
        from_json: impl Fn(J) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        let json = Bridge::<J>::new::<Natural>();
        let to_json = self.bridge.through(&json, to_json);
        let from_json = json.through(&self.bridge, from_json);
        self.entry.json = Some(JsonForm { schema: J::schema(), to_json, from_json });
        self
    }

    /// Makes it appear in JSON as the string that it prints and parses as. The parser's error
    /// becomes the message, so it should not quote the text.
    #[must_use]
    pub fn with_text(self) -> Self
    where
        T: Display + FromStr<Err: Display>,
    {
        self.with_json(|value| Ok(value.to_string()), |text: String| text.parse().map_err(Error::custom))
    }

    /// Lets it read data that was written as another custom type.
    #[must_use]
    pub fn with_conversion_from<U: 'static>(
        mut self,
        other: &CustomType<U>,
        convert: impl Fn(U) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        let from = other.entry.repr.0.clone();
        let to = self.entry.repr.0.clone();
        let convert = other.bridge.through(&self.bridge, convert);
        self.conversions.push(((other.uuid, self.uuid), Conversion { from, to, convert }));
        self
    }

    /// Lets it be read as another custom type, which may be one that is registered already.
    #[must_use]
    pub fn with_conversion_to<U: 'static>(
        mut self,
        other: &CustomType<U>,
        convert: impl Fn(T) -> Result<U> + Send + Sync + 'static,
    ) -> Self {
        let from = self.entry.repr.0.clone();
        let to = other.entry.repr.0.clone();
        let convert = self.bridge.through(&other.bridge, convert);
        self.conversions.push(((self.uuid, other.uuid), Conversion { from, to, convert }));
        self
    }
}

impl<T> fmt::Debug for CustomType<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomType").field("name", &self.entry.name).field("uuid", &self.uuid).finish_non_exhaustive()
    }
}

impl Registry {
    /// Makes a custom type known, with its name, JSON form and conversions.
    ///
    /// # Errors
    ///
    /// `DuplicateHook` if the registry already has a type with this UUID, or if it would have two
    /// conversions from one type to another. The registry is then unchanged.
    pub fn register<T>(&mut self, custom: CustomType<T>) -> Result<()> {
        self.add_custom(custom.uuid, custom.entry, custom.conversions)
    }
}
