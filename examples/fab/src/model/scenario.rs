//! The parameters of a study.

use devs_core::{Error, ErrorKind, Result};

use super::{FabData, LotType};

/// Changes to a fab's data. The default changes nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scenario {
    /// The rate of releases, as a share of the data's.
    pub release: f64,
    /// The share of all lots that are [hot](FabData::is_hot). The total rate stays.
    pub hot_share: Option<f64>,
    /// The number of tools in the group that is the [bottleneck](FabData::bottleneck) of the
    /// unchanged data.
    pub bottleneck_tools: Option<u32>,
}

impl Default for Scenario {
    fn default() -> Self {
        Self { release: 1.0, hot_share: None, bottleneck_tools: None }
    }
}

impl FabData {
    /// The most tools in a fab.
    pub const MAX_TOOLS: u32 = 100_000;

    /// Whether some other type of lot has a lower priority.
    pub fn is_hot(&self, lot_type: &LotType) -> bool {
        self.lot_types.iter().any(|other| other.priority < lot_type.priority)
    }

    /// The share of the released lots that are hot.
    pub fn hot_share(&self) -> f64 {
        let hot = self.lot_types.iter().filter(|lot_type| self.is_hot(lot_type));
        hot.map(LotType::lots_per_day).sum::<f64>() / self.lots_per_day()
    }

    /// The data with the scenario's changes. All indices stay as they are.
    ///
    /// # Errors
    /// If a parameter is out of range, or the data has no lots of a kind that it asks for.
    pub fn with(&self, scenario: &Scenario) -> Result<Self> {
        let Scenario { release, hot_share, bottleneck_tools } = *scenario;
        if !(release > 0.0 && release.is_finite()) {
            return Err(refusal(format!("the release share is {release}; it must be above 0")));
        }
        let (hot, regular) = hot_share.map_or(Ok((1.0, 1.0)), |it| self.factors_for(it))?;
        let mut changed = self.clone();
        for lot_type in &mut changed.lot_types {
            let factor = release * if self.is_hot(lot_type) { hot } else { regular };
            lot_type.gap =
                lot_type.gap.filter(|_| factor > 0.0).map(|gap| gap.scaled(1.0 / factor));
        }
        if let Some(tools) = bottleneck_tools {
            if !(1..=Self::MAX_TOOLS).contains(&tools) {
                let most = Self::MAX_TOOLS;
                return Err(refusal(format!(
                    "the bottleneck needs 1 to {most} tools, not {tools}"
                )));
            }
            changed.groups[self.bottleneck()].tools = tools;
        }
        Ok(changed)
    }

    /// What the rates of hot and of regular lots are multiplied by to give this share of hot ones.
    fn factors_for(&self, hot_share: f64) -> Result<(f64, f64)> {
        if !(0.0..=1.0).contains(&hot_share) {
            return Err(refusal(format!("the hot share is {hot_share}; it must be from 0 to 1")));
        }
        let factor = |kind: &str, wanted: f64, present: f64| match (wanted > 0.0, present > 0.0) {
            (false, _) => Ok(0.0),
            (true, true) => Ok(wanted / present),
            (true, false) => Err(refusal(format!("the fab has no {kind} lots to release more of"))),
        };
        let present = self.hot_share();
        Ok((factor("hot", hot_share, present)?, factor("regular", 1.0 - hot_share, 1.0 - present)?))
    }
}

fn refusal(cause: String) -> Error {
    Error::new(ErrorKind::Setting, cause)
}
