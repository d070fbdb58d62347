//! The order in which a survey explores: what matters decides which mixes are driven, and the reverse.

use devs_core::__private::{Explorable, Progress};

use super::Survey;
use super::columns::{Columns, Origin};
use crate::diagnostics::RefusalKind;
use crate::evidence::Evidence;
use crate::evidence::roles::Role;
use crate::evidence::sample_path::SamplePath;
use crate::evidence::sources::Components;
use crate::explore::component::Component;
use crate::explore::levels::Plan;
use crate::explore::{Discoveries, Explorer, Varied};
use crate::parallel;
use crate::thresholds::explore::{
    FIRST_ROUND_PART, JOBS_PER_OBSERVED, MOST_JOBS, MOST_TRANSITIONS, TILTED_PART,
};
use crate::wording::listed;

/// The component of one observation, and how it must be driven.
#[derive(Clone)]
pub(super) struct Site {
    index: usize,
    stamps: Vec<String>,
    is_local: bool,
    capacity: f64,
}

fn sites(components: &Components) -> Vec<Site> {
    let site = |(index, copy): (usize, &Option<Box<dyn Explorable>>)| {
        Some(Site { index, stamps: Vec::new(), is_local: copy.as_ref()?.is_local(), capacity: 0.0 })
    };
    components.iter().enumerate().filter_map(site).collect()
}

