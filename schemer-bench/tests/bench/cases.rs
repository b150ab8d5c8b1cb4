//! The cases, their goals and the filter.

use schemer_bench::GROUPS;
use schemer_bench_harness::{Filter, Group, Id, Work, sets};

fn ids() -> Vec<Id> {
    GROUPS.iter().flat_map(Group::list).map(|case| case.id).collect()
}

#[test]
fn cases_pass_their_own_checks() {
    sets::check_files().unwrap();
    // Other groups may hold far more data than a debug build can get through.
    let small = |group: &&Group| ["rows", "columns", "evolution"].contains(&group.name);
    for case in GROUPS.iter().filter(small).flat_map(Group::list) {
        // `round_trip` covers these two, which are slow in a debug build.
        if !["encode", "decode"].contains(&case.id.operation) {
            case.prepare().repeat(1);
        }
    }
}

#[test]
#[should_panic = "the result differs"]
fn a_wrong_result_is_refused() {
    Work::checked(&1, || 2);
}

#[test]
fn names_are_unique_and_each_word_has_one_meaning() {
    let ids = ids();
    for id in &ids {
        let filter = Filter::new(&[id.to_string()], &ids).unwrap();
        assert_eq!(ids.iter().filter(|id| filter.matches(id)).collect::<Vec<_>>(), [id]);
    }
}

#[test]
fn goals_name_cases_that_exist() {
    let ids = ids();
    for goal in GROUPS.iter().flat_map(|group| (group.goals)()) {
        // The first case is Schemer's; the others may be peers'.
        for id in goal.cases().take(if cfg!(feature = "peers") { usize::MAX } else { 1 }) {
            let available = sets::CANADA.input_with(|_| ()).available || ids.iter().any(|known| known.set == id.set);
            assert!(!available || ids.contains(&id), "{id}");
        }
    }
}

#[test]
fn filters_of_one_kind_are_alternatives() {
    let ids = ids();
    let words = ["rows", "logs", "game", "in-place"].map(String::from);
    let filter = Filter::new(&words, &ids).unwrap();
    let picked: Vec<_> = ids.iter().filter(|id| filter.matches(id)).map(Id::to_string).collect();
    assert_eq!(picked, ["rows/logs/in-place/schemer", "rows/game/in-place/schemer"]);

    let error = Filter::new(&["log".into()], &ids).unwrap_err();
    assert!(error.contains("\"log\"") && error.contains("sets: logs mesh"), "{error}");
}
