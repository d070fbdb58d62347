//! The results as JSON. What is undefined is `null`.

use serde_json::{Map, Value, json};
use zoo::{Assessment, Row};

pub(crate) fn rows(assessments: impl Iterator<Item = Assessment>) -> Value {
    let mut rows = Vec::new();
    for assessment in assessments {
        rows.extend(assessment.rows.iter().map(|one| row(&assessment, one)));
    }
    json!({ "rows": rows })
}

fn row(assessment: &Assessment, row: &Row) -> Value {
    let errors: Map<String, Value> = row
        .agreements()
        .iter()
        .map(|agreement| (agreement.measure.clone(), agreement.error.mean.into()))
        .collect();
    json!({
        "model": assessment.model,
        "condition": row.condition.name,
        "method": assessment.method,
        "errors": errors,
        "worst": row.worst().map(|agreement| &agreement.measure),
        "tolerance": row.condition.tolerance,
        "verdict": row.verdict().map(|verdict| verdict.to_string()),
        "valid": row.is_valid(),
        "speedup": row.speedup(),
        "cost": row.cost,
        "spread": row.spread(),
        "predicted_speedup": assessment.predicted_speedup,
        "fit_seconds": assessment.fit_seconds,
        "warnings": row.warnings,
    })
}
