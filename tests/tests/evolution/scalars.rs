//! Numbers, strings, nulls, variants and custom types.

use schemer_core::ErrorKind::{Incompatible, OutOfRange, UnexpectedNull};
use schemer_core::prelude::*;
use schemer_core::{Complex, CustomType, Int, Options, Registry, Schema, Uuid, Value};

use crate::trial::{written, written_in};
use crate::{array, object};

#[test]
fn an_integer_is_read_by_any_type_that_holds_it() {
    written(200u8).always(200u16);
    written(-5i8).always(-5i32);
    written(u64::MAX).always(i128::from(u64::MAX));
    written(500u64).fits(500u16);
    written(500u64).fails::<u8>(OutOfRange, "");
    written(1u64 << 40).fails::<i32>(OutOfRange, "");
    written(-1i8).fails::<u16>(OutOfRange, "");
    written(u64::MAX).fails::<i32>(OutOfRange, "");
    written(200u8).fails_in(i8::schema(), OutOfRange, "");
    written_in(Schema::uint(), u128::MAX).fails::<i128>(OutOfRange, "");
    written(0u8).fails_in(std::num::NonZeroU32::schema(), OutOfRange, "");
}

#[test]
fn fixed_and_variable_integers_read_each_other() {
    written_in(Schema::fixed_int(16).unwrap(), -300).always(-300i32);
    written_in(Schema::fixed_uint(128).unwrap(), 7).fits(7u8);
    written(-300i32).always_in(Schema::fixed_int(64).unwrap(), -300);
    written(i128::MIN).always_in(Schema::fixed_int(1024).unwrap(), i128::MIN);

    let huge: Int = "9".repeat(300).parse().unwrap();
    let wide = |int: Int| written_in(Schema::fixed_uint(1024).unwrap(), int);
    wide(huge.clone()).fits_in(Schema::fixed_int(1024).unwrap(), huge.clone());
    wide(huge.clone()).fails_in(Schema::fixed_uint(512).unwrap(), OutOfRange, "");
    wide(huge).fails::<i128>(OutOfRange, "");
    wide(9.into()).fits(9u8);
}

#[test]
fn floats_and_integers_pass_only_exactly() {
    written(3.0f64).fits(3u8);
    written(3.25f64).fails::<u8>(OutOfRange, "");
    written(-1.0f32).fails::<u8>(OutOfRange, "");
    written(f64::NAN).fails::<i32>(OutOfRange, "");
    written(f64::INFINITY).fails::<i128>(OutOfRange, "");
    written(2f64.powi(100)).fits(1i128 << 100);
    written(2f64.powi(127)).fails::<i128>(OutOfRange, "");

    written(i32::MIN).always(f64::from(i32::MIN));
    written(u16::MAX).always(65535f32);
    written(1u64 << 53).fits(2f64.powi(53));
    written((1u64 << 53) + 1).fails::<f64>(OutOfRange, "");
    written(u64::MAX).fails::<f64>(OutOfRange, "");
    written((1i32 << 24) + 1).fails::<f32>(OutOfRange, "");
}

#[test]
fn a_float_narrows_only_exactly() {
    written(0.1f32).always(f64::from(0.1f32));
    written(0.5f64).fits(0.5f32);
    written(-0.0f64).fits(-0.0f32);
    written(0.1f64).fails::<f32>(OutOfRange, "");
    written(1e300f64).fails::<f32>(OutOfRange, "");
    written(f64::NEG_INFINITY).fits(f32::NEG_INFINITY);
    written(f64::NAN).fits(f32::NAN);
    written(f32::NAN).always(f64::NAN);
}

#[test]
fn a_complex_number_is_real_when_its_imaginary_part_is_zero() {
    written(Complex::new(2.0f64, 0.0)).fits(2u8);
    written(Complex::new(2.5f64, 0.0)).fits(2.5f32);
    written(Complex::new(2.0f64, 1.0)).fails::<f64>(OutOfRange, "");
    written(Complex::new(2.0f64, f64::NAN)).fails::<f64>(OutOfRange, "");
    written(2u8).always(Complex::new(2.0f32, 0.0));
    written(Complex::new(0.5f64, 2.0)).fits(Complex::new(0.5f32, 2.0));
    written(Complex::new(0.5f64, 0.1)).fails::<Complex<f32>>(OutOfRange, "");
    written(Complex::new(0.5f32, 2.0)).always_in(Schema::complex_f64(), Complex::new(0.5f64, 2.0));
}

