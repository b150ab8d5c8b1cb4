//! Remembers what depends only on a Rust type. Without `std`, it is worked out each time.

use core::any::TypeId;
use core::marker::PhantomData;

use super::Write;
use crate::Schema;
use crate::schema::builder::Builder;

/// The schema of a `T` in the style `S`.
pub fn schema_of<T: Write<S> + ?Sized, S>() -> Schema {
    fn build(id: TypeId, describe: fn(&mut Builder) -> crate::schema::model::Type) -> Schema {
        remembered(id, || Builder::build(describe))
    }
    build(key::<T, S>(), T::describe)
}

pub fn key<T: ?Sized, S>() -> TypeId {
    typeid::of::<(PhantomData<T>, S)>()
}

/// What `make` gave the first time that this thread asked for a `V` under this key.
#[cfg(feature = "std")]
pub fn remembered<V: Clone + 'static>(key: TypeId, make: impl FnOnce() -> V) -> V {
    use alloc::boxed::Box;
    use alloc::collections::BTreeMap;
    use core::any::Any;
    use core::cell::RefCell;

    std::thread_local! {
        static MEMORY: RefCell<BTreeMap<(TypeId, TypeId), Box<dyn Any>>> = const { RefCell::new(BTreeMap::new()) };
    }
    let key = (key, TypeId::of::<V>());
    if let Ok(Some(known)) = MEMORY.try_with(|memory| memory.borrow().get(&key)?.downcast_ref().cloned()) {
        return known;
    }
    let value = make();
    // A thread that is ending has nowhere to keep it, and does not need to.
    let _ = MEMORY.try_with(|memory| memory.borrow_mut().insert(key, Box::new(value.clone())));
    value
}

#[cfg(not(feature = "std"))]
pub fn remembered<V>(_: TypeId, make: impl FnOnce() -> V) -> V {
    make()
}
