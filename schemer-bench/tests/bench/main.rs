//! Checks of the benchmark's data and cases. Nothing is timed.

mod allocations;
mod cases;
mod round_trip;

/// Defines a test for each set, which calls `$check` on its value in Schemer's types.
macro_rules! for_each_set {
    ($check:ident) => {
        $crate::for_each_set! { $check:
            logs, LOGS, Vec<Log>;
            mesh, MESH, Vec<Triangle>;
            game, GAME, Vec<Player>;
            saves, SAVES, Vec<Save>;
            updates, UPDATES, Vec<Update>;
            message, MESSAGE, Message;
            canada, CANADA, Canada;
            citm, CITM, Catalog;
            earthquakes, EARTHQUAKES, Earthquakes;
            flights, FLIGHTS, Vec<Flight>;
        }
    };
    ($check:ident: $($name:ident, $set:ident, $type:ty;)*) => {$(
        #[test]
        fn $name() {
            use schemer_bench::types::*;

            let input = schemer_bench_harness::sets::$set.input::<$type>();
            if input.available {
                $check(input.build());
            } else {
                eprintln!("skipped: SCHEMER_DATA is unset");
            }
        }
    )*};
}
use for_each_set;
