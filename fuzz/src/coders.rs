//! What reads and writes a type in one schema. Making it takes longer than a run does, so it is kept where it can be.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use schemer_core::{Decoder, Encoder, Options, Schema, Schemer, Value};
use schemer_tests::random::Source;

use crate::options;
use crate::outcome::encode;

pub struct Coders<T> {
    pub writer: Schema,
    /// The writer's schema is `T`'s.
    pub is_own: bool,
    pub options: Options,
    /// Gives a `Value` in `T`'s schema.
    pub dynamic: Option<Decoder<Value>>,
    pub typed: Option<Decoder<T>>,
    /// Writes a `T` in the writer's schema, unless that is its own.
    pub encoder: Option<Encoder<T>>,
    /// The bytes of some values of `T`, for decoding in place to overwrite.
    pub stale: Rc<Vec<Vec<u8>>>,
}

/// The `V` that `make` gave the first time for this type and `variant`.
fn kept<Owner: 'static, V: 'static>(variant: bool, make: impl FnOnce() -> V) -> Rc<V> {
    type Kept = BTreeMap<(TypeId, bool), Rc<dyn Any>>;
    thread_local! {
        static KEPT: RefCell<Kept> = RefCell::default();
    }
    let key = (TypeId::of::<(Owner, V)>(), variant);
    let value = KEPT.with_borrow(|kept| kept.get(&key).cloned()).unwrap_or_else(|| Rc::new(make()));
    KEPT.with_borrow_mut(|kept| kept.insert(key, Rc::clone(&value)));
    value.downcast().expect("the key names the type")
}

impl<T: Schemer + 'static> Coders<T> {
    /// Unless `is_changed`, each `T` must always be given the same `writer`.
    pub fn of(writer: &Schema, is_changed: bool, is_weak: bool) -> Rc<Self> {
        let make = || Self::new(writer, options().with_weak(is_weak));
        if is_changed { Rc::new(make()) } else { kept::<T, _>(is_weak, make) }
    }

    fn new(writer: &Schema, options: Options) -> Self {
        let own = T::schema();
        let stale = |seed| encode(&own, &Source::from_seed(seed).value(&own)?, &options).ok();
        let is_own = *writer == own;
        Self {
            writer: writer.clone(),
            is_own,
            dynamic: Decoder::with_reader(writer, &own, &options).ok(),
            typed: Decoder::with_options(writer, &options).ok(),
            encoder: if is_own { None } else { Encoder::with_options(writer, &options).ok() },
            stale: kept::<T, _>(false, || (0..16).filter_map(stale).collect()),
            options,
        }
    }
}
