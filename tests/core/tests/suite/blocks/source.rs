//! A generator whose rate varies, and one that replays a log.

use devs_core::ErrorKind;
use devs_core::frame::Generator;
use devs_core::prelude::*;
use devs_core::stats::Tally;

/// The number of jobs in each whole unit of time until `end`.
fn counts(generator: Generator, end: usize) -> Vec<f64> {
    let mut counts = vec![0.0; end + 1];
    let mut sim = Simulator::new(generator).unwrap();
    sim.run_receiving(end, |now, _| counts[now.as_f64() as usize] += 1.0).unwrap();
    counts.truncate(end);
    counts
}

#[test]
fn counts_are_poisson_with_the_rate_of_their_step_in_every_period() {
    let steps = [(1, 0.0), (0, 99.0), (2, 3.0), (1, 0.2), (1, 0.0)];
    let counts = counts(Generator::varying(steps).unwrap(), 50_000);
    for (unit, rate) in [0.0, 3.0, 3.0, 0.2, 0.0].into_iter().enumerate() {
        let tally: Tally = counts.iter().copied().skip(unit).step_by(5).collect();
        assert!((tally.mean() - rate).abs() <= 4.0 * (rate / 10_000.0).sqrt(), "{unit}: {tally:?}");
        assert!((tally.variance() - rate).abs() <= 0.12 * rate, "{unit}: {tally:?}");
    }
}

#[test]
fn a_gap_may_span_many_periods() {
    let counts = counts(Generator::varying([(1, 0.0), (1, 0.01)]).unwrap(), 1_000_000);
    assert!(counts.iter().step_by(2).all(|count| *count == 0.0));
    assert!((counts.iter().sum::<f64>() - 5_000.0).abs() < 4.0 * 5_000_f64.sqrt());
}

#[test]
fn an_endless_last_step_stays() {
    let ends = Generator::varying([(2.0, 500.0), (f64::INFINITY, 0.0)]).unwrap();
    let mut sim = Simulator::new(ends).unwrap();
    sim.run().unwrap();
    assert!(sim.now().as_f64() <= 2.0 && (870..1_130).contains(&sim.model().sent()));
    let begins = counts(Generator::varying([(2.0, 0.0), (f64::INFINITY, 400.0)]).unwrap(), 6);
    assert_eq!(begins[..2], [0.0; 2]);
    assert!(begins[2..].iter().all(|count| (count - 400.0).abs() < 80.0), "{begins:?}");
    assert_eq!(counts(Generator::varying([(1, 0.0)]).unwrap(), 3), [0.0; 3]);
}

#[test]
fn steps_that_make_no_sense_are_refused() {
    let kind = |steps: &[(f64, f64)]| Generator::varying(steps.iter().copied()).unwrap_err().kind();
    let endless = (f64::INFINITY, 1.0);
    for steps in [&[][..], &[(0.0, 1.0)], &[(1.0, -1.0)], &[(1.0, f64::NAN)], &[endless; 2]] {
        assert_eq!(kind(steps), ErrorKind::Setting);
    }
    for steps in [&[(-1.0, 1.0)][..], &[(1e10, 1.0); 2]] {
        assert_eq!(kind(steps), ErrorKind::InvalidTime);
    }
}

#[test]
fn a_generator_replays_the_arrivals_of_a_log() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("calls.csv");
    std::fs::write(&file, "arrival\n10\n13.5\n11\n11.25\n").unwrap();
    let log = devs_core::records::Log::read(&file).unwrap();
    assert_eq!(counts(Generator::recorded(log.arrivals()).unwrap(), 5), [1.0, 2.0, 0.0, 1.0, 0.0]);
}
