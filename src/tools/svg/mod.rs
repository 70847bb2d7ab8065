//! Pictures in SVG: square panels side by side, each with a title and a legend.

mod plan;
mod roots;

pub use plan::plan_picture;
pub use roots::roots_picture;

type Point = [f64; 2];

/// The side of a panel's drawing area, and the room around it, in pixels.
const SIDE: f64 = 400.0;
const MARGIN: f64 = 50.0;
/// The height of a line of a legend.
const LEGEND_LINE: f64 = 18.0;
/// Entries in one line of a legend, and in all.
const LEGEND_COLUMNS: usize = 3;
const MOST_LEGEND_ENTRIES: usize = 12;
/// Points whose span is at most this share of their distance from the origin are drawn as if they coincided.
const LEAST_SPAN: f64 = 1e-6;
/// A grid has at most so many steps across its panel.
const MOST_GRID_STEPS: f64 = 8.0;

/// Okabe and Ito's colours, which stay distinct to colour-blind readers.
fn colour(index: usize) -> &'static str {
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"][index % 7]
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(char::is_control, " ")
}

fn text([x, y]: Point, style: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>\n", escaped(content))
}

/// The label of a line of a grid. Single precision hides the rounding of its value.
fn label_of(value: f64) -> String {
    let is_moderate = value == 0.0 || (1e-3..1e5).contains(&value.abs());
    if is_moderate { format!("{}", value as f32) } else { format!("{:e}", value as f32) }
}

/// Whether the last point of a path is joined to the first.
#[derive(Clone, Copy, PartialEq)]
enum Outline {
    Open,
    Closed,
}

/// A square window on the plane, with y upwards.
struct Panel {
    centre: Point,
    width: f64,
    title: String,
    /// The SVG elements drawn so far.
    body: String,
    /// The colour and the label of each entry.
    legend: Vec<(&'static str, String)>,
}

impl Panel {
    /// The window that holds the points, widened by a factor.
    fn around(title: impl Into<String>, points: &[Point], room: f64) -> Self {
        let ends = |k: usize| {
            points.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], p| [low.min(p[k]), high.max(p[k])])
        };
        let [x, y] = [0, 1].map(|k| if points.is_empty() { [0.0; 2] } else { ends(k) });
        let centre = [x[0].midpoint(x[1]), y[0].midpoint(y[1])];
        let span = (x[1] - x[0]).max(y[1] - y[0]);
        // Points that coincide have no span, so their distance from the origin sets the scale.
        let reach = centre[0].abs().max(centre[1].abs());
        let width = if span > LEAST_SPAN * reach {
            span
        } else if reach > 0.0 {
            2.0 * reach
        } else {
            2.0
        };
        Self {
            centre,
            width: (width * room).min(f64::MAX),
            title: title.into(),
            body: String::new(),
            legend: Vec::new(),
        }
    }

    fn pixel(&self, [x, y]: Point) -> Point {
        [SIDE * (0.5 + (x - self.centre[0]) / self.width), SIDE * (0.5 - (y - self.centre[1]) / self.width)]
    }

    /// Draws lines or polygons as one path.
    fn path(&mut self, pieces: impl IntoIterator<Item = Vec<Point>>, outline: Outline, style: &str) {
        let mut data = String::new();
        for piece in pieces {
            for (k, [x, y]) in piece.into_iter().map(|point| self.pixel(point)).enumerate() {
                data += &format!("{}{x:.1} {y:.1}", if k == 0 { 'M' } else { 'L' });
            }
            if outline == Outline::Closed {
                data.push('Z');
            }
        }
        self.body += &format!("<path d=\"{data}\" {style}/>\n");
    }

    fn dot(&mut self, point: Point, radius: f64, style: &str) {
        let [x, y] = self.pixel(point);
        self.body += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" {style}/>\n");
    }

    /// A grid with labels, at steps of 1, 2 or 5 times a power of ten, and at least `finest`.
    fn grid(&mut self, finest: f64) {
        let least_step = self.width / MOST_GRID_STEPS;
        let power = 10f64.powf(least_step.log10().floor());
        let steps = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * power);
        let step = steps.into_iter().find(|&step| step >= least_step).unwrap_or(power).max(finest);
        for axis in 0..2 {
            // Five steps to each side of the centre reach past the panel. Adding zero turns -0 into 0.
            for k in -5..=5 {
                self.grid_line(axis, ((self.centre[axis] / step).round() + f64::from(k)) * step + 0.0);
            }
        }
    }

    /// The line on which one coordinate has a value, if it crosses the panel.
    fn grid_line(&mut self, axis: usize, value: f64) {
        let at = self.pixel([value; 2])[axis];
        if !(0.0..=SIDE).contains(&at) {
            return;
        }
        let (line, place, anchor) = if axis == 0 {
            (format!("M{at:.1} 0V{SIDE}"), [at, SIDE + 14.0], "middle")
        } else {
            (format!("M0 {at:.1}H{SIDE}"), [-4.0, at + 4.0], "end")
        };
        let stroke = if value == 0.0 { "#999" } else { "#e8e8e8" };
        self.body += &format!("<path d=\"{line}\" stroke=\"{stroke}\"/>\n");
        let style = format!("text-anchor=\"{anchor}\" font-size=\"10\" fill=\"#555\"");
        self.body += &text(place, &style, &label_of(value));
    }

    fn legend_lines(&self) -> usize {
        self.legend.len().min(MOST_LEGEND_ENTRIES).div_ceil(LEGEND_COLUMNS)
    }

    /// The panel with its frame, title and legend, so many pixels from the left of the picture.
    fn svg(&self, left: f64) -> String {
        let mut svg = format!("<g transform=\"translate({} {MARGIN})\">\n{}", left + MARGIN, self.body);
        svg += &format!("<rect width=\"{SIDE}\" height=\"{SIDE}\" fill=\"none\" stroke=\"#999\"/>\n");
        svg += &text([SIDE / 2.0, -14.0], "text-anchor=\"middle\" font-size=\"14\"", &self.title);
        for (k, (colour, label)) in self.legend.iter().take(MOST_LEGEND_ENTRIES).enumerate() {
            let x = (k % LEGEND_COLUMNS) as f64 * SIDE / LEGEND_COLUMNS as f64;
            let y = SIDE + 28.0 + (k / LEGEND_COLUMNS) as f64 * LEGEND_LINE;
            svg += &format!("<rect x=\"{x:.1}\" y=\"{y}\" width=\"10\" height=\"10\" fill=\"{colour}\"/>\n");
            svg += &text([x + 15.0, y + 9.5], "font-size=\"12\"", label);
        }
        svg + "</g>\n"
    }
}

fn document(panels: &[Panel]) -> String {
    let lines = panels.iter().map(Panel::legend_lines).max().unwrap_or(0);
    let height = SIDE + 2.0 * MARGIN + LEGEND_LINE * lines as f64 - 10.0;
    let step = SIDE + 1.5 * MARGIN;
    let width = step * panels.len() as f64;
    let body: String = panels.iter().zip(0..).map(|(panel, k)| panel.svg(step * f64::from(k))).collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}
