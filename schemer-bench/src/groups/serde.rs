//! Types that are stored through their serde impls, beside postcard.

use schemer_bench_harness::Metric::Time;
use schemer_bench_harness::sets::{GAME, LOGS};
use schemer_bench_harness::{Cases, Goal, Group, Id, Mirror};
use schemer_core::Serde;

use self::types::{Log, Player};
use crate::codecs::Plain;

/// The types of the data sets, with serde's derives and not Schemer's.
#[path = "../../types"]
mod types {
    macro_rules! record {
        ($($item:tt)*) => {
            #[derive(Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
            $($item)*
            schemer_bench_harness::mirror! { $($item)* }
        };
    }

    #[expect(clippy::duplicate_mod, reason = "it is compiled again with other derives")]
    #[allow(dead_code, reason = "only two sets are used")]
    mod generated;

    pub use generated::{Log, Player};
}

pub const GROUP: Group =
    Group { name: "serde", about: "`Serde<T>` in rows, with types that have only serde's derives.", cases, goals };

fn cases(cases: &mut Cases) {
    let logs = LOGS.input_with(|logs| Serde::<Vec<Log>>(Mirror::mirror(logs)));
    let game = GAME.input_with(|game| Serde::<Vec<Player>>(Mirror::mirror(game)));
    cases.round_trip("schemer", &logs, Plain::default);
    cases.round_trip("schemer", &game, Plain::default);

    #[cfg(feature = "peers")]
    schemer_bench_peers::serde(cases);
}

fn goals() -> Vec<Goal> {
    let goal = |set, operation| {
        let id = Id { group: GROUP.name, set, operation, contender: "schemer" };
        Goal::new("Through serde, at most 1.5× postcard's time", id, &["postcard"]).at_most(1.5, Time)
    };
    vec![goal("logs", "encode"), goal("logs", "decode"), goal("game", "encode"), goal("game", "decode")]
}
