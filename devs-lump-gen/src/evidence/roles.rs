//! What each port is for, by what its messages do.

use devs_core::__private::trace::PortList;
use devs_core::{Error, ErrorKind, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::matching::{Inside, Sample, Sampled, grows};
use crate::diagnostics::{Refusal, RefusalKind};
use crate::thresholds::evidence::*;

/// What the messages at a port are. The generator finds that out, and [`Lump::role`](crate::Lump::role)
/// overrules it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// An input that jobs enter by, or an output that they leave by for good.
    Job,
    /// An output that a job passes before its last, such as a first token.
    Milestone,
    /// An input whose last value matters, such as a number of servers.
    Level,
    /// An input of a component without jobs, each of whose messages has an effect of its own.
    Event,
    /// An output of a component without jobs: a count or a reading.
    Signal,
    /// An output that the lumped model never sends by.
    Ignored,
}

/// Those of the inputs, and of the outputs. A port past the end of its list is for jobs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Roles(pub(crate) [Vec<Role>; 2]);

impl Roles {
    pub(crate) fn of_input(&self, port: u32) -> Role {
        self.0[0].get(port as usize).copied().unwrap_or(Role::Job)
    }

    pub(crate) fn of_output(&self, port: u32) -> Role {
        self.0[1].get(port as usize).copied().unwrap_or(Role::Job)
    }

    /// The inputs or the outputs that have a role.
    pub(crate) fn ports(&self, role: Role) -> impl Iterator<Item = u32> {
        let side = &self.0[usize::from(!matches!(role, Role::Level | Role::Event))];
        (0..).zip(side).filter(move |(_, own)| **own == role).map(|(port, _)| port)
    }

    pub(super) fn without_jobs(ports: &PortList) -> Self {
        Self([vec![Role::Level; ports.0[0].len()], vec![Role::Signal; ports.0[1].len()]])
    }

    pub(super) fn overruled(mut self, given: &Given) -> Self {
        for &(side, port, role) in given {
            self.0[side].resize(self.0[side].len().max(port + 1), Role::Job);
            self.0[side][port] = role;
        }
        self
    }

    /// The roles that are not those of jobs, to overrule others with.
    pub(super) fn special(&self) -> impl Iterator<Item = (usize, usize, Role)> {
        let all = (0..2).flat_map(|side| {
            self.0[side].iter().enumerate().map(move |(port, role)| (side, port, *role))
        });
        all.filter(|(.., role)| *role != Role::Job)
    }
}

/// The side, the index and the role of each port whose role is settled.
pub(crate) type Given = Vec<(usize, usize, Role)>;

/// Finds the ports that the modeller has named.
pub(super) fn given(named: &[(String, Role)], ports: &PortList) -> Result<Given> {
    let find = |(name, role): &(String, Role)| {
        let sides = match role {
            Role::Job => 0..2,
            Role::Level | Role::Event => 0..1,
            _ => 1..2,
        };
        let found = sides.filter_map(|side| {
            Some((side, ports.0[side].iter().position(|port| port.0 == *name)?, *role))
        });
        let cause = format!(
            "`role` makes `{name}` a {role:?}, and the component has no such port that could be one: it has {ports}"
        );
        Some(found.collect::<Vec<_>>())
            .filter(|found| !found.is_empty())
            .ok_or_else(|| Error::new(ErrorKind::Setting, cause))
    };
    Ok(named.iter().map(find).collect::<Result<Vec<_>>>()?.concat())
}

/// How the identities that leave relate to those that enter.
pub(super) enum Relation {
    /// No field carries one through.
    None,
    OneForOne,
    SplitOrJoined(Refusal),
}

