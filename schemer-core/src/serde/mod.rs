//! Storing a type through its serde impls.
//!
//! | Module | Job |
//! | --- | --- |
//! | `trace`, `model`, `part`, `cache` | Work out a type's schema from its `Deserialize`, once |
//! | `write` | Writes rows, while `Serialize` makes just the calls that the model expects |
//! | `to_value`, `conform` | Build a [`Value`]: for variants, columns, and a `Serialize` that makes other calls |
//! | `reread` | Reads such a value back, where storing it might lose something |
//! | `read` | Drives `Deserialize` from any input, and faster from a row in its own schema |
//! | `hold`, `from_value` | Drive it from a [`Value`]: for variants, and collections that an input cannot pause in |
//!
//! Every serializer and deserializer here says that it is human-readable. serde's own buffer for
//! `flatten` and tagged enums always does, and could not read back what was written otherwise.

mod cache;
mod conform;
mod error;
mod from_value;
mod hold;
mod late;
#[allow(missing_docs, reason = "reached only through hidden modules")]
mod model;
#[allow(missing_docs, reason = "reached only through hidden modules")]
mod part;
mod read;
mod reread;
mod to_value;
mod trace;
mod wrapper;
mod write;

use ::serde::{Deserialize, Serialize};

use self::model::Model;
use self::to_value::ToValue;
pub use self::wrapper::Serde;
use crate::codec::input::Input;
use crate::codec::style::WithSerde;
use crate::codec::{Read, Write};
use crate::dynamic::{self, Walk};
use crate::schema::builder::Builder;
use crate::schema::model::Type;
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::{Place, Writer};
use crate::{Result, Value};

/// A type whose schema can be traced. It is a trait of its own because the compiler cannot choose
/// between two bounds on `Deserialize` that differ only in their lifetimes.
pub trait Traced: Serialize {
    fn model() -> &'static Model;
}

impl<T: Serialize + Deserialize<'static>> Traced for T {
    #[inline]
    fn model() -> &'static Model {
        cache::remembered(typeid::of::<T>(), || {
            Model::new(trace::trace::<T>(), |from, walk| T::deserialize(from)?.serialize(ToValue(walk)))
        })
    }
}

impl<T: Traced> Write<WithSerde> for T {
    // How the type would mark a null is not known at compile time, so an `Option` must wrap it.
    const HAS_NULL: bool = true;

    fn describe(builder: &mut Builder) -> Type {
        builder.embed(&T::model().schema)
    }

    fn write(this: &T, writer: &mut Writer<'_>, _: Place) -> Result<()> {
        let model = T::model();
        if write::try_write(this, model.root, writer)? {
            return Ok(());
        }
        let value = reread::value_of(this, model, Walk::new(writer.account().options.limits()))?;
        dynamic::write_value(writer, &model.schema, model.root.ty, &value, Place::Alone)
    }

    fn to_value(this: &T, walk: Walk<'_>) -> Result<Value> {
        reread::value_of(this, T::model(), walk)
    }

    fn push_column<'a>(mut rows: impl Rows<'a, T>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()>
    where
        T: 'a,
    {
        let model = T::model();
        let walk = Walk::new(writer.account().options.limits());
        rows.try_for_each(|row| {
            let value = reread::value_of(row, model, walk)?;
            dynamic::columns::push::push(writer, &model.schema, model.root.ty, &value, column)
        })
    }
}

impl<'de, T: Traced + Deserialize<'de>> Read<'de, WithSerde> for T {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<T> {
        read::root(input, T::model())
    }
}

impl<T: Traced> Write for Serde<T> {
    crate::__written_through!(T, WithSerde, |this| &this.0);
}

impl<'de, T: Traced + Deserialize<'de>> Read<'de> for Serde<T> {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        <T as Read<'de, WithSerde>>::read(input).map(Self)
    }
}
