//! What the generator finds in the fields of jobs, and how jobs may leave.

use devs_core::ErrorKind;
use devs_core::blocks::{Batch, ByJob, Delay};
use devs_core::frame::{Generator, Job, Maker};
use devs_core::lump::Observer;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;
use devs_lump_gen::{Fitted, Lump, Method, code};
use serde::{Deserialize, Serialize};

use crate::orders::*;
use crate::parts::{assert_near, assert_refused, assert_says, seeded};

fn left_by(fitted: &Fitted, rate: f64) -> Vec<Left> {
    run(depot(rate, order, fitted.model::<Sorter>().unwrap()), 20_000.0 / rate).0
}

fn is_red(order: &Order) -> bool {
    order.colour == Colour::Red
}

#[test]
fn the_exit_and_the_time_follow_their_fields_and_no_others() {
    let fitted = lump_of(Sorter::delaying(|order| 1.0 + order.size, is_red), 1.0).fit().unwrap();
    assert_says(fitted.report(), &["the exit follows `colour`; the time depends on `size`\n"]);
    let left = left_by(&fitted, 1.0);
    assert!(left.iter().all(|left| left.went_left == is_red(&left.order)));
    assert_near(mean_sojourn(left.iter().filter(|left| left.order.size < 0.5)), 1.25, 0.01);
    assert_near(mean_sojourn(left.iter().filter(|left| left.order.size > 1.5)), 2.75, 0.01);
}

#[test]
fn an_exit_may_follow_a_threshold_or_a_number_without_order() {
    let rules: [fn(&Order) -> bool; 2] =
        [|order| order.size > 1.234, |order| order.customer * 37 % 11 < 4];
    for (rule, wrong) in rules.into_iter().zip([20, 0]) {
        let left = left_by(&lump_of(Sorter::delaying(|_| 1.0, rule), 1.0).fit().unwrap(), 1.0);
        // A size can fall into the gap between the two nearest that were observed.
        assert!(left.iter().filter(|left| left.went_left != rule(&left.order)).count() <= wrong);
    }
}

#[test]
fn an_exit_that_no_field_explains_is_warned_of_and_a_feature_mends_it() {
    let lump = || lump_of(Sorter::delaying(|_| 1.0, |order| order.id % 3 == 0), 1.0);
    assert_says(lump().fit().unwrap().report(), &["not valid", "take the right exit"]);
    let fitted = lump().feature("third", code!(|order: &Order| order.id % 3)).fit().unwrap();
    assert_says(fitted.report(), &["the exit follows `third()`"]);
    assert_says(fitted.source().unwrap(), &[".feature(\"third\", |order: &Order| order.id % 3)"]);
    assert!(left_by(&fitted, 1.0).iter().all(|left| left.went_left == (left.order.id % 3 == 0)));
}

#[test]
fn unread_fields_are_named() {
    let report = lump_of(Sorter::delaying(|order| 1.0 + order.size, is_red), 1.0)
        .fit()
        .unwrap()
        .report()
        .to_string();
    assert_says(&report, &["`customer` (", "`visits` (always 0) made no difference"]);
    assert!(!report.contains("how recently"), "{report}");
}

#[test]
fn a_few_huge_jobs_leave_the_frame() {
    let fitted = lump_of(Sorter::delaying(|order| 1.0 + order.size, is_red), 1.0).fit().unwrap();
    let with_giants = |id: u64, cx: &mut Context| {
        let usual = order(id, cx);
        Order { size: if id.is_multiple_of(1_000) { 30.0 } else { usual.size }, ..usual }
    };
    let (_, outside) = run(depot(1.0, with_giants, fitted.model::<Sorter>().unwrap()), 20_000.0);
    assert_says(outside.concat(), &["the standard deviation of `size`"]);
}

