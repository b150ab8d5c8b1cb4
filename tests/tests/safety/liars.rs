//! Safe code that breaks every promise of the traits may get errors and panics, but never a string
//! that is not UTF-8, or a write outside its buffer.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

use schemer_core::__derive::{
    Builder, ColumnBuf, Fields, Input, Natural, NullForm, ObjectShape, Place, Read, Rows, Type, Walk, Write, Writer,
};
use schemer_core::bytes::{Buf, BufMut, Bytes};
use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, Result, Value};
use schemer_tests::random::Source;

use crate::{tight, unwind};

const ROUNDS: u64 = 300;

thread_local! {
    static CHOICES: RefCell<Source<'static>> = RefCell::new(Source::from_seed(0));
    static TEXTS_SEEN: Cell<usize> = const { Cell::new(0) };
    static SAW_BAD_TEXT: Cell<bool> = const { Cell::new(false) };
}

fn below(limit: usize) -> usize {
    CHOICES.with_borrow_mut(|source| source.below(limit))
}

fn length() -> usize {
    [0, 1, 3, 17, 33, 200, 2000, usize::MAX][below(8)]
}

fn place() -> Place {
    [Place::Alone, Place::Plain, Place::Short, Place::Null][below(4)]
}

/// Notes a bad string where a caught panic cannot hide it.
fn see(text: &str) {
    TEXTS_SEEN.set(TEXTS_SEEN.get() + 1);
    SAW_BAD_TEXT.set(SAW_BAD_TEXT.get() || std::str::from_utf8(text.as_bytes()).is_err());
}

fn assert_saw_only_text() {
    assert!(TEXTS_SEEN.get() > 0 && !SAW_BAD_TEXT.get());
}

/// Carries on after an error or a panic.
fn attempt<T>(work: impl FnOnce() -> T) {
    drop(catch_unwind(AssertUnwindSafe(work)));
}

/// An iterator whose length, and whose clones, are whatever comes up.
#[derive(Clone)]
struct Fickle<'a, T>(&'a T);

impl<'a, T> Iterator for Fickle<'a, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        match below(40) {
            0 => unwind(),
            1..5 => None,
            _ => Some(self.0),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = below(60);
        (len, Some(len))
    }
}

impl<T> ExactSizeIterator for Fickle<'_, T> {}

/// Says that it is a list of strings, and does something else each time.
struct Liar<const FLAGS: bool, const LEN: usize>;

impl<const FLAGS: bool, const LEN: usize> Write for Liar<FLAGS, LEN> {
    const NULLABLE: bool = FLAGS;
    const BOOL: bool = FLAGS;
    const BYTE: bool = FLAGS;
    const MIN_LEN: usize = LEN;

    fn describe(builder: &mut Builder) -> Type {
        <Vec<String> as Write>::describe(builder)
    }

    fn bits(_: &Self) -> Result<Place> {
        Ok(place())
    }

    fn write(_: &Self, writer: &mut Writer<'_>, _: Place) -> Result<()> {
        (0..6).for_each(|_| attempt(|| scribble(writer)));
        Ok(())
    }

    fn to_value(_: &Self, _: Walk<'_>) -> Result<Value> {
        Ok(Value::Null)
    }

    fn push_column<'a>(_: impl Rows<'a, Self>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()> {
        fn push<T: Write + Clone>(value: T, column: &mut ColumnBuf, writer: &mut Writer<'_>) {
            attempt(|| T::push_column(Fickle(&value), column, writer));
        }
        for _ in 0..2 {
            match below(5) {
                0 => push(u64::MAX, column, writer),
                1 => push(Some(1.5f32), column, writer),
                2 => push("é".repeat(below(50)), column, writer),
                _ => push(vec!["é".repeat(below(50)); 2], column, writer),
            }
        }
        Ok(())
    }
}