#[test]
fn fixed_and_variable_strings_read_each_other() {
    #[derive(Schemer)]
    struct Code(#[schemer(length = 4)] String);

    written_in(Schema::fixed_string(8), "né").always(String::from("né"));
    written_in(Schema::fixed_string(0), "").always(String::new());
    written_in(Schema::fixed_string(2), "ab").always(Code("ab".into()));
    written_in(Schema::fixed_string(8), "abcd").fits(Code("abcd".into()));
    written("ab").fits(Code("ab".into()));
    written("abcdé").fails::<Code>(OutOfRange, "");
    written("ab ").fails::<Code>(OutOfRange, "");
}

#[test]
fn a_null_needs_a_nullable_reader() {
    written(7u16).always(Some(7u32));
    written(Some(7u16)).always(Some(7u32));
    written(None::<u16>).always(None::<u32>);
    written(Some(7u16)).fits(7u16);
    written(None::<u16>).fails::<u16>(UnexpectedNull, "");
    written(true).always(Some(true));
    written(Some(true)).fits(true);
    written(None::<bool>).fails::<bool>(UnexpectedNull, "");
    written(Some("a")).fits(String::from("a"));
}

#[test]
fn one_and_two_levels_of_option_read_each_other() {
    written(7u16).always(Some(Some(7u32)));
    written(Some(7u16)).always(Some(Some(7u32)));
    written(None::<u16>).always(None::<Option<u32>>);
    written(Some(Some(7u16))).always(Some(7u32));
    written(Some(None::<u16>)).always(None::<u32>);
    written(Some(Some(7u16))).fits(7u16);
    written(Some(None::<u16>)).fails::<u16>(UnexpectedNull, ".some");
    written(Some(Some(true))).always(Some(true));
    written(true).always_in(object([("some", Schema::bool())]), Value::object([("some", true.into())]));
}

#[test]
fn a_variant_resolves_value_by_value() {
    written(7u16).always(Value::from(7));
    written(None::<u16>).always(Value::Null);
    written(vec![1u16, 2]).always(array([1, 2]));
    written(Value::from(7)).fits(7u8);
    written(Value::from(7)).fits(Some(7u32));
    written(Value::Null).fits(None::<u32>);
    written(Value::from(700)).fails::<u8>(OutOfRange, "");
    written(Value::Null).fails::<u8>(UnexpectedNull, "");
    written(Value::from("7")).fails::<u8>(Incompatible, "");
    written(Value::from(7)).fits(Some(Value::from(7)));
    written(Some(Value::from(7))).always(Value::from(7));
}

#[test]
fn unrelated_types_never_resolve() {
    let kinds = [
        (Schema::uint(), Value::from(1)),
        (Schema::bool(), true.into()),
        (Schema::string(), "1".into()),
        (Schema::schema_value(), Schema::bool().into()),
        (Vec::<u32>::schema(), array([1])),
        (object([("a", Schema::uint())]), Value::object([("a", 1.into())])),
    ];
    for (writer, value) in &kinds {
        for (reader, _) in kinds.iter().filter(|(reader, _)| reader != writer) {
            written_in(writer.clone(), value.clone()).never_in(reader.clone(), "");
        }
    }
}

#[derive(Schemer, Clone)]
#[schemer(uuid = "0e3c7d1a-54b6-4f29-9c80-6a1f2b3d4e51")]
struct Feet(u16);

#[derive(Schemer)]
#[schemer(uuid = "b7a94c02-1d3e-4a58-8f67-90c2e5d1f3a4")]
struct Inches(u32);

#[test]
fn custom_types_resolve_by_uuid() {
    let feet: Uuid = "0e3c7d1a-54b6-4f29-9c80-6a1f2b3d4e51".parse().unwrap();
    written(Feet(3)).always_in(Schema::custom(feet, Schema::f64()).unwrap(), 3.0);
    written(Feet(3)).always(3u16);
    written(3u16).always(Inches(3));
    written(Feet(3)).never_in(Inches::schema(), "");
}

#[test]
fn a_registered_conversion_joins_two_custom_types() {
    let feet = CustomType::<Feet>::derived("feet").unwrap();
    let inches = CustomType::<Inches>::derived("inches").unwrap();
    let mut registry = Registry::new();
    registry.register(inches.with_conversion_from(&feet, |Feet(feet)| Ok(Inches(12 * u32::from(feet))))).unwrap();
    written(Feet(3)).with_options(Options::new().with_registry(&registry)).always(Inches(36));
}
