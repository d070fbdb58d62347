use devs_core::ErrorKind;
use devs_core::lump::{Classified, Unseen};
use devs_core::rand::SeedableRng;
use devs_core::rand_distr::Distribution;
use serde::{Deserialize, Serialize};

use super::office::HOURLY;
use super::*;

include!(concat!(env!("OUT_DIR"), "/named.rs"));
include!(concat!(env!("OUT_DIR"), "/empirical.rs"));

/// Runs start on a Saturday, and count minutes.
const MONDAY_AT_TEN: f64 = (2.0 * 24.0 + 10.0) * 60.0;

#[test]
fn a_generator_follows_the_hours_from_its_start_date() {
    let (mut counts, weeks) = ([0.0; 168], 200.0);
    let count = |now: Time, out: &Outputs<OfficeCalls>| {
        let hour = (now.as_f64() / 60.0).ceil() as usize - 1;
        counts[(hour + 5 * 24) % 168] += (out.letter.len() + out.parcel.len()) as f64;
    };
    Simulator::new(OfficeCalls::new()).unwrap().run_receiving(weeks * 168.0 * 60.0, count).unwrap();
    assert_eq!(counts[5 * 24..], [0.0; 48]);
    for hour in 0..24_usize {
        let own = (0..5).map(|day| counts[24 * day + hour]).sum::<f64>() / (5.0 * weeks);
        let expected =
            hour.checked_sub(9).and_then(|hour| HOURLY.get(hour)).map_or(0.0, |it| *it as f64);
        assert!((own - expected).abs() <= 0.1 * expected, "{own} for {expected} at {hour}");
    }
}

/// The times in system of jobs that come one by one on Mondays.
fn times<J, M: Model>(
    model: M,
    jobs: Vec<J>,
    send: impl Fn(&mut M::Inputs, J),
) -> devs_core::Result<Vec<f64>> {
    let (mut simulator, mut times) = (Simulator::new(model)?, Vec::new());
    let arrival = |number: usize| MONDAY_AT_TEN + number as f64 * 168.0 * 60.0;
    for (number, job) in jobs.into_iter().enumerate() {
        simulator.inject(arrival(number), |input| send(input, job))?;
    }
    simulator.run_receiving(Time::MAX, |now, _| times.push(now.as_f64() - arrival(times.len())))?;
    Ok(times)
}

#[test]
fn trees_take_a_job_that_serde_cannot_read_and_draw_a_class_for_one_without() {
    #[derive(Clone, Debug)]
    struct Plain(Option<&'static str>);
    impl Classified for Plain {
        fn class(&self) -> Option<&str> {
            self.0
        }
    }
    let mean = |class| {
        let model = OfficeByClass::new().on_unseen(Unseen::Fail);
        times(model, vec![Plain(class); 2_000], |input, job| input.job.send(job))
            .map(|times| times.iter().sum::<f64>() / 2_000.0)
    };
    let [letter, parcel, any] =
        [Some("letter"), Some("parcel"), None].map(|class| mean(class).unwrap());
    assert!((parcel / letter - 2.5).abs() < 0.25, "{letter} and {parcel}");
    assert!((any / (0.75 * letter + 0.25 * parcel) - 1.0).abs() < 0.05, "{any}");
    assert_eq!(mean(Some("crate")).unwrap_err().kind(), ErrorKind::Unseen);
}

#[test]
fn a_feature_is_read_from_its_field_and_a_job_without_it_is_an_error() {
    #[derive(Clone, Debug, Serialize, Deserialize)]
    struct Letter {
        page_count: u8,
    }
    impl Classified for Letter {
        fn class(&self) -> Option<&str> {
            Some("letter")
        }
    }
    let letters = [3, 1, 2].map(|page_count| Letter { page_count }).to_vec();
    assert_eq!(
        times(OfficeByPages::new(), letters, |input, job| input.job.send(job)).unwrap(),
        [3.0, 1.0, 2.0]
    );
    #[derive(Clone, Debug, Serialize, Deserialize)]
    struct Card {
        pages: u8,
    }
    impl Classified for Card {
        fn class(&self) -> Option<&str> {
            None
        }
    }
    let refusal =
        times(OfficeByPages::new(), vec![Card { pages: 1 }], |input, job| input.job.send(job));
    let message = refusal.unwrap_err().to_string();
    assert!(message.contains("`page_count`"), "{message}");
}

#[test]
fn written_distributions_compile_and_have_the_mean_of_their_sample() {
    let random = || devs_core::rand::rngs::SmallRng::seed_from_u64(1);
    let sums = [
        named().sample_iter(random()).take(20_000).sum::<f64>(),
        empirical().sample_iter(random()).take(20_000).sum(),
    ];
    assert!(sums.iter().all(|sum| (sum / 20_000.0 / 50.5 - 1.0).abs() < 0.03), "{sums:?}");
}
