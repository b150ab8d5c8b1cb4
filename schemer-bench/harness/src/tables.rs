//! A run as Markdown.

use crate::filter::distinct;
use crate::measure::{Measurement, Results};
use crate::{Group, Id, Metric};

pub(crate) fn report(groups: &[Group], results: &Results) -> String {
    let mut out = String::new();
    for group in groups {
        let own: Vec<_> = results.0.iter().filter(|result| result.id.group == group.name).collect();
        if own.is_empty() {
            continue;
        }
        out += &format!("## {}\n\n{}\n\n", group.name, group.about);
        let operations = distinct(own.iter().map(|result| result.id.operation));
        for metric in [Metric::Time, Metric::Size, Metric::ZstdSize, Metric::Memory] {
            for &operation in &operations {
                let mut cells = own.clone();
                cells.retain(|cell| cell.id.operation == operation && cell.get(metric).is_some());
                out += &comparison(&cells, metric, results);
            }
        }
    }
    out + &goals(groups, results)
}

/// One operation: a row for each set and a column for each contender.
fn comparison(cells: &[&Measurement], metric: Metric, results: &Results) -> String {
    let Some(first) = cells.first().map(|cell| cell.id) else {
        return String::new();
    };
    let contenders = distinct(cells.iter().map(|cell| cell.id.contender));
    let mut rows = vec![["set"].iter().chain(&contenders).map(|name| name.to_string()).collect()];
    for set in distinct(cells.iter().map(|cell| cell.id.set)) {
        let base = results.get(Id { set, ..first }, metric);
        let cell = |&contender| {
            let Some(value) = results.get(Id { set, contender, ..first }, metric) else {
                return String::new();
            };
            let text = if metric == Metric::Time { time(value) } else { thousands(value) };
            match base {
                Some(base) if contender != first.contender => {
                    format!("{text} ({}×)", ratio(value / base))
                }
                _ => text,
            }
        };
        rows.push([set.to_string()].into_iter().chain(contenders.iter().map(cell)).collect());
    }
    let title = match metric {
        Metric::Time => "time",
        Metric::Size => "bytes",
        Metric::ZstdSize => "bytes after zstd",
        Metric::Memory => "peak bytes of heap",
    };
    format!("### {}: {title}\n\n{}\n", first.operation, table(&rows, 1))
}

fn goals(groups: &[Group], results: &Results) -> String {
    let goals: Vec<_> = groups.iter().flat_map(|group| (group.goals)()).collect();
    let mut rows = vec![["group", "goal", "set", "measured", "met"].map(String::from).to_vec()];
    let mut met = 0;
    for goal in &goals {
        if let Some(outcome) = goal.judge(results) {
            met += usize::from(outcome.met);
            let verdict = if outcome.met { "yes" } else { "**no**" };
            let row = [goal.subject.group, &goal.text, goal.subject.set, &outcome.measured, verdict];
            rows.push(row.map(String::from).to_vec());
        }
    }
    let judged = rows.len() - 1;
    let mut out = String::from("## goals\n\n");
    if judged > 0 {
        out += &format!("{}\n{met} of {judged} goals are met.\n", table(&rows, usize::MAX));
    }
    if judged < goals.len() {
        out += &format!("{} goals need cases that did not run.\n", goals.len() - judged);
    }
    out
}

/// Pads the cells so that the table also reads in a terminal. Columns from `numbers` on align right.
fn table(rows: &[Vec<String>], numbers: usize) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let rule = widths
        .iter()
        .enumerate()
        .map(|(column, width)| "-".repeat(width - 1) + if column < numbers { "-" } else { ":" });
    let rule = rule.collect();
    let mut out = String::new();
    for row in [&rows[0], &rule].into_iter().chain(&rows[1..]) {
        for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
            out += &if column < numbers { format!("| {cell:<width$} ") } else { format!("| {cell:>width$} ") };
        }
        out += "|\n";
    }
    out
}

fn time(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1e-6 => (seconds * 1e9, "ns"),
        1e-6..1e-3 => (seconds * 1e6, "µs"),
        _ => (seconds * 1e3, "ms"),
    };
    format!("{} {unit}", ratio(value))
}

/// About three significant digits.
pub(crate) fn ratio(value: f64) -> String {
    match value {
        ..10.0 => format!("{value:.2}"),
        10.0..100.0 => format!("{value:.1}"),
        _ => format!("{value:.0}"),
    }
}

fn thousands(value: f64) -> String {
    let mut text = format!("{value:.0}");
    for comma in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(comma, ',');
    }
    text
}