fn scribble(writer: &mut Writer<'_>) -> Result<()> {
    let bytes = vec![7; length().min(3000)];
    match below(8) {
        0 => writer.byte(1),
        1 => writer.bytes(&bytes),
        2 => writer.counted_bytes(&bytes, below(2) == 0),
        3 => writer.uvar(u64::MAX >> below(64), below(70) as u32),
        4 => writer.any_varint(u128::MAX, true),
        5 => writer.fixed([9; 16]),
        6 => writer.aside(Some(&mut Vec::new()), scribble).map(drop),
        _ => {
            writer.leave();
            Ok(())
        }
    }
}

impl<'de, const FLAGS: bool, const LEN: usize> Read<'de> for Liar<FLAGS, LEN> {
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        attempt(|| misread(input));
        Ok(Self)
    }
}

fn misread<'de>(mut input: impl Input<'de>) -> Result<()> {
    let fixed = (below(3) == 0).then(length);
    match below(9) {
        0 => input.text(fixed, see),
        1 => input.lend_text(fixed).map(|text| see(&text)),
        2 => input.fixed::<u128>().map(drop),
        3 => input.share_bytes().map(drop),
        4 => {
            input.is_null(NullForm::Flag)?;
            input.lend_text_quickly(fixed).into_iter().for_each(see);
            Ok(())
        }
        5 => {
            let mut fields =
                input.object(ObjectShape { field_count: below(3), bit_count: below(200), min_len: below(2) })?;
            for _ in 0..3 {
                attempt(|| fields.field::<&str, Natural>(below(3), "a").map(see));
            }
            Ok(())
        }
        6 => input.context().read_all(|reader| {
            for _ in 0..12 {
                attempt(|| match below(7) {
                    0 => reader.seek(length() as u64),
                    1 => reader.skip(length()),
                    2 => reader.lend_text(length()).map(|text| see(&text)),
                    3 => reader.hold(length()).map(|bytes| drop(bytes.to_vec())),
                    4 => reader.byte().map(drop),
                    5 => reader.short_uvar(below(70) as u32).map_or(Ok(()), |_| Ok(())),
                    _ => reader.short_text().map(see).map_or(Ok(()), Ok),
                });
            }
            Ok(())
        }),
        _ => <Vec<String> as Read>::read(input).map(|texts| texts.iter().for_each(|text| see(text))),
    }
}

/// Runs `check` with each of the liars, and each way of holding several.
macro_rules! each_liar {
    ($check:ident) => {
        for round in 0..ROUNDS {
            CHOICES.set(Source::from_seed(round));
            $check(vec![Liar::<false, 1>, Liar, Liar]);
            $check([Liar::<true, 0>, Liar, Liar]);
            $check(Columns::from(vec![Liar::<false, { usize::MAX }>, Liar, Liar]));
        }
    };
}

#[test]
fn a_false_writer_stays_inside_its_buffer() {
    fn check(value: impl Encode) {
        let mut memory = vec![0xee; 400];
        let end = 100 + below(200);
        attempt(|| value.encode_to(&mut &mut memory[100..end]));
        assert!(memory[..100].iter().chain(&memory[end..]).all(|&byte| byte == 0xee));

        let mut growing = Vec::with_capacity(2 + below(60));
        growing.put_slice(b"ab");
        attempt(|| value.encode_to(&mut growing));
        // Looking at every byte shows valgrind any that was never written.
        see(&String::from_utf8_lossy(&growing));
        assert!(growing.starts_with(b"ab"));
    }
    each_liar!(check);
    assert_saw_only_text();
}

fn texts() -> Vec<Vec<String>> {
    let text = |len| ["a".repeat(len), "é𝄞".repeat(len)].to_vec();
    [1, 30, 4].map(text).to_vec()
}

#[test]
fn a_false_reader_sees_only_text() {
    fn read<T: Schemer, W: Encode>(written: &W) {
        let bytes = written.encode_to_vec().unwrap().into_boxed_slice();
        let decoder = Decoder::<T>::with_options(&W::schema(), &tight()).unwrap();
        attempt(|| decoder.decode(&bytes));
        attempt(|| decoder.decode_from(&mut FalseBuf::new(&bytes)));
    }
    fn check<T: Schemer>(_: T) {
        read::<T, _>(&texts());
        read::<T, _>(&Columns::from(texts()));
    }
    each_liar!(check);
    assert_saw_only_text();
}