#[test]
fn jobs_vanish_in_their_share_and_are_not_counted_inside() {
    let lossy = Sorter::new(|order, _, cx| {
        (!is_red(order) || cx.rng().random_bool(0.6)).then(|| (cx.now().as_f64() + 2.0, true))
    });
    let fitted = lump_of(lossy, 1.0).fit().unwrap();
    assert_says(fitted.report(), &["of the jobs vanished inside"]);
    let (left, outside) = run(depot(1.0, order, fitted.model::<Sorter>().unwrap()), 40_000.0);
    assert_near(left.iter().filter(|left| is_red(&left.order)).count() as f64, 12_000.0, 0.04);
    assert_near(left.iter().filter(|left| !is_red(&left.order)).count() as f64, 20_000.0, 0.03);
    assert_eq!(outside, Vec::<String>::new());
}

#[test]
fn order_is_kept_within_a_class_and_within_one_of_many_flows() {
    let flows: [fn(&Order) -> usize; 2] =
        [|order| order.colour as usize, |order| order.customer as usize];
    for (flow, rate) in flows.into_iter().zip([1.0, 30.0]) {
        let in_order = Sorter::new(move |order, clocks, cx| {
            let last = &mut clocks[flow(order)];
            *last = (*last + 0.01).max(cx.now().as_f64() + 3.0 * cx.sample::<f64>(Exp1));
            Some((*last, true))
        });
        let (fitted, mut last) = (lump_of(in_order, rate).fit().unwrap(), [0; 200]);
        let left = left_by(&fitted, rate);
        assert!(!left.is_sorted_by_key(|left| left.order.id), "flows overtake each other");
        for Left { order, .. } in &left {
            assert!(
                std::mem::replace(&mut last[flow(order)], order.id) <= order.id,
                "{}",
                fitted.report()
            );
        }
    }
}

#[test]
fn a_field_may_decide_both_the_time_and_the_order() {
    let sorter = || {
        Sorter::new(|order, clocks, cx| {
            let (last, mean) = (
                &mut clocks[order.customer as usize],
                if order.customer < 100 { 1.0 } else { 5.0 },
            );
            *last = (*last + 0.01).max(cx.now().as_f64() + mean * cx.sample::<f64>(Exp1));
            Some((*last, true))
        })
    };
    let (fitted, mut last) = (lump_of(sorter(), 30.0).fit().unwrap(), [0; 200]);
    let [lumped, base] = [left_by(&fitted, 30.0), run(depot(30.0, order, sorter()), 2_000.0).0];
    assert!(
        lumped
            .iter()
            .all(|it| std::mem::replace(&mut last[it.order.customer as usize], it.order.id)
                <= it.order.id)
    );
    for is_quick in [true, false] {
        let [own, true_one] = [&lumped, &base].map(|left| {
            mean_sojourn(left.iter().filter(|it| (it.order.customer < 100) == is_quick))
        });
        assert_near(own, true_one, 0.1);
    }
}

#[test]
fn a_changed_job_is_recognised_and_warned_of_unless_a_response_changes_it_too() {
    let lump = || {
        let stamping = Sorter::new(|order, _, cx| {
            order.visits += 1;
            Some((cx.now().as_f64() + order.size, true))
        });
        lump_of(stamping, 1.0)
    };
    assert_says(
        lump().fit().unwrap().report(),
        &["a job is known by", "the base changes `visits`"],
    );
    let fitted = lump()
        .respond(code!(|order: &Order, drawn: &Order, _| Order {
            visits: drawn.visits,
            ..order.clone()
        }))
        .fit()
        .unwrap();
    assert!(!fitted.report().to_string().contains("the base changes"));
    let left = left_by(&fitted, 1.0);
    assert!(
        left.len() > 19_000
            && left.iter().all(|left| left.order.visits == 1 && left.sojourn < 2.01)
    );
}

#[derive(Coupled, Clone)]
#[devs(output(batch: Vec<Job>))]
#[couple(source.job -> packer.job, packer.batch -> self.batch)]
struct Packing<P = Batch> {
    source: Generator,
    packer: P,
}

fn packing<P>(rate: f64, packer: P) -> Packing<P> {
    Packing { source: Generator::poisson(rate).unwrap(), packer }
}

