//! The tokens in each request's prompt and in its answer.

use std::path::Path;
use std::sync::Arc;

use devs_core::prelude::*;
use devs_core::rand_distr::StandardNormal;
use devs_core::{Error, ErrorKind, Result};

use crate::server::CACHE;

/// A request with more tokens might never fit in the cache.
const MOST_TOKENS: u32 = CACHE / 2;

#[derive(Clone)]
pub(crate) enum Sizes {
    MadeUp,
    Recorded(Arc<[(u32, u32)]>),
}

impl Sizes {
    /// From a CSV file with the columns `ContextTokens` and `GeneratedTokens`.
    pub(crate) fn read(file: &Path) -> Result<Self> {
        let refusal =
            |cause: String| Error::new(ErrorKind::Setting, format!("{}: {cause}", file.display()));
        let unreadable = |error: csv::Error| refusal(error.to_string());
        let mut reader =
            csv::ReaderBuilder::new().trim(csv::Trim::All).from_path(file).map_err(unreadable)?;
        let header = reader.headers().map_err(unreadable)?;
        let column = |name: &str| {
            header
                .iter()
                .position(|own| own == name)
                .ok_or_else(|| refusal(format!("it has no column `{name}`")))
        };
        let (columns, mut sizes) =
            ([column("ContextTokens")?, column("GeneratedTokens")?], Vec::new());
        for row in reader.records() {
            let row = row.map_err(unreadable)?;
            match columns.map(|column| row[column].parse::<u32>()) {
                [Ok(prompt), Ok(answer @ 1..)] if prompt.saturating_add(answer) <= MOST_TOKENS => {
                    sizes.push((prompt, answer))
                }
                _ => {
                    let line = row.position().map_or(0, csv::Position::line);
                    return Err(refusal(format!(
                        "line {line}: the tokens must be whole numbers, at least 1 in the answer and at most {MOST_TOKENS} in all"
                    )));
                }
            }
        }
        if sizes.is_empty() {
            Err(refusal("it has no requests".to_owned()))
        } else {
            Ok(Self::Recorded(sizes.into()))
        }
    }

    pub(crate) fn draw(&self, cx: &mut Context) -> (u32, u32) {
        let mut log_normal =
            |median: f64| (median * cx.sample::<f64>(StandardNormal).clamp(-2.0, 2.0).exp()) as u32;
        match self {
            Self::MadeUp => (log_normal(1_200.0), log_normal(20.0)),
            Self::Recorded(sizes) => sizes[cx.rng().random_range(0..sizes.len())],
        }
    }
}
