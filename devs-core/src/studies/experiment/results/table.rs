//! Results as text for a terminal.

use std::fmt::{self, Display, Formatter};

use super::MOST_LISTED;
use super::some_of;
use super::{Failure, Goal, Point, Results};
use crate::studies::experiment::plan::WarmUp;
use crate::support::stats::Estimate;
use crate::support::text::{printable, table};

/// With more measures than this, each gets a row in place of a column.
const MOST_COLUMNS: usize = 8;
const MOST_NOTES: usize = 40;

impl Display for Results {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.estimates_table(|point, measure| point.estimate(measure)))?;
        if let Some((measure, goal)) = self.ranked_by() {
            write!(f, "\n{}", self.ranking_table(measure, goal))?;
        }
        let fixed: Vec<_> = self.fixed().map(|(name, value)| format!("{name}={value}")).collect();
        if !fixed.is_empty() {
            write!(f, "\n{}", printable(&fixed.join(", ")))?;
        }
        write!(f, "\n{}", self.method())?;
        self.lumping().map_or(Ok(()), |lumping| write!(f, "\n\n{lumping}"))?;
        let mut noted = 0;
        for point in &self.points {
            let place = if self.varied.is_empty() {
                String::new()
            } else {
                format!("at {}: ", self.label(point))
            };
            for note in point.notes() {
                noted += 1;
                if noted <= MOST_NOTES {
                    write!(f, "\nnote: {place}{}", printable(note))?;
                }
            }
            let mut alike = point.failures().chunk_by(|a, b| a.cause == b.cause);
            for failures in alike.by_ref().take(MOST_LISTED) {
                let Failure { seed, cause, .. } = &failures[0];
                let numbers = some_of(failures.iter().map(|one| one.replication.to_string()));
                let (plural, cause) = (if failures.len() > 1 { "s" } else { "" }, printable(cause));
                write!(f, "\nfailed: {place}seed {seed}, replication{plural} {numbers}: {cause}")?;
            }
            if let more @ 1.. = alike.flatten().count() {
                write!(f, "\nfailed: {place}{more} more")?;
            }
        }
        if noted > MOST_NOTES {
            write!(
                f,
                "\nnote: there are {} more notes; `--json` has them all",
                noted - MOST_NOTES
            )?;
        }
        Ok(())
    }
}

impl Results {
    /// How the estimates were made, in one line: the replications, the times and the seed.
    pub(crate) fn method(&self) -> String {
        let samples = match (self.batches(), self.same_throughout(Point::replications)) {
            (Some(batches), _) => format!("{batches} batches of one run"),
            (None, Some(1)) => "1 replication".to_owned(),
            (None, Some(count)) => format!("{count} replications"),
            (None, None) => "replications".to_owned(),
        };
        let until = if self.until().is_finite() {
            self.until().to_string()
        } else {
            "the model stops".to_owned()
        };
        let warm_up = match (self.plan.study.warm_up, self.same_throughout(Point::warm_up)) {
            (WarmUp::Detected, Some(end)) => format!("a detected warm-up of {end}"),
            (warm_up, _) => warm_up.to_string(),
        };
        format!(
            "{samples} until {until}, with {warm_up} and seed {}; intervals at 95% confidence",
            self.seed()
        )
    }

    /// Each point's paired difference from the first.
    pub(in crate::studies::experiment) fn differences_table(&self) -> String {
        let first = &self.points[0];
        self.estimates_table(|point, measure| {
            point.difference(first, measure).filter(|_| !std::ptr::eq(point, first))
        })
    }

    fn same_throughout<T: PartialEq>(&self, of: fn(&Point) -> T) -> Option<T> {
        self.points
            .first()
            .map(of)
            .filter(|first| self.points.iter().all(|point| of(point) == *first))
    }

    /// The columns that every row starts with: what tells the points apart, and which model gave them.
    pub(crate) fn lead_names(&self) -> Vec<String> {
        self.varied().chain(self.names_models().then_some("model")).map(str::to_owned).collect()
    }

    pub(crate) fn lead_values(&self, point: &Point) -> Vec<String> {
        self.varied()
            .map(|name| point.parameter(name).map_or("-".to_owned(), ToString::to_string))
            .chain(self.names_models().then(|| point.model_name()))
            .collect()
    }

    fn estimates_table(&self, estimate: impl Fn(&Point, &str) -> Option<Estimate>) -> String {
        let measures = self.measures();
        if measures.is_empty() {
            return if self.is_complete() {
                "the model reports no measures\n".to_owned()
            } else {
                String::new()
            };
        }
        let mut header = self.lead_names();
        let mut leads: Vec<Vec<String>> =
            self.points.iter().map(|point| self.lead_values(point)).collect();
        let mut add_column = |name: &str, of: fn(&Point) -> String| {
            if self.same_throughout(of).is_none() {
                header.push(name.to_owned());
                leads.iter_mut().zip(&self.points).for_each(|(lead, point)| lead.push(of(point)));
            }
        };
        add_column("replications", |point| point.replications().to_string());
        add_column("warm-up", |point| point.warm_up().to_string());

        let cell = |point, measure| {
            estimate(point, measure)
                .filter(|one| !one.mean.is_nan())
                .map_or("-".to_owned(), |one| one.to_string())
        };
        let is_wide = self.points.len() > 1 && measures.len() <= MOST_COLUMNS;
        header.extend(
            if is_wide { &measures[..] } else { &["measure", "estimate"] }
                .iter()
                .map(|name| (*name).to_owned()),
        );
        let mut rows = vec![header];
        for (mut lead, point) in leads.into_iter().zip(&self.points) {
            if is_wide {
                lead.extend(measures.iter().map(|measure| cell(point, measure)));
                rows.push(lead);
            } else {
                rows.extend(point.measures().map(|measure| {
                    [&lead[..], &[measure.to_owned(), cell(point, measure)]].concat()
                }));
            }
        }
        table(rows)
    }

    fn ranking_table(&self, measure: &str, goal: Goal) -> String {
        let header = [
            &["rank".to_owned()],
            &self.lead_names()[..],
            &[measure.to_owned(), "difference from the best".to_owned()],
        ]
        .concat();
        let rows = (1..).zip(self.ranking(measure, goal)).map(|(place, rank): (u32, _)| {
            let difference = match rank.from_best {
                _ if place == 1 => String::new(),
                one if one.half_width.is_none() || one.covers(0.0) => {
                    format!("{one} (too close to tell)")
                }
                one => one.to_string(),
            };
            [
                vec![place.to_string()],
                self.lead_values(&self.points[rank.point]),
                vec![rank.estimate.to_string(), difference],
            ]
            .concat()
        });
        table([header].into_iter().chain(rows))
    }
}
