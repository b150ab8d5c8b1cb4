//! The identity of a shared struct, in a type that is a tree.

use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher, RandomState};
use std::ops::{Deref, DerefMut};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use schemer_core::Schemer;

/// The fields of a [`Shared`], and the first of them in a `Value` of a shared struct.
pub(super) const ID: &str = "@id";
pub(super) const VALUE: &str = "@value";

/// Names one struct of one message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Identity {
    /// A hash of the message's bytes, so that structs from different messages can be mixed.
    pub message: u64,
    /// The struct's position in the sequence of shared ids.
    pub number: u64,
}

impl Identity {
    pub(super) fn of_message(bytes: &[u8]) -> u64 {
        let mut hasher = DefaultHasher::new();
        hasher.write(bytes);
        hasher.finish()
    }

    /// One that no other struct has.
    pub(super) fn fresh() -> Self {
        // Random, since a `Shared` can be stored and then read by another process.
        static PROCESS: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(()));
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { message: *PROCESS, number: NEXT.fetch_add(1, Ordering::Relaxed) }
    }

    pub(super) fn to_bits(self) -> u128 {
        u128::from(self.message) << 64 | u128::from(self.number)
    }

    pub(super) fn from_bits(bits: u128) -> Self {
        Self { message: (bits >> 64) as u64, number: bits as u64 }
    }
}

/// A copy of a shared struct that knows which struct it is.
///
/// Copies with one identity are written once and then referred to. A clone keeps the identity, and
/// `==` compares only the contents. An edit changes one copy: copies that have come to differ are an
/// error to write, so edit each, or give the edited one a [new](Self::new) identity.
///
/// ```
/// use schemer_core::prelude::*;
/// use schemer_formats::coda::{self, FieldType, Layout, Shared, StructType, Types};
///
/// #[derive(Schemer, Clone)]
/// struct Pen {
///     width: i32,
/// }
///
/// #[derive(Schemer)]
/// struct Sketch {
///     pens: Vec<Shared<Pen>>,
/// }
///
/// let types = Types::new("Sketch", [
///     StructType::root("Pen").with_field(1, "width", FieldType::I32),
///     StructType::root("Sketch").with_field(1, "pens", FieldType::list(FieldType::shared("Pen"))),
/// ])?;
/// let pen = Shared::new(Pen { width: 2 });
/// let sketch = Sketch { pens: vec![pen.clone(), Shared::new(Pen { width: 2 }), pen] };
///
/// let bytes = coda::to_vec(&sketch, &types, Layout::Flat)?;
/// let Sketch { pens } = coda::from_slice(&bytes, &types, Layout::Flat)?;
/// assert!(Shared::same(&pens[0], &pens[2]) && !Shared::same(&pens[0], &pens[1]));
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, Schemer)]
pub struct Shared<T> {
    #[schemer(rename = "@id")]
    id: u128,
    #[schemer(rename = "@value")]
    value: Box<T>,
}

impl<T> Shared<T> {
    /// A struct with an identity of its own.
    pub fn new(value: T) -> Self {
        Self { id: Identity::fresh().to_bits(), value: Box::new(value) }
    }

    /// Whether both are the same struct, and not merely equal ones.
    pub fn same<U>(this: &Self, other: &Shared<U>) -> bool {
        this.id == other.id
    }

    /// A number that only copies of this struct have, to use as a key. It is not the id in the bytes.
    pub fn id(this: &Self) -> u128 {
        this.id
    }

    /// The contents, without the identity.
    pub fn into_inner(this: Self) -> T {
        *this.value
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Shared<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<T: Eq> Eq for Shared<T> {}

impl<T: Hash> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value.hash(state);
    }
}