#[test]
fn batches_of_a_fixed_size_stay_whole_at_any_rate() {
    let base = packing(1.0, Batch::of(5));
    let fitted = Lump::new("Twin")
        .explore(10_000)
        .observe::<Batch>(seeded(base, 0), "packer", 3_000)
        .fit()
        .unwrap();
    let lumped = packing(0.1, fitted.model::<Batch>().unwrap());
    let mut sent = 0;
    let receive = |now: Time, out: &Outputs<Packing>| {
        let [batch] = &out.batch.iter().collect::<Vec<_>>()[..] else { panic!("{out:?}") };
        assert!(
            batch.iter().map(|job| job.serial).eq(sent..sent + 5) && batch[4].created == now,
            "{batch:?}"
        );
        sent += 5;
    };
    seeded(lumped, 1).run_receiving(10_000, receive).unwrap();
    assert!(sent > 900);
}

#[test]
fn batches_close_when_full_or_after_their_timeout() {
    let base = packing(1.0, Batch::of(5).timeout(4).unwrap());
    let fitted = Lump::new("Twin")
        .explore(20_000)
        .observe::<Batch>(seeded(base, 0), "packer", 5_000)
        .fit()
        .unwrap();
    for rate in [0.5, 1.5] {
        let mut sizes = devs_core::stats::Tally::new();
        let receive = |now: Time, out: &Outputs<Packing>| {
            let batch = out.batch.first().unwrap();
            let closed = if batch.len() == 5 {
                batch[4].created.as_f64()
            } else {
                batch[0].created.as_f64() + 4.0
            };
            assert!((now.as_f64() - closed).abs() < 0.01, "{batch:?} at {now}");
            sizes.record(batch.len() as f64);
        };
        seeded(packing(rate, fitted.model::<Batch>().unwrap()), 1)
            .run_receiving(50_000, receive)
            .unwrap();
        // One job, and of a Poisson number that follow within the timeout at most four.
        let chance = |count: i32| {
            (-4.0 * rate).exp() * (4.0 * rate).powi(count) / f64::from((1..=count).product::<i32>())
        };
        assert_near(
            sizes.mean(),
            5.0 - (0..4).map(|count| f64::from(4 - count) * chance(count)).sum::<f64>(),
            0.015,
        );
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Request {
    id: u64,
    is_write: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Response {
    to: u64,
    ok: bool,
    sent: Time,
}

/// A write takes 3 and a read 1. One in five fails.
#[derive(Coupled, Clone)]
#[devs(input(request: Request), output(response: Response))]
#[couple(
    self.request -> work.job,
    work.done -> map(|request| Response { to: request.id, ok: request.id.wrapping_mul(0x9e37_79b9) % 1009 >= 202, sent: Time::ZERO }) -> self.response,
)]
struct Backend {
    work: Delay<Request, ByJob<Request>>,
}

#[derive(Coupled, Clone)]
#[devs(output(response: Response))]
#[couple(clients.job -> backend.request, backend.response -> self.response)]
struct Site<B = Backend> {
    clients: Generator<Maker<Request>>,
    backend: B,
}

/// Request n comes at time 10 (n + 1), and is a write if n is odd.
fn site<B>(backend: B) -> Site<B> {
    Site {
        clients: Generator::every(10)
            .unwrap()
            .making(Maker::new(|id, _| Request { id, is_write: id % 2 == 1 })),
        backend,
    }
}

fn base_site() -> Simulator<Site> {
    seeded(
        site(Backend {
            work: Delay::new(ByJob::new(
                |request: &Request, _| if request.is_write { 3.0 } else { 1.0 },
            )),
        }),
        0,
    )
}

fn responding(lump: Lump) -> Lump {
    lump.respond(code!(|request: &Request, drawn: &Response, now| Response {
        to: request.id,
        ok: drawn.ok,
        sent: now
    }))
}

fn assert_responds(fitted: &Fitted) {
    let (mut sim, mut failed) = (seeded(site(fitted.model::<Backend>().unwrap()), 1), 0);
    let receive = |now: Time, out: &Outputs<Site>| {
        for Response { to, ok, sent } in &out.response {
            assert_eq!((now.as_f64(), *sent), ((10 * to + 11 + 2 * (to % 2)) as f64, now));
            failed += u32::from(!ok);
        }
    };
    sim.run_receiving(200_000, receive).unwrap();
    assert_near(failed.into(), 4_000.0, 0.06);
}

#[test]
fn a_response_of_another_type_takes_the_three_lines_that_the_refusal_shows() {
    let lump =
        || Lump::new("Twin").explore(10_000).observe::<Backend>(base_site(), "backend", 50_000);
    let lines = [
        ".identify_jobs(|request: &Request| request.id)",
        ".identify_jobs(|response: &Response| response.id)",
        ".respond(code!(|request: &Request, drawn: &Response, _now| Response {",
        "their `to` would be wrong as identities",
    ];
    assert_refused(lump().fit(), ErrorKind::Setting, &lines);
    let identified = || {
        lump()
            .identify_jobs(|request: &Request| request.id)
            .identify_jobs(|response: &Response| response.to)
    };
    assert_refused(identified().fit(), ErrorKind::Setting, &lines[2..3]);
    assert_responds(&responding(identified()).fit().unwrap());

    let stale = code!(|_: &Request, drawn: &Response, now| Response { sent: now, ..drawn.clone() });
    let lines = ["`respond` copies `to` from a recorded response"];
    assert_refused(identified().respond(stale).fit(), ErrorKind::Setting, &lines);
}

#[test]
fn a_stored_trace_of_requests_is_fitted_but_not_explored() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("backend.trace");
    let observer = Observer::<Backend>::new("backend", &file).read_fields::<Request>();
    let observer = observer
        .identify_jobs(|request: &Request| request.id)
        .identify_jobs(|response: &Response| response.to);
    let mut sim = base_site().watch(observer).unwrap();
    sim.run_to(100_000).unwrap();
    sim.finish().unwrap();
    let lump = || responding(Lump::new("Twin").trace::<Backend>(&file));
    let fitted = lump().fit().unwrap();
    assert_says(
        fitted.report(),
        &["a stored trace cannot be explored", "the time depends on `is_write`"],
    );
    assert_responds(&fitted);
    let with_feature = lump().feature("even", code!(|request: &Request| request.id % 2));
    assert_refused(with_feature.fit(), ErrorKind::Setting, &["use `observe`"]);
}

