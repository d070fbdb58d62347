//! Distributions of times, some of which are only known to exceed a value (right-censored).

pub(crate) mod families;

/// Sorted times that ended, and sorted times at which the others had not yet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sample {
    pub(crate) ended: Vec<f64>,
    pub(crate) censored: Vec<f64>,
}

impl Sample {
    pub(crate) fn new(mut ended: Vec<f64>, mut censored: Vec<f64>) -> Self {
        ended.sort_unstable_by(f64::total_cmp);
        censored.sort_unstable_by(f64::total_cmp);
        Self { ended, censored }
    }

    pub(crate) fn len(&self) -> usize {
        self.ended.len() + self.censored.len()
    }

    /// For each time that ended: how many had lasted until then, and the chance of outlasting it by
    /// the product-limit estimate of Kaplan and Meier (1958).
    pub(crate) fn survival(&self) -> impl Iterator<Item = (usize, f64)> {
        let (mut gone, mut surviving) = (0, 1.0);
        self.ended.iter().enumerate().map(move |(index, time)| {
            gone += self.censored[gone..].iter().take_while(|age| *age < time).count();
            let at_risk = self.len() - index - gone;
            surviving *= 1.0 - 1.0 / at_risk as f64;
            (at_risk, surviving)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_is_that_of_freireichs_trial() {
        // Weeks of remission under 6-MP (Freireich et al. 1963), the textbook case.
        let ended = vec![6.0, 6.0, 6.0, 7.0, 10.0, 13.0, 16.0, 22.0, 23.0];
        let censored = vec![6.0, 9.0, 10.0, 11.0, 17.0, 19.0, 20.0, 25.0, 32.0, 32.0, 34.0, 35.0];
        let sample = Sample::new(ended, censored);
        let published = [0.857, 0.807, 0.753, 0.690, 0.627, 0.538, 0.448];
        for ((_, own), published) in sample.survival().skip(2).zip(published) {
            assert!((own - published).abs() < 6e-4, "{own} against {published}");
        }
        let fits = families::fit_all(&sample);
        let weibull = fits.iter().find(|fit| fit.family == families::Family::Weibull).unwrap();
        let [scale, shape] = weibull.parameters;
        assert!((shape - 1.354).abs() < 0.002 && (scale - 33.77).abs() < 0.05, "{weibull:?}");
    }
}
