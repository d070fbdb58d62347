//! A digest of all that a fit depends on, by which a kept model is known to be current.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use devs_core::__private::trace::View;
use devs_core::{Error, ErrorKind, Result};
use xxhash_rust::xxh64::Xxh64;

use crate::evidence::Evidence;
use crate::evidence::events::PortEvents;
use crate::evidence::sample_path::{SamplePath, Visit};
use crate::methods::Tables;

/// Of the port events and the settings, and of those with the component's states.
#[derive(Clone, Copy)]
pub(crate) struct Fingerprint([u64; 2]);

impl Fingerprint {
    /// `probes` are runs of the base beyond the observed load, and `files` is what the modeller named.
    pub(crate) fn new(
        settings: &str,
        evidence: &Evidence,
        probes: &[Result<SamplePath, String>],
        files: &[PathBuf],
    ) -> Result<Self> {
        let mut digest = Xxh64::new(0);
        // As text, so that it is the same on every platform.
        let Evidence {
            ports,
            classes,
            exits,
            not_jobs,
            identities,
            logged,
            notes,
            warnings,
            fields,
            ..
        } = evidence;
        let kinds: Vec<_> = not_jobs.iter().map(|refusal| refusal.kind).collect();
        let exits: Vec<_> = exits.iter().collect();
        digest.update(format!("{settings}{ports}{classes:?}{exits:?}{kinds:?}{identities:?}{logged:?}{notes:?}{warnings:?}").as_bytes());
        for observation in &evidence.observations {
            digest.update(
                format!("{}{:?}", observation.title, (observation.warm, observation.end))
                    .as_bytes(),
            );
            add_jobs(&mut digest, observation.jobs());
            let PortEvents { milestones, inputs, signals, .. } = &observation.events;
            milestones.iter().flatten().for_each(|time| digest.update(&time.ticks().to_le_bytes()));
            for note in inputs.iter().chain(&**signals) {
                let fields = note.fields.iter().flat_map(|(key, value)| [*key, value.to_bits()]);
                [note.time.ticks(), note.port.into()]
                    .into_iter()
                    .chain(fields)
                    .for_each(|word| digest.update(&word.to_le_bytes()));
            }
        }
        for (path, (_, values)) in &fields.columns {
            digest.update(path.as_bytes());
            values.iter().for_each(|value| digest.update(&value.to_le_bytes()));
        }
        probes.iter().for_each(|probe| {
            add_jobs(&mut digest, probe.as_ref().map_or(&[], |path| &path.visits))
        });
        files.iter().try_for_each(|path| add_files(&mut digest, path))?;
        let at_ports = digest.digest();
        for trace in evidence.traces() {
            [View::Whole, View::Members]
                .into_iter()
                .for_each(|view| digest.update(&trace.checksums[view as usize].to_le_bytes()));
        }
        Ok(Self([at_ports, digest.digest()]))
    }

    /// What is kept with these tables. Only an automaton depends on the states.
    pub(crate) fn of(self, tables: &Tables) -> u64 {
        self.0[usize::from(tables.family().describe().members.is_some())]
    }

    pub(crate) fn matches(self, kept: u64) -> bool {
        self.0.contains(&kept)
    }
}

fn add_jobs(digest: &mut Xxh64, jobs: &[Visit]) {
    for job in jobs {
        let words = [
            job.arrival.ticks(),
            job.departure.ticks(),
            u64::from(job.class) << 8 | u64::from(job.exit),
        ];
        digest.update(words.map(u64::to_le_bytes).as_flattened());
    }
}

pub(crate) fn add_files(digest: &mut Xxh64, path: &Path) -> Result<()> {
    let cannot = |error| {
        Error::new(
            ErrorKind::Io,
            format_args!("`depends_on` names {}, which cannot be read: {error}", path.display()),
        )
    };
    // A link inside a folder is not followed into another, which could be that folder again.
    if path.is_dir() {
        let mut entries = path
            .read_dir()
            .and_then(|all| all.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>())
            .map_err(cannot)?;
        entries.sort();
        return entries
            .iter()
            .filter(|entry| entry.is_file() || !entry.is_symlink())
            .try_for_each(|entry| add_files(digest, entry));
    }
    let mut reader = std::io::BufReader::new(std::fs::File::open(path).map_err(cannot)?);
    while let bytes @ [_, ..] = reader.fill_buf().map_err(cannot)? {
        let count = bytes.len();
        digest.update(bytes);
        reader.consume(count);
    }
    Ok(())
}
