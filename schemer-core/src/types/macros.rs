//! The bodies of `Write` impls for types that are written as another.

/// For a type that lends out an `$inner`.
macro_rules! written_through {
    ($($arguments:tt)*) => { crate::__written_through!($($arguments)*); };
}

/// The constants and `describe` of a type that has the schema of `$inner`.
macro_rules! described_as {
    ($inner:ty, $style:ty) => {
        crate::__same_shape_as!($inner, $style);
        const BYTE: bool = <$inner as crate::codec::Write<$style>>::BYTE;

        fn describe(builder: &mut crate::schema::builder::Builder) -> crate::schema::model::Type {
            <$inner as crate::codec::Write<$style>>::describe(builder)
        }
    };
}

/// For a type from which `$make` makes an `$inner`. It may use `?`. `describe` is left to the caller.
macro_rules! forward_made {
    ($($arguments:tt)*) => { crate::__forward_made!($($arguments)*); };
}

/// For a type whose `$inner` can be reached only while a guard is held. `$hold` gives the guard, and
/// may use `?`. If other threads can change the value, name `null_watch` after it.
macro_rules! written_while_held {
    ($inner:ty, $style:ty, |$this:ident| $hold:expr $(, $watch:ident)?) => {
        described_as!($inner, $style);

        #[inline]
        fn bits($this: &Self) -> crate::Result<crate::wire::Place> {
            let held = $hold;
            let place = <$inner as crate::codec::Write<$style>>::bits(&*held)?;
            $(if const { super::$watch::is_needed::<$inner, $style>() } {
                super::$watch::note($this, place);
            })?
            Ok(place)
        }

        #[inline]
        fn write($this: &Self, writer: &mut crate::wire::Writer<'_>, place: crate::wire::Place) -> crate::Result<()> {
            let held = $hold;
            $(if const { super::$watch::is_needed::<$inner, $style>() } && place.is_packed() {
                let now = <$inner as crate::codec::Write<$style>>::bits(&*held)?;
                if super::$watch::was_null($this, now)? {
                    return Ok(());
                }
            })?
            <$inner as crate::codec::Write<$style>>::write(&*held, writer, place)
        }

        #[inline]
        fn write_planned(
            $this: &Self,
            writer: &mut crate::wire::Writer<'_>,
            via: crate::codec::planned::Via<'_>,
            place: crate::wire::Place,
        ) -> crate::Result<()> {
            let held = $hold;
            $(if const { super::$watch::is_needed::<$inner, $style>() } && place.is_packed() {
                let now = <$inner as crate::codec::Write<$style>>::bits(&*held)?;
                if super::$watch::was_null($this, now)? {
                    return Ok(());
                }
            })?
            <$inner as crate::codec::Write<$style>>::write_planned(&*held, writer, via, place)
        }

        fn to_value($this: &Self, walk: crate::dynamic::Walk<'_>) -> crate::Result<crate::Value> {
            let held = $hold;
            <$inner as crate::codec::Write<$style>>::to_value(&*held, walk)
        }

        fn push_column<'rows>(
            rows: impl crate::wire::columns::Rows<'rows, Self>,
            column: &mut crate::wire::columns::ColumnBuf,
            writer: &mut crate::wire::Writer<'_>,
        ) -> crate::Result<()>
        where
            Self: 'rows,
        {
            // One guard at a time, since two rows may share a lock.
            for $this in rows {
                let held = $hold;
                <$inner as crate::codec::Write<$style>>::push_column(core::iter::once(&*held), column, writer)?;
            }
            Ok(())
        }
    };
}

/// The `Read` impls for pointers to `$target`, which has no size and is read as its `$owned` form.
/// Such a `Cow` never borrows.
macro_rules! read_as_owned {
    ($target:ty, $owned:ty, $style:path) => {
        read_as_owned!(@one alloc::boxed::Box<$target>, $owned, $style, Through::Inner);
        read_as_owned!(@one alloc::rc::Rc<$target>, $owned, $style, Through::Inner);
        read_as_owned!(@one alloc::sync::Arc<$target>, $owned, $style, Through::Inner);
        read_as_owned!(@one alloc::borrow::Cow<'_, $target>, $owned, $style, CowStyle::Target);
    };
    (@one $pointer:ty, $owned:ty, $style:path, $reach:ident::$inner:ident) => {
        impl<'de, S: crate::codec::style::$reach<$inner: $style>> crate::codec::Read<'de, S> for $pointer {
            #[inline]
            fn read<I: crate::codec::input::Input<'de>>(input: I) -> crate::Result<Self> {
                <$owned as crate::codec::Read<'de, S::$inner>>::read(input).map(Self::from)
            }
        }
    };
}

/// The `describe` function of a type that stands for a struct or enum called `$name`.
macro_rules! described_by_name {
    ($name:expr, $id:ty, $describe:expr) => {
        fn describe(builder: &mut crate::schema::builder::Builder) -> crate::schema::model::Type {
            let info = crate::schema::builder::TypeInfo { name: $name, doc: "", uuid: None };
            builder.named(typeid::of::<$id>(), &info, $describe)
        }
    };
}
