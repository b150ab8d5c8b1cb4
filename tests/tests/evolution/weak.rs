//! The rules that a field or a decoder has to ask for.

use schemer_core::ErrorKind::{OutOfRange, UnexpectedNull, UnknownCase};
use schemer_core::prelude::*;
use schemer_core::{Complex, Field, Schema, Value};

use crate::trial::{written, written_in};
use crate::{array, member, object};

#[derive(Schemer, Clone)]
enum Status {
    Gone = -1,
    Found = 200,
}

#[test]
fn floats_round_but_do_not_overflow() {
    written(0.1f64).weak().fits(0.1f32);
    written(1e300f64).weak().fails::<f32>(OutOfRange, "");
    written(Complex::new(0.1f64, 0.2)).weak().fits_in(Schema::complex_f32(), Complex::new(0.1f32, 0.2));
    written(Complex::new(0.1f64, 0.2)).weak().fails::<f32>(OutOfRange, "");
    written(2.5f64).weak().fails::<i32>(OutOfRange, "");
    written((1i32 << 24) + 1).weak().fails::<f32>(OutOfRange, "");
}

#[test]
fn bools_and_integers() {
    written(true).weak().always(1u8);
    written(false).weak().always(0i32);
    written(-7i32).weak().always(true);
    written(0u8).weak().always(false);
    written(true).weak().never_in(Schema::f64(), "");
}

#[test]
fn enums_and_integers_by_number() {
    written(Status::Found).weak().always(200i32);
    written(Status::Found).weak().fits(200u8);
    written(Status::Gone).weak().fails::<u8>(OutOfRange, "");
    written(-1i32).weak().fits(Status::Gone);
    written(0i32).weak().fails::<Status>(UnknownCase, "");
    written(0i32).weak().always_in(Status::schema().with_fallback("Gone").unwrap(), member("Gone"));
}

#[test]
fn numbers_print_in_base_ten_and_read_back() {
    written(-12i32).weak().always(String::from("-12"));
    written(12345i32).weak().fails_in(Schema::fixed_string(4), OutOfRange, "");
    let texts = [
        (Schema::uint(), Value::from(u128::MAX), "340282366920938463463374607431768211455"),
        (Schema::f32(), 0.1f32.into(), "0.1"),
        (Schema::f64(), 3.0.into(), "3.0"),
        (Schema::f64(), (-0.0).into(), "-0.0"),
        (Schema::f64(), 1e300.into(), "1e300"),
        (Schema::f64(), f64::NEG_INFINITY.into(), "-Infinity"),
        (Schema::f64(), f64::NAN.into(), "NaN"),
        (Schema::complex_f64(), Complex::new(2.34, -2e-9).into(), "2.34 - 2e-9i"),
        (Schema::complex_f32(), Complex::new(-0.1f32, 2.0).into(), "-0.1 + 2.0i"),
    ];
    for (schema, value, text) in texts {
        written_in(schema.clone(), value.clone()).weak().always_in(Schema::string(), text);
        written(text).weak().fits_in(schema, value);
    }
}

#[test]
fn strings_spell_numbers_in_many_ways() {
    let integers = [
        ("42", 42),
        ("+42", 42),
        ("-42", -42),
        ("0", 0),
        ("-0", 0),
        ("0b101", 5),
        ("0o17", 15),
        ("017", 15),
        ("-0xFf", -255),
        ("4.0", 4),
        ("1.5e3", 1500),
        ("1200e-2", 12),
        ("0x1.8p1", 3),
        ("7 + 0i", 7),
    ];
    for (text, number) in integers {
        written(text).weak().fits(number);
    }
    for (text, number) in
        [("2.5", 2.5), (".5", 0.5), ("1E-3", 0.001), ("0x1p-2", 0.25), ("0x1p-1074", 5e-324), ("010.5", 10.5)]
    {
        written(text).weak().fits::<f64>(number);
    }
    written("9007199254740993.0").weak().fits_in(Schema::int(), 9_007_199_254_740_993i64);
    written("2.34+2i").weak().fits_in(Schema::complex_f64(), Complex::new(2.34, 2.0));
    written("-1e-2i").weak().fits_in(Schema::complex_f64(), Complex::new(0.0, -0.01));
}

