//! A queue with any mix of options, against a plain one that moves in whole units of time.

use devs_core::blocks::Queue;
use devs_core::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{EXACT, Task, assert_measures, feed, with_priority_and_patience, work};

#[derive(Clone, Copy, Debug)]
struct Options {
    servers: usize,
    capacity: usize,
    lifo: bool,
    preemptive: bool,
}

#[derive(Debug, Default)]
struct Outcome {
    /// Time, task and output.
    exits: Vec<(u32, char, usize)>,
    busy_area: usize,
    waiting_area: usize,
}

struct Stepwise {
    options: Options,
    serving: Vec<Task>,
    waiting: Vec<Task>,
}

impl Stepwise {
    fn assign(&mut self) {
        let Options { servers, lifo, preemptive, .. } = self.options;
        if preemptive {
            self.waiting.append(&mut self.serving);
        }
        let direction = if lifo { 1 } else { -1 };
        self.waiting.sort_by_key(|task| (task.priority, direction * task.name as i64));
        while self.serving.len() < servers
            && let Some(task) = self.waiting.pop()
        {
            self.serving.push(Task { patience: None, ..task });
        }
    }
}

fn stepwise(options: Options, tasks: &[Task]) -> Outcome {
    let mut queue = Stepwise { options, serving: Vec::new(), waiting: Vec::new() };
    let mut outcome = Outcome::default();
    for now in 0..200 {
        let mut leave = |task: Task, port| outcome.exits.push((now, task.name, port));
        let gives_up = |task: &Task| task.patience.is_some_and(|time| task.arrival + time == now);
        queue.serving.extract_if(.., |task| task.work == 0).for_each(|task| leave(task, 0));
        if queue.waiting.iter().any(gives_up) {
            queue.assign();
            queue.waiting.extract_if(.., |task| gives_up(task)).for_each(|task| leave(task, 2));
        }
        for task in tasks.iter().filter(|task| task.arrival == now) {
            if queue.serving.len() + queue.waiting.len() < options.capacity {
                queue.waiting.push(*task);
            } else {
                leave(*task, 1);
            }
        }
        queue.assign();
        queue.serving.iter_mut().for_each(|task| task.work -= 1);
        outcome.busy_area += queue.serving.len();
        outcome.waiting_area += queue.waiting.len();
    }
    outcome.exits.sort_unstable();
    outcome
}

fn assert_agrees(queue: impl Like<Queue<Task>>, options: Options, tasks: &[Task]) {
    let (mut sim, mut exits) = (feed(queue, tasks, |input| &mut input.job), Vec::new());
    sim.run_receiving(200, |now, out| {
        for (port, bag) in [&out.done, &out.lost, &out.reneged].into_iter().enumerate() {
            exits.extend(bag.iter().map(|task| (now.as_f64() as u32, task.name, port)));
        }
    })
    .unwrap();
    exits.sort_unstable();
    let expected = stepwise(options, tasks);
    assert_eq!(exits, expected.exits);
    let utilization = expected.busy_area as f64 / (200 * options.servers) as f64;
    let length = expected.waiting_area as f64 / 200.0;
    assert_measures(&sim, EXACT, &[("utilization", utilization), ("length_mean", length)]);
}

fn any_tasks() -> impl Strategy<Value = Vec<Task>> {
    let task = (0..3u32, 1..6u32, -1..2i64, prop::option::of(1..7u32));
    prop::collection::vec(task, 1..25).prop_map(|list| {
        let mut arrival = 0;
        let task = |((gap, work, priority, patience), name)| {
            arrival += gap;
            Task { name, arrival, work, priority, patience }
        };
        list.into_iter().zip('a'..).map(task).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_mix_of_options_agrees_with_the_reference(
        tasks in any_tasks(),
        (servers, places, lifo, preemptive) in (1..4usize, 0..10usize, any::<bool>(), any::<bool>()),
    ) {
        let capacity = servers + places;
        let mut queue = with_priority_and_patience().servers(servers).capacity(capacity);
        queue = if lifo { queue.lifo() } else { queue };
        queue = if preemptive { queue.preemptive() } else { queue };
        assert_agrees(queue, Options { servers, capacity, lifo, preemptive }, &tasks);

        let plain = Queue::new(work()).servers(servers).capacity(capacity);
        let alike: Vec<_> = tasks.iter().map(|task| Task { priority: 0, patience: None, ..*task }).collect();
        assert_agrees(plain, Options { servers, capacity, lifo: false, preemptive: false }, &alike);
    }
}
