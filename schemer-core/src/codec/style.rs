//! A field's attributes, as a type that chooses among the impls for the field's type.

use core::marker::PhantomData;

use crate::wire::Layout;

/// No attribute.
pub struct Natural;
/// `fixed`.
pub struct Fixed;
/// `fixed` on a map, which leaves a side that is a string as it is.
pub struct FixedSide;
/// `length = N`.
pub struct Length<const N: usize>;
/// `hook = H`. The compiler infers `Path`: how many containers lie around what `H` converts.
pub struct Hooked<H, Path>(PhantomData<(H, Path)>);
pub struct Here;
pub struct Inside<Path>(PhantomData<Path>);
/// `hook = Map<K, V>`.
pub struct Sides<K, V>(PhantomData<(K, V)>);
/// An array whose elements have the style `S`.
pub struct Each<S>(PhantomData<S>);
/// `blocks`, on the outermost collection.
pub struct InBlocks<S>(PhantomData<S>);
/// `columns`, on the outermost collection.
pub struct InColumns<S>(PhantomData<S>);
/// `sorted`, on the outermost collection.
pub struct Sorted<S>(PhantomData<S>);
/// `with_serde`.
pub struct WithSerde;
/// An `Option` whose content has the style `S`, for a style that would otherwise take the `Option` too.
pub struct InOption<S>(PhantomData<S>);
/// A [`Record`](super::record::Record), as an object.
pub struct AsRecord<const CASE: usize>;
/// A `Cow<'static, _>`, which never borrows from the input.
pub struct NeverBorrow<S>(PhantomData<S>);
/// A tuple or a `Result` whose items have the tuple of styles `S`.
pub struct ItemStyles<S>(PhantomData<S>);

/// A style that reaches through `Option` and pointers.
#[diagnostic::on_unimplemented(message = "this attribute does not reach into this type")]
pub trait Through {
    type Inner;
}

/// A style for a variable array or a set.
#[diagnostic::on_unimplemented(message = "this attribute does not apply to an array or set")]
pub trait ListStyle {
    type Element;
    type Order;
    const LAYOUT: Layout = Layout::Counted;
}

/// A style for a fixed array.
#[diagnostic::on_unimplemented(message = "this attribute does not apply to a fixed array")]
pub trait ArrayStyle: ListStyle<Order = AsStored> {}

/// A style for a map.
#[diagnostic::on_unimplemented(
    message = "this attribute does not apply to a map",
    note = "a map names a hook for each side, as in `hook = Map<Ip, _>`"
)]
pub trait MapStyle {
    type Key;
    type Value;
    type Order;
    const LAYOUT: Layout = Layout::Counted;
}

/// A style for a string.
#[diagnostic::on_unimplemented(message = "this attribute does not apply to a string")]
pub trait TextStyle {
    const LENGTH: Option<usize> = None;
}

/// A collection is written in the order that it iterates in.
pub struct AsStored;
/// A collection is written in its keys' order.
pub struct ByKey;

macro_rules! reaches_elements {
    ($([$($generics:tt)*] $style:ty => $inner:ty, $element:ty;)*) => {$(
        impl<$($generics)*> Through for $style {
            type Inner = $inner;
        }

        impl<$($generics)*> ListStyle for $style {
            type Element = $element;
            type Order = AsStored;
        }

        impl<$($generics)*> ArrayStyle for $style {}
    )*};
}

reaches_elements! {
    [] Natural => Self, Self;
    [] Fixed => Self, Self;
    [] FixedSide => Self, Self;
    [const N: usize] Length<N> => Self, Self;
    [H, P] Hooked<H, Inside<P>> => Hooked<H, P>, Hooked<H, P>;
    [K, V] Sides<K, V> => Self, Self;
    [S] ItemStyles<S> => Self, Self;
    [S] Each<S> => Self, S;
}

macro_rules! reaches_sides {
    ($([$($generics:tt)*] $style:ty => $key:ty, $value:ty;)*) => {$(
        impl<$($generics)*> MapStyle for $style {
            type Key = $key;
            type Value = $value;
            type Order = AsStored;
        }
    )*};
}

reaches_sides! {
    [] Natural => Self, Self;
    [] Fixed => FixedSide, FixedSide;
    [] FixedSide => Self, Self;
    [K, V] Sides<K, V> => K, V;
}

macro_rules! outermost {
    ($($style:ident: $order:ty, $layout:expr, $($map:ident)?;)*) => {$(
        impl<S: Through> Through for $style<S> {
            type Inner = $style<S::Inner>;
        }

        impl<S: ListStyle> ListStyle for $style<S> {
            type Element = S::Element;
            type Order = $order;
            const LAYOUT: Layout = $layout;
        }

        $(impl<S: $map> $map for $style<S> {
            type Key = S::Key;
            type Value = S::Value;
            type Order = $order;
            const LAYOUT: Layout = $layout;
        })?
    )*};
}

outermost! {
    InBlocks: S::Order, Layout::Blocks, MapStyle;
    InColumns: S::Order, Layout::Columns, ;
    Sorted: ByKey, S::LAYOUT, MapStyle;
}

impl<S> Through for InOption<S> {
    type Inner = S;
}

impl<S> Through for NeverBorrow<S> {
    type Inner = Self;
}

/// A style for a `Cow`.
#[diagnostic::on_unimplemented(message = "this attribute does not apply to a `Cow`")]
pub trait CowStyle {
    type Target;
}

impl CowStyle for Natural {
    type Target = Self;
}

impl CowStyle for FixedSide {
    type Target = Self;
}

impl<const N: usize> CowStyle for Length<N> {
    type Target = Self;
}

impl<S> CowStyle for NeverBorrow<S> {
    type Target = S;
}

impl TextStyle for Natural {}

impl TextStyle for FixedSide {}

impl<const N: usize> TextStyle for Length<N> {
    const LENGTH: Option<usize> = Some(N);
}