/// Frees each chunk when it advances, and now and then lies or panics.
struct FalseBuf<'a> {
    rest: &'a [u8],
    chunk: Box<[u8]>,
}

impl<'a> FalseBuf<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        let chunk = bytes[..bytes.len().min(1 + below(50))].into();
        Self { rest: bytes, chunk }
    }
}

impl Buf for FalseBuf<'_> {
    fn remaining(&self) -> usize {
        match below(30) {
            0 => length(),
            1 => self.chunk.len(),
            _ => self.rest.len(),
        }
    }

    fn chunk(&self) -> &[u8] {
        match below(60) {
            0 => &[],
            1 => &[0xff; 40],
            2 => unwind(),
            _ => &self.chunk,
        }
    }

    fn advance(&mut self, count: usize) {
        let count = if below(60) == 0 { length() } else { count };
        *self = Self::new(self.rest.get(count..).unwrap_or_default());
        if below(60) == 0 {
            unwind();
        }
    }

    fn copy_to_bytes(&mut self, _: usize) -> Bytes {
        vec![0xff; below(40)].into()
    }
}

#[test]
fn a_false_buffer_gives_only_text() {
    type Written = (Bytes, Vec<f32>, Vec<Vec<String>>, Columns<Vec<String>>);
    type Changed = (Bytes, Vec<f64>, Columns<Vec<String>>, Vec<Vec<String>>);
    let value: Written = ("abc".into(), vec![1.0; 20], texts(), texts().into());
    let bytes = value.encode_to_vec().unwrap();
    let changed = Decoder::<Changed>::with_options(&Written::schema(), &tight()).unwrap();
    let see_all = |a: &[Vec<String>], b: &[Vec<String>]| {
        a.iter().chain(b).flatten().for_each(|text| see(text));
    };
    for round in 0..10 * ROUNDS {
        CHOICES.set(Source::from_seed(round));
        attempt(|| {
            Written::decode_from_with(&mut FalseBuf::new(&bytes), &tight()).map(|read| see_all(&read.2, &read.3))
        });
        attempt(|| {
            let read = changed.decode_from(&mut FalseBuf::new(&bytes));
            read.map(|read| see_all(&read.2, &read.3))
        });
    }
    assert_saw_only_text();
}

#[test]
fn only_gapless_numbers_in_order_are_copied_as_memory() {
    #[derive(Schemer)]
    struct Dense(f32, [u8; 4]);
    #[derive(Schemer)]
    #[repr(C)]
    struct Padded(f32, u8);
    #[derive(Schemer)]
    struct Flagged(u8, bool);
    #[derive(Schemer)]
    struct Skipping(u8, #[schemer(skip)] u8);
    #[derive(Schemer)]
    #[repr(align(8))]
    struct Aligned(f32);
    #[derive(Schemer)]
    struct Niche(#[schemer(fixed)] std::num::NonZeroU32);

    fn is_plain<T: Write>() -> bool {
        T::PLAIN.holds_within(usize::MAX)
    }
    assert_eq!(is_plain::<Dense>(), cfg!(target_endian = "little"));
    assert!(!is_plain::<Padded>() && !is_plain::<Flagged>() && !is_plain::<Skipping>());
    assert!(!is_plain::<Aligned>() && !is_plain::<Niche>() && !is_plain::<[u8; 0]>());
    assert!(!is_plain::<Box<f32>>() && !is_plain::<Option<u8>>() && !is_plain::<Tame>());

    #[derive(Schemer, Clone)]
    #[schemer(from = u8, into = u8)]
    struct Tame(u8);
    impl From<u8> for Tame {
        fn from(byte: u8) -> Self {
            Self(byte.min(9))
        }
    }
    impl From<Tame> for u8 {
        fn from(tame: Tame) -> Self {
            tame.0
        }
    }
}
