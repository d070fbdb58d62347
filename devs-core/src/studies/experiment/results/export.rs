//! Results for other programs: JSON through serde, and CSV.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::{Point, Results, distinct};
use crate::support::text::csv_field;
use crate::support::time::Time;

/// Version 2 has lumped points. Results that cannot have any are still written as version 1.
const VERSIONS: [u32; 2] = [1, 2];
const CSV_COLUMNS: [&str; 8] =
    ["measure", "mean", "half_width", "replications", "batches", "warm_up", "until", "seed"];
use crate::support::text::Entries;

struct Exported<'a> {
    point: &'a Point,
    /// The point that it is compared with.
    first: Option<&'a Point>,
    names_model: bool,
}

impl Serialize for Exported<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (point, mut map) = (self.point, serializer.serialize_map(None)?);
        map.serialize_entry("parameters", &Entries(point.parameters().collect()))?;
        if self.names_model {
            map.serialize_entry("model", &point.model_name())?;
        }
        map.serialize_entry("measures", &Entries(point.estimates().collect()))?;
        if let Some(first) = self.first {
            let difference = |measure| Some((measure, point.difference(first, measure)?));
            map.serialize_entry(
                "difference_from_first",
                &Entries(point.measures().filter_map(difference).collect()),
            )?;
        }
        map.serialize_entry("replications", &point.replications())?;
        map.serialize_entry("warm_up", &point.warm_up().as_f64())?;
        map.serialize_entry("failures", point.failures())?;
        map.serialize_entry("notes", point.notes())?;
        map.end()
    }
}

/// The keys are `format`, `version`, `model`, `seed`, `classic`, `until`, `batches`, `points` and,
/// if the points were ranked, `ranked_by`, `goal` and `ranking`. With a lumped model there is also
/// `spot_checks`, and each point has `model`.
impl Serialize for Results {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let export = |(index, point)| Exported {
            point,
            first: self.points.first().filter(|_| index > 0),
            names_model: self.names_models(),
        };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", "devs results")?;
        map.serialize_entry("version", &VERSIONS[usize::from(self.names_models())])?;
        map.serialize_entry("model", self.model())?;
        map.serialize_entry("seed", &self.seed())?;
        map.serialize_entry("classic", &self.plan.study.settings.classic)?;
        map.serialize_entry("until", &self.until().is_finite().then(|| self.until().as_f64()))?;
        map.serialize_entry("batches", &self.batches())?;
        map.serialize_entry(
            "points",
            &self.points.iter().enumerate().map(export).collect::<Vec<_>>(),
        )?;
        if self.names_models() {
            map.serialize_entry("spot_checks", &self.spot_checks)?;
        }
        if let Some((measure, goal)) = self.ranked_by() {
            map.serialize_entry("ranked_by", measure)?;
            map.serialize_entry("goal", &goal)?;
            map.serialize_entry("ranking", &self.ranking(measure, goal))?;
        }
        map.end()
    }
}

impl Results {
    /// A row for each point and measure: the parameters, then `measure`, `mean`, `half_width`,
    /// `replications`, `batches`, `warm_up`, `until` and `seed`, and with a lumped model, `model`. What is not defined is empty.
    pub fn csv(&self) -> String {
        fn or_empty(value: Option<impl ToString>) -> String {
            value.map(|value| value.to_string()).unwrap_or_default()
        }
        let line = |cells: Vec<String>| {
            cells.iter().map(|cell| csv_field(cell)).collect::<Vec<_>>().join(",") + "\n"
        };
        let names = distinct(self.points.iter().flat_map(Point::parameters).map(|(name, _)| name));
        let columns =
            [&CSV_COLUMNS[..], if self.names_models() { &["model"] } else { &[] }].concat();
        let title = |name: &&str| {
            format!("{}{name}", if columns.contains(name) { "parameter." } else { "" })
        };
        let mut text = line(
            names.iter().map(title).chain(columns.iter().map(|name| (*name).to_owned())).collect(),
        );
        for point in &self.points {
            for (measure, estimate) in point.estimates() {
                let own = [
                    measure.to_owned(),
                    or_empty(Some(estimate.mean).filter(|mean| !mean.is_nan())),
                    or_empty(estimate.half_width),
                    point.replications().to_string(),
                    or_empty(self.batches()),
                    point.warm_up().to_string(),
                    or_empty(Some(self.until()).filter(|until| *until != Time::INFINITY)),
                    self.seed().to_string(),
                    point.model_name(),
                ];
                text += &line(
                    names
                        .iter()
                        .map(|name| or_empty(point.parameter(name)))
                        .chain(own.into_iter().take(columns.len()))
                        .collect(),
                );
            }
        }
        text
    }
}
