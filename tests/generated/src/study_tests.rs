//! The type that a study generates.

use devs_core::validation::Validation;

use crate::study::{bank, experiment, tellers};

devs_core::include_lumped!(StudiedTellers);

#[test]
fn it_takes_the_number_of_servers_and_follows_erlangs_formula() {
    for (servers, sojourn) in [(2, 4.0 / 3.0), (3, 1.0 + 1.0 / 22.0)] {
        let runs = Validation::until(5_000)
            .unwrap()
            .run(&bank(StudiedTellers::new(servers).unwrap()).unwrap())
            .unwrap();
        assert!(
            (runs.estimate("sojourn_mean").unwrap().mean / sojourn - 1.0).abs() < 0.05,
            "{runs}"
        );
    }
    assert!(StudiedTellers::new(5).unwrap_err().to_string().contains("servers"));
}

#[test]
fn a_sweep_takes_its_surrogate_and_fits_nothing() {
    let sweep = experiment()
        .unwrap()
        .sweep("servers", [3, 5])
        .lumped(tellers, StudiedTellers::surrogate().unwrap());
    assert!(sweep.run().unwrap().points().iter().map(|point| point.is_lumped()).eq([true, false]));
}
