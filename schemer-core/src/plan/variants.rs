//! Plans for the schemas that variants bring, kept so that each is resolved once.

use alloc::sync::Arc;

use super::{Link, Plan};
use crate::{Options, Result, Schema};

#[cfg(feature = "std")]
mod cache {
    use alloc::collections::BTreeMap;
    use alloc::sync::{Arc, Weak};
    use std::sync::{OnceLock, PoisonError, RwLock};

    use super::Plan;
    use crate::Schema;
    use crate::schema::model::Type;

    /// The input chooses the schemas, so what is kept has a bound.
    const MAX_COST: usize = 16 << 20;

    type Key = (Schema, Type, bool);
    type Shared = RwLock<(BTreeMap<Key, Arc<Plan>>, usize)>;

    /// The outermost plan owns the cache, and the plans in it share it.
    pub enum VariantPlans {
        Own(OnceLock<Arc<Shared>>),
        Inherited(Weak<Shared>),
    }

    impl VariantPlans {
        pub fn new() -> Self {
            Self::Own(OnceLock::new())
        }

        pub fn get_or(&self, key: Key, make: impl FnOnce() -> crate::Result<Plan>) -> crate::Result<Arc<Plan>> {
            let inherited;
            let shared = match self {
                Self::Own(shared) => shared.get_or_init(Arc::default),
                Self::Inherited(shared) => {
                    inherited = shared.upgrade().unwrap_or_default();
                    &inherited
                }
            };
            if let Some(plan) = shared.read().unwrap_or_else(PoisonError::into_inner).0.get(&key) {
                return Ok(Arc::clone(plan));
            }
            let plan = Arc::new(Plan { variants: Self::Inherited(Arc::downgrade(shared)), ..make()? });
            let cost = plan.cost + 256 * key.0.as_bytes().len();
            let (plans, total) = &mut *shared.write().unwrap_or_else(PoisonError::into_inner);
            if *total + cost > MAX_COST {
                (*plans, *total) = Default::default();
            }
            *total += cost;
            plans.insert(key, Arc::clone(&plan));
            Ok(plan)
        }
    }
}

/// Without `std` there is no lock to share a cache under.
#[cfg(not(feature = "std"))]
mod cache {
    pub struct VariantPlans;

    impl VariantPlans {
        pub fn new() -> Self {
            Self
        }

        pub fn get_or<K>(
            &self,
            _: K,
            make: impl FnOnce() -> crate::Result<super::Plan>,
        ) -> crate::Result<super::Arc<super::Plan>> {
            make().map(super::Arc::new)
        }
    }
}

pub(super) use self::cache::VariantPlans;

impl Plan {
    /// The plan that reads a variant's content, which is in `schema`, as the reader's side of `link`.
    pub fn for_variant(&self, schema: Schema, link: &Link, options: &Options) -> Result<Arc<Self>> {
        let weak = self.step(link).weak;
        self.variants.get_or((schema.clone(), link.reader, weak), || {
            let plan = Self::build(&schema, &self.reader.part(link.reader), options, weak, self.purpose)?;
            plan.usable().map(|()| plan)
        })
    }
}

impl Plan {
    /// The plan that reads the data of an unknown field or case, which is a variant, as `ty`.
    pub(super) fn for_unknown(&self, ty: crate::schema::model::Type, options: &Options) -> Result<Arc<Self>> {
        let variant = Schema::variant();
        self.variants.get_or((variant.clone(), ty, false), || {
            Self::build(&variant, &self.reader.part(ty), options, false, self.purpose)
        })
    }
}