#[test]
fn other_strings_are_not_numbers() {
    for text in ["", " 1", "1 ", "1_000", "08", "0x", "0b2", "--1", "1e", ".", "i", "one", "١", "1e999999999999"] {
        written(text).weak().fails::<f64>(OutOfRange, "");
    }
    for text in ["2.5", "1e-1", "4294967296", "1e400", "NaN", "1 + 2i"] {
        written(text).weak().fails::<i32>(OutOfRange, "");
    }
    written("1e39").weak().fails::<f32>(OutOfRange, "");
    written("9".repeat(5000)).weak().fails::<i32>(OutOfRange, "");
}

#[test]
fn bools_and_strings() {
    written(true).weak().always(String::from("true"));
    written(false).weak().always(String::from("false"));
    for (texts, value) in [("1 t T true True TRUE", true), ("0 f F false False FALSE", false)] {
        texts.split(' ').for_each(|text| written(text).weak().fits(value));
    }
    for text in ["", "yes", "tRUE", "2"] {
        written(text).weak().fails::<bool>(OutOfRange, "");
    }
}

#[test]
fn a_complex_number_is_two_floats() {
    written(Complex::new(1.0f32, 2.0)).weak().always([1.0f64, 2.0]);
    written(Complex::new(1.0f64, 0.1)).weak().fits_in(Vec::<f32>::schema(), array([1.0f32, 0.1]));
    written([1.0f32, 2.0]).weak().always(Complex::new(1.0f64, 2.0));
    written(vec![1.0f64, 2.0]).weak().fits(Complex::new(1.0f64, 2.0));
    written(vec![1.0f64, 2.0, 3.0]).weak().fails::<Complex<f64>>(OutOfRange, "");
    written([Some(1.0f64), None]).weak().fails::<Complex<f64>>(UnexpectedNull, "");
    written([1.0f32; 3]).weak().never_in(Schema::complex_f32(), "");
}

#[test]
fn an_array_of_one_is_its_element() {
    written(7u16).weak().always(vec![7i32]);
    written(true).weak().always(vec![1i32]);
    written(7u8).weak().always_in(<[u8; 1]>::schema(), Value::Bytes(vec![7]));
    written([7u16]).weak().always(7i32);
    written([true]).weak().always(true);
    for layout in [Schema::array, Schema::block_array, Schema::column_array] {
        let holding = |items: &[u8]| written_in(layout(u16::schema()).unwrap(), array(items.to_vec())).weak();
        holding(&[7]).fits(7i32);
        holding(&[]).fails::<i32>(OutOfRange, "");
        holding(&[7, 8]).fails::<i32>(OutOfRange, "");
    }
    written([7u16, 8]).weak().never_in(i32::schema(), "");
}

#[test]
fn no_weak_rule_applies_unasked() {
    written(0.1f64).fails::<f32>(OutOfRange, "");
    written(Status::Gone).never_in(Schema::int(), "");
    written(1i32).never_in(Status::schema(), "");
    written([1.0f32, 2.0]).never_in(Schema::complex_f32(), "");
}

#[test]
fn a_weak_field_is_weak_all_the_way_down_and_alone() {
    #[derive(Schemer)]
    struct Ports {
        #[schemer(weak)]
        open: Vec<u16>,
    }

    let texts = Value::object([("open", array(["80", "443"]))]);
    written_in(object([("open", Vec::<String>::schema())]), texts).fits(Ports { open: vec![80, 443] });

    let reader = [Field::new("0", Schema::uint()).with_weak(true), Field::new("1", Schema::uint())];
    written(("1", "2")).never_in(Schema::object(reader).unwrap(), ".1");
}
