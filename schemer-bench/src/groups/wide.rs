//! The cost of resolving a schema, on a customer record of 50 fields.

use std::hint::black_box;

use schemer_bench_harness::{Cases, Input, Work};
use schemer_core::Decoder;
use schemer_core::prelude::*;

use crate::codecs::Plain;

/// A value of a field, which varies with `seed`.
trait Sample {
    fn sample(seed: u32) -> Self;
}

macro_rules! samples {
    ($seed:ident: $($type:ty => $value:expr,)*) => {$(
        impl Sample for $type {
            fn sample($seed: u32) -> Self {
                $value
            }
        }
    )*};
}

samples! { seed:
    bool => seed.is_multiple_of(3),
    u16 => (seed % 500) as u16,
    u32 => seed % 100_000,
    i64 => 1_700_000_000_000 + i64::from(seed),
    f64 => f64::from(seed % 100_000) / 100.0,
    String => format!("{:x}", u64::from(seed).pow(1 + seed % 2)),
    Option<i64> => (seed % 5 < 2).then(|| i64::sample(seed)),
    Option<String> => (seed % 5 < 2).then(|| String::sample(seed)),
}

/// Defines both versions around the fields that they share.
macro_rules! customers {
    ($($($field:ident)+: $type:ty,)*) => {
        #[derive(PartialEq, Schemer)]
        struct Customer {
            id: u32,
            first_name: String,
            last_name: String,
            fax: String,
            visits: u16,
            $($($field: $type,)+)*
        }

        /// Adds `locale`, drops `fax`, swaps the two names and widens `visits`.
        #[derive(PartialEq, Schemer)]
        struct CustomerV2 {
            id: u32,
            last_name: String,
            first_name: String,
            visits: u32,
            $($($field: $type,)+)*
            locale: Option<String>,
        }

        fn customer(id: u32) -> Customer {
            let mut seed = id;
            let mut next = || {
                seed = seed.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
                seed >> 4
            };
            Customer {
                id,
                first_name: Sample::sample(next()),
                last_name: Sample::sample(next()),
                fax: Sample::sample(next()),
                visits: Sample::sample(next()),
                $($($field: Sample::sample(next()),)+)*
            }
        }

        fn upgrade(old: Customer) -> CustomerV2 {
            CustomerV2 {
                id: old.id,
                last_name: old.last_name,
                first_name: old.first_name,
                visits: old.visits.into(),
                $($($field: old.$field,)+)*
                locale: None,
            }
        }
    };
}

// With the five above, each version has 50 fields.
customers! {
    email street city postcode country currency plan: String,
    company phone referrer: Option<String>,
    orders returns reviews points tickets store_id manager_id segment_id: u32,
    age basket_size devices failed_logins open_tickets: u16,
    balance credit_limit total_spent discount latitude longitude risk: f64,
    created updated last_login last_order: i64,
    verified suspended cancelled: Option<i64>,
    active business newsletter two_factor tax_exempt trial paperless flagged: bool,
}

pub fn cases(cases: &mut Cases) {
    cases.add("resolve", "schemer", &Input::new("wide", || customer(1)), |record| {
        let writer = Customer::schema();
        let resolve = move || Decoder::<CustomerV2>::new(black_box(&writer)).expect("the schemas resolve");
        let bytes = record.encode_to_vec().expect("Schemer encodes");
        let read = resolve().decode(&bytes).expect("Schemer decodes");
        assert!(read == upgrade(record), "the result differs from the input");
        Work::new(resolve)
    });
    let records = Input::new("wide", || (0..100).map(customer).map(upgrade).collect::<Vec<_>>());
    cases.read("resolve", "decode-100", &records, &records, Plain::default);
}
