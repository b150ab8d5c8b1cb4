//! Which attributes apply to the families of types that take only some.

use crate::codec::style::{
    Each, Fixed, FixedSide, Hooked, InBlocks, InColumns, Inside, ItemStyles, Length, Natural, NeverBorrow, Sides,
    Sorted, Through,
};

/// A style for a type that takes no attribute. `fixed` on a map leaves such a side as it is.
#[diagnostic::on_unimplemented(message = "this attribute does not apply to this type")]
pub trait Unstyled {}

impl Unstyled for Natural {}

impl Unstyled for FixedSide {}

/// A style for an atomic.
#[diagnostic::on_unimplemented(message = "this attribute does not apply to an atomic")]
pub trait AtomicStyle {}

impl AtomicStyle for Natural {}

impl AtomicStyle for Fixed {}

impl AtomicStyle for FixedSide {}

/// A style that reaches through a wrapper, cell, lock, weak pointer, range or bound.
#[diagnostic::on_unimplemented(message = "this attribute does not reach into this type")]
pub trait WrapperStyle: Through {}

/// A hook that is known to convert no wrapper itself. Any other may serve both `Mutex<T>` and `T`, as
/// a generic one does, and the compiler could then not tell which a field means.
#[diagnostic::on_unimplemented(
    message = "only the standard hooks reach into a wrapper, cell, lock or range",
    note = "put the hook on a newtype inside it, or implement `Hook` for the whole"
)]
pub trait EntersWrappers {}

macro_rules! wrapper_styles {
    ($([$($generics:tt)*] $style:ty;)*) => {$(
        impl<$($generics)*> WrapperStyle for $style {}
    )*};
}

wrapper_styles! {
    [] Natural;
    [] Fixed;
    [] FixedSide;
    [const N: usize] Length<N>;
    [H: EntersWrappers, P] Hooked<H, Inside<P>>;
    [K, V] Sides<K, V>;
    [S] ItemStyles<S>;
    [S] Each<S>;
    [S] NeverBorrow<S>;
    [S: WrapperStyle] InBlocks<S>;
    [S: WrapperStyle] InColumns<S>;
    [S: WrapperStyle] Sorted<S>;
}