impl Sample {
    /// The roles by what most messages at each port do, if jobs are known by this key. There are none unless
    /// some jobs enter and leave.
    pub(super) fn roles(&self, key: &[usize], ports: &PortList, given: &Given) -> Option<Roles> {
        // For each port: its messages, those that are answered or answer, and those that another output follows.
        let mut counts = ports.0.each_ref().map(|side| vec![[0_usize; 3]; side.len()]);
        let (mut inside, mut entered, mut latest) =
            (Inside::default(), Vec::new(), FxHashMap::<u64, usize>::default());
        for message @ &Sampled { port, enters, .. } in &self.messages {
            let identity = message.identity(key);
            let side = usize::from(!enters);
            counts[side][port][0] += 1;
            // A level may well print as a job does.
            if self.cannot_leave(message)
                || given.iter().any(|it| {
                    (it.0, it.1) == (side, port) && matches!(it.2, Role::Level | Role::Ignored)
                })
            {
                continue;
            }
            if enters {
                inside.enter(identity);
                entered.push(port);
                continue;
            }
            match (inside.leave(identity), latest.get(&identity)) {
                (Some(job), _) => counts[0][entered[job as usize]][1] += 1,
                (None, Some(&before)) if before != port => counts[1][before][2] += 1,
                _ => continue,
            }
            counts[1][port][1] += 1;
            latest.insert(identity, port);
        }
        let of_input = |[all, answered, _]: &[usize; 3]| {
            if *all > 0 && *answered == 0 { Role::Level } else { Role::Job }
        };
        let of_output = |&[all, answers, followed]: &[usize; 3]| match (
            2 * answers < all,
            2 * followed > all,
        ) {
            (true, _) => Role::Signal,
            (_, true) => Role::Milestone,
            _ => Role::Job,
        };
        // A few values that come in and go out again are chance, or a vocabulary.
        let has_jobs = counts[1].iter().any(|own| own[1] > 0 && of_output(own) == Role::Job)
            && latest.len() > FEW_MESSAGES;
        has_jobs.then(|| {
            Roles([
                counts[0].iter().map(of_input).collect(),
                counts[1].iter().map(of_output).collect(),
            ])
        })
    }

    /// Looks for a serial number that comes in and goes out, in any two fields, and at how often it does each.
    pub(super) fn relation(&self, ports: &PortList, given: &Given) -> Relation {
        let is_free =
            |side: usize, port: usize| given.iter().all(|own| (own.0, own.1) != (side, port));
        let tally = |field: usize, wanted: &dyn Fn(&Sampled) -> bool| {
            let values: Vec<u64> = self
                .messages
                .iter()
                .filter(|it| wanted(it))
                .filter_map(|it| it.get(field))
                .collect();
            let mut counts = FxHashMap::<u64, usize>::default();
            values.iter().for_each(|value| *counts.entry(*value).or_default() += 1);
            let is_serial = counts.len() > FEW_MESSAGES
                && grows(&values.iter().copied().map(f64::from_bits).collect::<Vec<_>>());
            is_serial.then_some((values.len() as f64 / counts.len() as f64, counts))
        };
        let fields = || 0..self.schema.fields.len();
        let entering: Vec<_> = fields()
            .filter_map(|field| {
                Some((field, tally(field, &|it| it.enters && is_free(0, it.port))?))
            })
            .collect();
        let (mut relation, mut join) = (Relation::None, None);
        for (port, field) in (0..ports.0[1].len())
            .filter(|port| is_free(1, *port))
            .flat_map(|port| fields().map(move |field| (port, field)))
        {
            let Some((out, left)) = tally(field, &|it| !it.enters && it.port == port) else {
                continue;
            };
            for (own, (times, came)) in &entering {
                let both: FxHashSet<_> =
                    left.keys().filter(|value| came.contains_key(value)).collect();
                if (both.len() as f64) < UNIQUE_SHARE * left.len() as f64 {
                    continue;
                }
                let (name, path) =
                    (&ports.0[1][port].0, self.schema.fields[*own].0.trim_start_matches('#'));
                let singles =
                    came.values().filter(|count| **count == 1).count() as f64 / came.len() as f64;
                if *times < 1.0 + AMBIGUOUS_IN_A_KEY && out > SPLIT_FROM {
                    return Relation::SplitOrJoined(RefusalKind::SplitOrJoin.with(
                        format!("jobs are split at the ports: {out:.1} messages leave by `{name}` for each `{path}` that enters"),
                        format!("Lump the component together with the one that joins the pieces. If nothing needs them, and each job also leaves once by another output, say `.role({name:?}, Role::Ignored)`"),
                    ));
                } else if out < 1.0 + AMBIGUOUS_IN_A_KEY
                    && *times > SPLIT_FROM
                    && singles * times < UNLIKE_RETRIES
                {
                    join = Some(RefusalKind::SplitOrJoin.with(
                        format!("jobs are joined at the ports: {times:.1} messages enter for each `{path}` that leaves by `{name}`"),
                        "Lump the component together with the one that sends the pieces, so that each job enters once",
                    ));
                }
                relation = Relation::OneForOne;
            }
        }
        let count =
            |enters: bool| self.messages.iter().filter(|it| it.enters == enters).count() as f64;
        // Where as many leave as enter, the others have only taken other outputs.
        join.filter(|_| count(true) > SPLIT_FROM * count(false))
            .map_or(relation, Relation::SplitOrJoined)
    }
}
