//! What the view says about fields, cases, numbers and custom types.

use schemer_core::prelude::*;
use schemer_core::view::{ArrayLayout, TypeKind, TypeView};
use schemer_core::{Case, Error, ErrorKind, Hook, Int, Result, Schema, UnknownCase, UnknownFields, Uuid, Value};

use crate::{choice, field_type, object};

/// A job.
#[derive(Schemer)]
struct Job {
    /// How often.
    #[schemer(default = three, alias = "tries", alias = "attempts", weak)]
    retries: u16,
    level: Option<Level>,
    #[schemer(columns)]
    steps: Vec<Step>,
    #[schemer(unknown)]
    rest: UnknownFields,
}

fn three() -> u16 {
    3
}

#[derive(Schemer)]
enum Level {
    /// The most.
    #[schemer(alias = "Top")]
    High = 9,
    #[schemer(other)]
    Low = -1,
}

#[derive(Schemer)]
enum Step {
    Stop,
    Wait(f32),
    #[schemer(other)]
    Other(UnknownCase),
}

#[test]
fn fields_show_their_attributes() {
    let schema = Job::schema();
    assert_eq!(schema.view().doc(), Some("A job."));
    let job = object(schema.view());
    assert!(job.fields().map(|field| field.name()).eq(["retries", "level", "steps"]));
    assert!(job.keeps_unknown());
    assert!(job.field(3).is_none());

    let retries = job.field(0).unwrap();
    assert_eq!(&*retries.shared_name(), "retries");
    assert!(retries.aliases().eq(["tries", "attempts"]));
    assert_eq!(retries.default_value().unwrap().unwrap(), Value::from(3));
    assert_eq!(retries.doc(), Some("How often."));
    assert!(retries.is_weak());
    assert!(!retries.ty().is_nullable());

    let level = job.field(1).unwrap();
    assert!(level.default_value().is_none() && level.doc().is_none() && !level.is_weak());
    assert_eq!(level.ty().to_schema(), <Option<Level>>::schema());
    assert_eq!(level.ty().non_null().to_schema(), Level::schema());
    assert!(matches!(field_type(schema.view(), 2).kind(), TypeKind::Array { layout: ArrayLayout::Columns, .. }));
}

#[test]
fn the_binary_form_keeps_names_and_drops_the_rest() {
    let schema = Schema::from_bytes(&Job::schema().to_bytes()).unwrap();
    let job = object(schema.view());
    let retries = job.field(0).unwrap();
    assert!(retries.aliases().eq(["tries", "attempts"]));
    assert!(retries.default_value().is_none() && retries.doc().is_none() && !retries.is_weak());
    assert!(!job.keeps_unknown());
    assert!(matches!(retries.ty().kind(), TypeKind::Int(int) if int.max().is_none()));
    assert!(choice(field_type(schema.view(), 1)).fallback().is_none());
}

#[test]
fn a_default_that_its_hook_refuses_is_an_error() {
    struct Refusing;
    impl Hook<u8> for Refusing {
        const UUID: Uuid = Uuid::from_u128(1);
        type Repr<'a> = u8;

        fn to_repr(_: &u8) -> Result<u8> {
            Err(Error::new(ErrorKind::OutOfRange, "refused"))
        }

        fn from_repr(repr: u8) -> Result<u8> {
            Ok(repr)
        }
    }

    #[derive(Schemer)]
    struct Tag {
        #[schemer(hook = Refusing, default)]
        code: u8,
    }
    let schema = Tag::schema();
    let default = object(schema.view()).field(0).unwrap().default_value().unwrap();
    assert_eq!(default.unwrap_err().kind(), ErrorKind::OutOfRange);
}

#[test]
fn members_come_in_the_order_of_their_numbers() {
    let schema = Level::schema();
    let level = choice(schema.view());
    assert!(level.cases().map(|case| (case.name(), case.number())).eq([("Low", -1), ("High", 9)]));
    assert!(level.cases().all(|case| case.ty().is_none() && !case.holds_data()));
    assert_eq!(level.fallback().unwrap().name(), "Low");
    assert!(!level.keeps_unknown());

    let high = level.case_named("High").unwrap();
    assert_eq!(&*high.shared_name(), "High");
    assert_eq!(high.doc(), Some("The most."));
    assert!(high.aliases().eq(["Top"]));
    assert!(level.case_named("Top").is_none() && level.case(2).is_none());
}

#[test]
fn a_case_without_data_is_an_empty_object() {
    let schema = Step::schema();
    let step = choice(schema.view());
    assert!(step.keeps_unknown());
    let stop = step.case(0).unwrap();
    assert!(!stop.holds_data());
    assert_eq!(object(stop.ty().unwrap()).fields().len(), 0);
    let wait = step.case(1).unwrap();
    assert!(wait.holds_data());
    assert_eq!(wait.number(), 1);
    assert_eq!(wait.ty().unwrap().to_schema(), Schema::f32());
}

#[test]
fn one_of_many_cases_is_found_by_name() {
    let schema = Schema::enumeration((0..100).map(|number| Case::unit(format!("m{number}")))).unwrap();
    let members = choice(schema.view());
    for number in 0..100 {
        assert_eq!(members.case_named(&format!("m{number}")).unwrap().number(), number);
    }
    assert!(members.case_named("m100").is_none());
}

#[test]
fn a_range_comes_from_the_bounds_or_else_the_width() {
    let range = |schema: Schema| match schema.view().kind() {
        TypeKind::Int(int) => int.range(),
        other => panic!("expected an integer, found {other:?}"),
    };
    assert_eq!(range(Schema::uint()), Int::from(0)..=Int::from(u128::MAX));
    assert_eq!(range(Schema::fixed_int(16).unwrap()), Int::from(i16::MIN)..=Int::from(i16::MAX));
    assert_eq!(
        range(Schema::from_json(r#"{"type":"int","signed":true,"min":-4}"#).unwrap()),
        Int::from(-4)..=Int::from(i128::MAX)
    );
}

#[test]
fn looking_through_custom_types_keeps_null() {
    let inner = Schema::custom(Uuid::from_u128(2), <Vec<u8>>::schema().nullable()).unwrap();
    let schema = Schema::custom(Uuid::from_u128(1), inner).unwrap();
    let TypeKind::Custom { uuid, repr, .. } = schema.view().kind() else { panic!("expected a custom type") };
    assert_eq!(uuid, Uuid::from_u128(1));
    assert!(schema.view().is_nullable() && !repr.is_nullable());
    assert_eq!(schema.view().without_custom().to_schema(), <Option<Vec<u8>>>::schema());
    assert!(schema.view().without_custom().is_bytes());
    assert!(!<Vec<Option<u8>>>::schema().view().is_bytes());
}

#[test]
fn walking_allocates_nothing() {
    fn count_names(ty: TypeView<'_>) -> usize {
        let own = match ty.kind() {
            TypeKind::Object(object) => object.fields().map(|field| 1 + field.aliases().len()).sum(),
            TypeKind::Enum(choice) | TypeKind::Union(choice) => {
                choice.cases().map(|case| 1 + case.aliases().len()).sum()
            }
            _ => 0,
        };
        own + ty.children().map(count_names).sum::<usize>()
    }
    let schema = Job::schema();
    let mut names = 0;
    let allocations = allocation_counter::measure(|| names = count_names(schema.view()));
    assert_eq!(names, 10);
    assert_eq!(allocations.count_total, 0);
}
