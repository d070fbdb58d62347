//! Answers that owe nothing to the simulator.

use std::collections::VecDeque;

use devs_core::rand::{RngExt, SeedableRng};
use devs_core::rand_distr::{Exp, Gamma};
use rand_xoshiro::Xoshiro256PlusPlus;
use zoo::models::line;

/// The second moment of an Erlang time of four phases and mean 1.
pub(crate) const ERLANG_4_SQUARE: f64 = 1.25;

/// The mean number that wait in M/M/c+M. That is Erlang A, or with infinite patience Erlang C.
pub(crate) fn erlang_waiting(rate: f64, service: f64, servers: usize, patience: f64) -> f64 {
    let (mut weight, mut total, mut waiting) = (1.0, 1.0, 0.0);
    for inside in 1..2_000_usize {
        let queued = inside.saturating_sub(servers) as f64;
        weight *= rate / (inside.min(servers) as f64 / service + queued / patience);
        total += weight;
        waiting += weight * queued;
    }
    waiting / total
}

/// The mean wait in M/G/1, from the first two moments of the service time.
pub(crate) fn pollaczek_khinchine(rate: f64, mean: f64, mean_square: f64) -> f64 {
    rate * mean_square / (2.0 * (1.0 - rate * mean))
}

/// The throughput of a closed network, and the mean time of a visit to each station, which is
/// given as its servers, its service time and its visits.
///
/// This is mean value analysis with the marginal probabilities taken from Buzen's convolution,
/// since their usual recursion loses all its digits near saturation.
pub(crate) fn closed_network(
    users: usize,
    thinking: f64,
    stations: [(usize, f64, f64); 3],
) -> (f64, [f64; 3]) {
    // In this unit of time the weights of some hundred users stay within the range of a float.
    let unit = thinking / users as f64;
    let weights = |servers: usize, demand: f64| {
        let mut weights = vec![1.0];
        (1..=users)
            .for_each(|n| weights.push(weights[n - 1] * demand / unit / n.min(servers) as f64));
        weights
    };
    let convolve = |a: Vec<f64>, b: &Vec<f64>| -> Vec<f64> {
        (0..=users).map(|n| (0..=n).map(|k| a[k] * b[n - k]).sum()).collect()
    };
    let own = stations.map(|(servers, time, visits)| weights(servers, time * visits));
    let all = own.iter().fold(weights(users, thinking), convolve);
    let throughput = all[users - 1] / all[users] / unit;
    let visit = |i: usize| {
        let others = (0..3).filter(|j| *j != i).map(|j| &own[j]);
        let rest = others.fold(weights(users, thinking), convolve);
        let inside: f64 = (0..=users).map(|n| n as f64 * own[i][n] * rest[users - n]).sum();
        inside / all[users] / (throughput * stations[i].2)
    };
    (throughput, std::array::from_fn(visit))
}

/// The positive solution of x = f(x), for an increasing and concave f.
pub(crate) fn fixed_point(f: impl Fn(f64) -> f64) -> f64 {
    (0..1_000).fold(1.0, |x, _| f(x))
}

/// The parts a minute that the saturated line takes in, by the recursion for times of departure
/// under blocking after service.
pub(crate) fn saturated_line_intake(parts: u32) -> f64 {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let erlang = Gamma::new(4.0, 0.25).unwrap();
    let [uptime, repair] = [line::UPTIME, line::REPAIR].map(|mean| Exp::new(1.0 / mean).unwrap());
    let mut latest_departures = line::CYCLES.map(|_| VecDeque::from([0.0_f64; line::PLACES]));
    for _ in 0..parts {
        let product = usize::from(rng.random_bool(line::DELUXE_SHARE));
        let mut time = 0.0_f64;
        for (machine, cycles) in line::CYCLES.iter().enumerate() {
            let work = cycles[product] * rng.sample(erlang);
            time = time.max(latest_departures[machine][line::PLACES - 1]) + work;
            let mut worked = rng.sample(uptime);
            while worked < work {
                time += rng.sample(repair);
                worked += rng.sample(uptime);
            }
            let is_spoiled = rng.random_bool(line::SCRAP[machine]);
            if !is_spoiled && let Some(next) = latest_departures.get(machine + 1) {
                time = time.max(next[0]);
            }
            latest_departures[machine].pop_front();
            latest_departures[machine].push_back(time);
            if is_spoiled {
                break;
            }
        }
    }
    f64::from(parts) / latest_departures[0][line::PLACES - 1]
}