impl Survey {
    fn with_explorer<R>(
        &self,
        site: &Site,
        (evidence, components, budget, progress): (&Evidence, &Components, usize, &Progress),
        work: impl FnOnce(Explorer<'_>) -> R,
    ) -> R {
        let Site { index, ref stamps, is_local, .. } = *site;
        let base = &Component {
            copy: components[index].as_deref().expect("a site has a copy"),
            evidence,
            observation: &evidence.observations[index],
            exits: &self.exits,
            stamps,
            is_local,
        };
        work(Explorer {
            base,
            workload: &self.workloads[index],
            kinds: &self.kinds,
            budget,
            progress,
        })
    }

    /// A short run of each component beyond what was observed, for a fingerprint.
    pub(crate) fn probes(
        &self,
        evidence: &Evidence,
        components: &Components,
    ) -> Vec<Result<SamplePath, String>> {
        let setting = (evidence, components, self.observed_exits.len(), &Progress::hidden());
        sites(components)
            .iter()
            .map(|site| {
                self.with_explorer(site, setting, |explorer| explorer.probe(Plan::Observed(1)))
            })
            .collect()
    }

    /// Gives the reasons why runs failed.
    pub(super) fn explore(
        &mut self,
        (evidence, components): (&Evidence, &Components),
        columns: &mut Columns,
        budget: Option<usize>,
        progress: &Progress,
    ) -> Vec<String> {
        let transitions: u64 = evidence
            .traces()
            .filter_map(|trace| trace.summary.effort)
            .map(|effort| effort.inner)
            .sum();
        let jobs = self.observed_exits.len() as f64;
        let affordable = (JOBS_PER_OBSERVED * jobs)
            .min(MOST_JOBS)
            .min(MOST_TRANSITIONS * jobs / transitions as f64);
        let (budget, mut sites) = (budget.unwrap_or(affordable as usize), sites(components));
        if budget == 0 || sites.is_empty() {
            return Vec::new();
        }
        let (share, mut found) =
            (budget / sites.len(), Discoveries { exits: self.exits.clone(), failures: Vec::new() });
        let setting = (evidence, components, share, progress);
        for site in &mut sites {
            let probe = |site: &Site| {
                self.with_explorer(site, setting, |explorer| explorer.probe(Plan::Observed(1)))
            };
            let here = probe(site);
            // A base that shares state among its clones, or reads its thread's, behaves otherwise there.
            site.is_local = site.is_local || parallel::join(|| probe(site), || ()).0 != here;
            // Setting a level twice is the same as once. The parts of an assembly are no levels.
            let is_found =
                |port: &u32| !evidence.given_roles.contains(&(0, *port as usize, Role::Level));
            let names = listed(
                evidence
                    .roles
                    .ports(Role::Level)
                    .filter(is_found)
                    .map(|port| format!("`{}`", evidence.ports.0[0][port as usize].0)),
            );
            let twice =
                || self.with_explorer(site, setting, |explorer| explorer.probe(Plan::Observed(2)));
            if !names.is_empty()
                && here
                    .as_ref()
                    .is_ok_and(|here| twice().is_ok_and(|twice| twice.visits != here.visits))
            {
                self.no_level = Some(RefusalKind::SplitOrJoin.with(
                    format!("the messages at {names} never leave, and two have another effect than one, so they are no level but are joined to the jobs"),
                    "Lump the component together with the one that sends them. If only the last value matters after all, say so with `.role(port, Role::Level)`",
                ));
                return Vec::new();
            }
            // Copies get new time stamps only if the base acts on them, since that is slow.
            let restamped = Site { stamps: columns.stamps.clone(), ..site.clone() };
            if !columns.stamps.is_empty() && (here.is_err() || probe(&restamped) != here) {
                *site = restamped;
            }
            site.capacity = self.with_explorer(site, setting, |explorer| {
                explorer.capacities(&[explorer.workload.epoch(0, 1.0)], &mut found)
            })[0];
            self.exits = found.exits.clone();
        }
        if sites.iter().all(|site| site.stamps.is_empty()) {
            columns.candidates.retain(|column| !matches!(column.origin, Origin::Stamp(..)));
        }
        // Some fields matter only under load, so the kinds are found anew after the first round.
        for (round, jobs) in
            [share / FIRST_ROUND_PART, share - share / FIRST_ROUND_PART].into_iter().enumerate()
        {
            for site in &sites {
                let seed = (2 * site.index + round) as u64;
                let paths = self.with_explorer(site, setting, |explorer| {
                    explorer.explore(
                        jobs,
                        (site.capacity, Varied::Mix),
                        (site.index, seed),
                        &mut found,
                    )
                });
                self.explored.extend(paths);
                self.exits = found.exits.clone();
            }
            if round == 0 {
                self.find_kinds(columns);
            }
        }
        for site in sites.iter().filter(|_| !self.kinds.tilts.is_empty()).collect::<Vec<_>>() {
            let (jobs, seed) = (share / TILTED_PART, u64::MAX - site.index as u64);
            let runs = self.with_explorer(site, setting, |explorer| {
                explorer.explore(
                    jobs,
                    (site.capacity, Varied::Tilt),
                    (site.index, seed),
                    &mut found,
                )
            });
            self.tilted.extend(runs);
            self.exits = found.exits.clone();
        }
        sites.sort_by(|a, b| self.workloads[a.index].rate.total_cmp(&self.workloads[b.index].rate));
        let central = &sites[sites.len() / 2];
        self.trials =
            self.with_explorer(central, (evidence, components, budget, progress), |explorer| {
                explorer.trials((central.index, central.capacity), &mut found)
            });
        (self.central, self.exits) = (central.index, found.exits);
        self.sites = (sites, share);
        found.failures
    }

    /// Explores once more, with the observed mix. A base in which each kind has a bottleneck of its own does
    /// something new with each mix, which teaches little of the observed one.
    pub(crate) fn explore_rates(
        &mut self,
        (evidence, components): (&Evidence, &Components),
        progress: &Progress,
    ) {
        let (sites, jobs) = self.sites.clone();
        let mut found = Discoveries { exits: self.exits.clone(), failures: Vec::new() };
        for site in sites.iter().filter(|_| self.kinds.names.len() > 1).collect::<Vec<_>>() {
            let seed = u64::MAX / 2 - site.index as u64;
            let runs =
                self.with_explorer(site, (evidence, components, jobs, progress), |explorer| {
                    explorer.explore(
                        jobs,
                        (site.capacity, Varied::Rate),
                        (site.index, seed),
                        &mut found,
                    )
                });
            // The lanes and the trials know no new exit.
            if found.exits.count() > self.exits.count() {
                return;
            }
            self.at_other_rates.extend(runs);
        }
    }
}
