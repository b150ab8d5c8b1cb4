//! Ranges, which are objects, and `Bound`, which is a union. The names are those that serde uses.
//!
//! `Record` and `Cases` take no style, so each value is written through a view that has one.

use core::marker::PhantomData;
use core::ops::{Bound, Range, RangeBounds, RangeFrom, RangeInclusive, RangeTo};

use super::styles::WrapperStyle;
use crate::codec::cases::{self, CaseInfo, CaseVisitor, Cases};
use crate::codec::input::{Case, Fields, Input};
use crate::codec::record::{self, FieldInfo, FieldVisitor, Record};
use crate::codec::style::{AsRecord, Natural};
use crate::codec::{Read, Write, shape_of};
use crate::wire::{ObjectShape, Shape};
use crate::{Error, ErrorKind, Result};

/// Declares the view of a range that has these ends.
macro_rules! ends {
    ($view:ident: $($index:literal $end:ident),*) => {
        struct $view<'a, T, S> {
            $($end: &'a T,)*
            style: PhantomData<S>,
        }

        impl<'a, T, S> $view<'a, T, S> {
            #[inline]
            fn new($($end: &'a T),*) -> Self {
                Self { $($end,)* style: PhantomData }
            }
        }

        impl<T: Write<S>, S> Record<0> for $view<'_, T, S> {
            const FIELDS: &'static [FieldInfo] = &[$(FieldInfo::named(stringify!($end))),*];
            const SHAPE: ObjectShape = Shape::of_object(&[shape_of::<T, S>(); [$($index),*].len()]);

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn visit<V: FieldVisitor<Self>>(visitor: &mut V) -> Result<()> {
                $(visitor.field::<T, S>($index, |this| this.$end)?;)*
                Ok(())
            }
        }
    };
}

ends!(BothEnds: 0 start, 1 end);
ends!(StartOnly: 0 start);
ends!(EndOnly: 0 end);

macro_rules! range {
    ($range:ident as $view:ident($($index:literal $end:ident),*), |$this:ident| $make:expr, $build:expr) => {
        impl<T: Write<S::Inner>, S: WrapperStyle> Write<S> for $range<T> {
            crate::__same_shape_as!($view<'_, T, S::Inner>, AsRecord<0>);
            described_by_name!(stringify!($range), (Self, S::Inner), record::describe::<$view<'_, T, S::Inner>, 0>);
            forward_made!($view<'_, T, S::Inner>, AsRecord<0>, |$this| $make);
        }

        impl<'de, T: Read<'de, S::Inner>, S: WrapperStyle> Read<'de, S> for $range<T> {
            #[inline]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                let mut fields = input.object(<$view<'_, T, S::Inner> as Record<0>>::SHAPE)?;
                $(let $end = fields.field::<T, S::Inner>($index, stringify!($end))?;)*
                fields.end().map(|()| $build)
            }
        }
    };
}

range!(Range as BothEnds(0 start, 1 end), |this| BothEnds::new(&this.start, &this.end), start..end);
range!(RangeInclusive as BothEnds(0 start, 1 end), |this| inclusive_ends(this)?, start..=end);
range!(RangeFrom as StartOnly(0 start), |this| StartOnly::new(&this.start), start..);
range!(RangeTo as EndOnly(0 end), |this| EndOnly::new(&this.end), ..end);

/// A range that was iterated to its end keeps its last item as both ends, with a private flag that
/// makes it empty. Only `end_bound` shows that flag.
#[inline]
fn inclusive_ends<T, S>(range: &RangeInclusive<T>) -> Result<BothEnds<'_, T, S>> {
    match range.end_bound() {
        Bound::Included(end) => Ok(BothEnds::new(range.start(), end)),
        _ => Err(Error::new(ErrorKind::OutOfRange, "the range would not read back: it has been iterated to its end")),
    }
}

struct BoundView<'a, T, S> {
    bound: Bound<&'a T>,
    style: PhantomData<S>,
}

impl<T: Write<S>, S> Cases for BoundView<'_, T, S> {
    const CASES: &'static [CaseInfo] =
        &[CaseInfo::named("Unbounded", 0), CaseInfo::named("Included", 1), CaseInfo::named("Excluded", 2)];
    const HAS_DATA: bool = true;

    #[inline]
    fn index(this: &Self) -> usize {
        match this.bound {
            Bound::Unbounded => 0,
            Bound::Included(_) => 1,
            Bound::Excluded(_) => 2,
        }
    }

    #[inline]
    fn visit<V: CaseVisitor<Self>>(position: usize, visitor: &mut V) -> Result<()> {
        match position {
            0 => Ok(()),
            1 => visitor.data::<T, S>(1, |this| if let Bound::Included(end) = this.bound { Some(end) } else { None }),
            _ => visitor.data::<T, S>(2, |this| if let Bound::Excluded(end) = this.bound { Some(end) } else { None }),
        }
    }
}

impl<T: Write<S>, S> Write for BoundView<'_, T, S> {
    described_by_name!("Bound", Self, cases::describe::<Self>);
    crate::__written_as_cases!();
}

impl<T: Write<S::Inner>, S: WrapperStyle> Write<S> for Bound<T> {
    described_as!(BoundView<'_, T, S::Inner>, Natural);
    forward_made!(BoundView<'_, T, S::Inner>, Natural, |this| BoundView { bound: this.as_ref(), style: PhantomData });
}

impl<'de, T: Read<'de, S::Inner>, S: WrapperStyle> Read<'de, S> for Bound<T> {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        match input.case(3)? {
            (0, case) => case.unit().map(|()| Self::Unbounded),
            (1, case) => case.data::<T, S::Inner>("Included").map(Self::Included),
            (_, case) => case.data::<T, S::Inner>("Excluded").map(Self::Excluded),
        }
    }
}
