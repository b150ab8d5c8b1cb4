//! Draws Schemer's times and sizes relative to bitcode's as SVG.

use crate::filter::distinct;
use crate::measure::Results;
use crate::tables::ratio;
use crate::{Id, Metric};

/// Label, group, contender and colour. The colours stay apart under colour blindness.
const SERIES: [(&str, &str, &str, &str); 3] = [
    ("Schemer rows", "rows", "schemer", "#e69f00"),
    ("Schemer columns", "columns", "schemer", "#2f81d6"),
    ("Schemer columns, compact", "columns", "schemer-compact", "#1fae86"),
];

/// Title, operation and metric.
const PANELS: [(&str, &str, Metric); 4] = [
    ("Encode time", "encode", Metric::Time),
    ("Decode time, owned", "decode", Metric::Time),
    ("Decode time, borrowed", "borrow", Metric::Time),
    ("Size", "encode", Metric::Size),
];

const LEFT: f64 = 104.0;
const TOP: f64 = 112.0;
const PANEL: f64 = 200.0;
const ROW: f64 = 50.0;
const BAR: f64 = 13.0;
/// The length of a bar for a factor of two.
const OCTAVE: f64 = 29.0;
/// Bars stop at this many factors of two; their labels stay exact.
const OCTAVES: f64 = 3.0;

// The chart paints its own background, so it reads on any page whichever scheme applies.
const STYLE: &str = "text{font:12px system-ui,'Segoe UI',Helvetica,Arial,'DejaVu Sans',sans-serif;fill:#1f2328}\
.title{font-size:16px;font-weight:600}.head{font-weight:600}.small{font-size:11px}\
.page{fill:#fff}.band{fill:#f3f5f7}.grid{stroke:#d5dae0}.base{stroke:#59636e}\
@media(prefers-color-scheme:dark){text{fill:#e6edf3}.page{fill:#0d1117}.band{fill:#171d26}\
.grid{stroke:#30363d}.base{stroke:#9198a1}}";

/// Nothing if the run holds no pair of Schemer and bitcode.
pub(crate) fn chart(results: &Results) -> Option<String> {
    let bars = |set, (_, operation, metric): (&str, &'static str, Metric)| {
        SERIES.map(|(_, group, contender, _)| {
            let id = Id { group, set, operation, contender };
            Some(results.get(id, metric)? / results.get(Id { contender: "bitcode", ..id }, metric)?)
        })
    };
    let mut sets = distinct(results.0.iter().map(|result| result.id.set));
    sets.retain(|set| PANELS.iter().any(|&panel| bars(set, panel).iter().any(Option::is_some)));
    if sets.is_empty() {
        return None;
    }

    let width = LEFT + PANEL * PANELS.len() as f64 + 8.0;
    let bottom = TOP + ROW * sets.len() as f64;
    let height = bottom + 30.0;
    let title = "Schemer's time and size relative to bitcode";
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" role=\"img\">\n<title>{title}</title>\n<style>{STYLE}</style>\n"
    );
    svg += &rect(0.0, 0.0, width, height, "class=\"page\" rx=\"8\"");
    svg += &text(16.0, 28.0, "start", "title", title);
    let note = "bitcode is 1×. Bars to the left are faster or smaller. The scale is logarithmic and stops at 8×.";
    svg += &text(16.0, 48.0, "start", "", note);
    for (index, (label, _, _, colour)) in SERIES.iter().enumerate() {
        let x = 16.0 + 150.0 * index as f64;
        svg += &rect(x, 62.0, 12.0, 12.0, &format!("fill=\"{colour}\""));
        svg += &text(x + 18.0, 72.0, "start", "", label);
    }
    for (row, set) in sets.iter().enumerate() {
        let y = TOP + ROW * row as f64;
        if row % 2 == 0 {
            svg += &rect(8.0, y, width - 16.0, ROW, "class=\"band\"");
        }
        svg += &text(16.0, y + ROW / 2.0 + 4.0, "start", "head", set);
    }
    for (column, panel) in PANELS.into_iter().enumerate() {
        let centre = LEFT + PANEL * (column as f64 + 0.5);
        svg += &text(centre, TOP - 10.0, "middle", "head", panel.0);
        svg += &axis(centre, bottom);
        for (row, set) in sets.iter().enumerate() {
            let first = TOP + ROW * row as f64 + (ROW - BAR * SERIES.len() as f64) / 2.0;
            for (index, value) in bars(set, panel).into_iter().enumerate() {
                if let Some(value) = value {
                    svg += &bar(centre, first + BAR * index as f64, value, SERIES[index].3);
                }
            }
        }
    }
    Some(svg + "</svg>\n")
}

fn axis(centre: f64, bottom: f64) -> String {
    let mut svg = String::new();
    for (octave, label) in [(-2.0, "¼×"), (0.0, "1×"), (2.0, "4×")] {
        let x = centre + octave * OCTAVE;
        let class = if octave == 0.0 { "base" } else { "grid" };
        svg += &format!("<path class=\"{class}\" d=\"M{x} {TOP}V{bottom}\"/>\n");
        svg += &text(x, bottom + 17.0, "middle", "small", label);
    }
    svg
}

/// The label goes on the free side of the base line, where no bar can cover it.
fn bar(centre: f64, y: f64, value: f64, colour: &str) -> String {
    let length = (value.log2().abs().min(OCTAVES) * OCTAVE).max(1.5);
    let (x, label_x, anchor) =
        if value < 1.0 { (centre - length, centre + 5.0, "start") } else { (centre, centre - 5.0, "end") };
    rect(x, y + 1.0, length, BAR - 2.0, &format!("fill=\"{colour}\""))
        + &text(label_x, y + BAR - 2.5, anchor, "small", &ratio(value))
}

fn rect(x: f64, y: f64, width: f64, height: f64, paint: &str) -> String {
    format!("<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" {paint}/>\n")
}

fn text(x: f64, y: f64, anchor: &str, class: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" class=\"{class}\">{content}</text>\n")
}
