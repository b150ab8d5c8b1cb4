//! `Result`, which is a union of `Ok` and `Err`.

use super::tuple::Styled;
use crate::Result;
use crate::codec::cases::{self, CaseInfo, CaseVisitor, Cases};
use crate::codec::input::{Case, Input};
use crate::codec::style::{ItemStyles, Natural};
use crate::codec::{Read, Write};

macro_rules! result {
    ([$($generics:tt)*] $cases:ty, |$this:ident| $result:expr, $whole:ty, $ok:ty, $err:ty) => {
        impl<$($generics)* T: Write<$ok>, E: Write<$err>> Cases for $cases {
            const CASES: &'static [CaseInfo] = &[CaseInfo::named("Ok", 0), CaseInfo::named("Err", 1)];
            const HAS_DATA: bool = true;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn index($this: &Self) -> usize {
                $result.is_err().into()
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn visit<V: CaseVisitor<Self>>(position: usize, visitor: &mut V) -> Result<()> {
                match position {
                    0 => visitor.data::<T, $ok>(0, |$this| $result.as_ref().ok()),
                    _ => visitor.data::<E, $err>(1, |$this| $result.as_ref().err()),
                }
            }
        }

        impl<$($generics)* T: Write<$ok>, E: Write<$err>> Write for $cases {
            described_by_name!("Result", Self, cases::describe::<Self>);
            crate::__written_as_cases!();
        }

        impl<'de, $($generics)* T: Read<'de, $ok>, E: Read<'de, $err>> Read<'de, $whole> for Result<T, E> {
            #[inline]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                match input.case(2)? {
                    (0, case) => case.data::<T, $ok>("Ok").map(Ok),
                    (_, case) => case.data::<E, $err>("Err").map(Err),
                }
            }

            fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
                match (input.case(2)?, this) {
                    ((0, case), Ok(inner)) => case.data_into::<T, $ok>("Ok", inner),
                    ((0, case), this) => case.data::<T, $ok>("Ok").map(|inner| *this = Ok(inner)),
                    ((_, case), Err(inner)) => case.data_into::<E, $err>("Err", inner),
                    ((_, case), this) => case.data::<E, $err>("Err").map(|inner| *this = Err(inner)),
                }
            }
        }
    };
}

result!([] Result<T, E>, |this| this, Natural, Natural, Natural);
result!([A, B,] Styled<'_, Result<T, E>, (A, B)>, |this| this.0, ItemStyles<(A, B)>, A, B);

impl<A, B, T: Write<A>, E: Write<B>> Write<ItemStyles<(A, B)>> for Result<T, E> {
    described_as!(Styled<'_, Self, (A, B)>, Natural);
    forward_made!(Styled<'_, Self, (A, B)>, Natural, |this| Styled::new(this));
}