#[test]
fn inputs_of_different_types_each_keep_their_way() {
    #[derive(Coupled, Clone)]
    #[devs(input(job: Job, word: String), output(job_out: Job, word_out: String))]
    #[couple(self.job -> jobs.job, self.word -> words.job, jobs.done -> self.job_out, words.done -> self.word_out)]
    struct Pair {
        jobs: Delay<Job, Time>,
        words: Delay<String, Time>,
    }
    fn fed<M: Like<Pair>>(model: M) -> Simulator<M> {
        let mut sim = seeded(model, 0);
        for number in 0..500 {
            sim.inject(7 * number, |input| input.job.send(Job::new(number, Time::ZERO))).unwrap();
            sim.inject(7 * number + 2, |input| input.word.send(format!("word {number}"))).unwrap();
        }
        sim
    }
    let pair =
        Pair { jobs: Delay::new(Time::new(1).unwrap()), words: Delay::new(Time::new(3).unwrap()) };
    let fitted = Lump::new("Twin")
        .explore(5_000)
        .observe::<Pair>(fed(pair.clone()), "", 4_000)
        .fit()
        .unwrap();
    assert_eq!(fitted.report().method(), Method::Tree);
    fn sent<M: Like<Pair>>(model: M) -> Vec<String> {
        let mut sent = Vec::new();
        fed(model).run_receiving(4_000, |now, out| sent.push(format!("{now} {out:?}"))).unwrap();
        sent
    }
    assert_eq!(sent(fitted.model::<Pair>().unwrap()), sent(pair));
}
