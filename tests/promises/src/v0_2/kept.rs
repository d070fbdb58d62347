//! Source that the release generated.

use devs_core::blocks::Queue;
use devs_core::entity::Pruning;
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::lump::Classified;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;
use devs_core::stats::Empirical;
use serde::{Deserialize, Serialize};

use super::lumping::{Bank, bank, desk, experiment};
use super::{Outcome, assert_golden, in_words, stored};

include!("stored/ByClass.in");
include!("stored/ByPages.in");
include!("stored/Office.in");
include!("stored/Post.in");
include!("stored/SharedDesk.in");
include!("stored/StudiedDesk.in");
include!("stored/TreeDesk.in");
include!("stored/sizes.in");

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Letter {
    pages: u64,
    job: Job,
}

impl Classified for Letter {
    fn class(&self) -> Option<&str> {
        Some("letter")
    }
}

#[derive(Coupled, Clone, Serialize, Deserialize)]
#[couple(
    post.parcel -> by_class.job,
    post.letter -> map(|job| Letter { pages: 1 + job.serial % 3, job: *job }) -> by_pages.job,
    by_class.done -> packing.job,
    by_pages.done -> map(|letter| letter.job) -> exit.done,
)]
struct Kept {
    tree: Bank<TreeDesk>,
    shared: Bank<SharedDesk>,
    post: Post,
    by_class: ByClass,
    by_pages: ByPages<Letter>,
    packing: Queue<Job, Empirical>,
    exit: Transducer,
}

#[test]
fn kept_source_compiles_and_gives_the_same_run() -> Outcome {
    let mut fresh = Simulator::new(Kept {
        tree: bank(TreeDesk::new())?,
        shared: bank(SharedDesk::new())?,
        post: Post::new(),
        by_class: ByClass::new(),
        by_pages: ByPages::new(),
        packing: Queue::new(sizes()).servers(9),
        exit: Transducer::new(),
    })?;
    fresh.run_to(30)?;
    if std::env::var_os("RECORD").is_some() && !stored("lumped.checkpoint").exists() {
        fresh.save(stored("lumped.checkpoint"))?;
    }
    for mut sim in [fresh, Simulator::resume(stored("lumped.checkpoint"))?] {
        sim.run_to(200)?;
        assert_golden("lumped", in_words(&sim.measures()));
    }
    Ok(())
}

#[test]
fn a_kept_study_and_a_kept_synthesis_run() -> Outcome {
    let results = experiment()?.sweep("servers", [3, 9]).lumped(desk, StudiedDesk::surrogate()?).run()?;
    assert!(results.points().iter().map(|point| point.is_lumped()).eq([true, false]));
    assert!(StudiedDesk::new(4).is_ok() && StudiedDesk::new(9).is_err());

    let design = Pruning::new().set("hall.service", "space").set("hall.member.clerks", 2);
    let mut sim = Simulator::new(Office::from_pruning(&design)?.clone())?;
    sim.run_to(100)?;
    assert_golden("synthesized", in_words(&sim.measures()));
    Ok(())
}
