use devs_core::ErrorKind;
use devs_core::lump::{Observable, Observer};
use devs_core::prelude::*;
use devs_lump_gen::Method;

use crate::parts::*;

/// The first one's beep pokes the second.
#[derive(Coupled, Clone)]
#[devs(like = Device, unfed(second.reset))]
#[couple(self.poke -> first.poke, self.reset -> first.reset, second.beep -> self.beep)]
#[couple(first.beep -> map(|_| 0) -> second.poke)]
struct Chain {
    first: Device,
    second: Device,
}

#[derive(Alternatives, Clone)]
enum Either {
    One(Device),
    Two(Chain),
}

#[derive(Coupled, Clone)]
#[devs(like = Device)]
#[couple(self.poke -> [plain.poke, boxed.poke, optional.poke, either.poke, group.poke])]
#[couple(self.reset -> [plain.reset, boxed.reset, optional.reset, either.reset, group.reset])]
#[couple([plain.beep, boxed.beep, optional.beep, either.beep, group.beep] -> self.beep)]
struct Nest {
    plain: Device,
    boxed: Box<Device>,
    optional: Option<Device>,
    either: Either,
    group: Broadcast<Either>,
}

/// Beeps `delay` after the latest poke.
fn echo(delay: f64) -> Device {
    Device::new(move |_, event, _| match event {
        Event::Poke(_) => Next::after(delay),
        _ => Next::never(),
    })
}

fn nest() -> Nest {
    let chain = |first, second| Either::Two(Chain { first: echo(first), second: echo(second) });
    Nest {
        plain: echo(1.0),
        boxed: Box::new(echo(2.0)),
        optional: Some(echo(3.0)),
        either: chain(4.0, 5.0),
        group: Broadcast::new([Either::One(echo(6.0)), chain(7.0, 8.0)]),
    }
}

/// When the lumped twin of the component at `path` answers a poke at time 0.
fn answers<T: Observable + Like<Device>>(path: &str) -> Vec<f64> {
    let sim = scripted(nest(), &pokes((0..40).map(|round| 20 * round)));
    let fitted = by(Method::Phase).observe::<T>(sim, path, 800).fit().unwrap();
    beep_times(fitted.model::<Device>().unwrap(), &pokes([0]), 100.0)
}

#[test]
fn an_atomic_model_is_observed_wherever_it_is() {
    let delays = [
        ("plain", 1.0),
        ("boxed", 2.0),
        ("optional", 3.0),
        ("either.first", 4.0),
        ("either.second", 5.0),
        ("group[0]", 6.0),
        ("group[1].first", 7.0),
        ("group[1].second", 8.0),
    ];
    for (path, delay) in delays {
        assert_eq!(answers::<Device>(path), [delay], "{path}");
    }
}

#[test]
fn a_coupled_model_is_observed_wherever_it_is() {
    assert_eq!(answers::<Chain>("either"), [9.0]);
    assert_eq!(answers::<Chain>("group[1]"), [15.0]);
    assert_eq!(answers::<Broadcast<Either>>("group"), [6.0, 15.0]);
    assert_eq!(answers::<Nest>(""), [1.0, 2.0, 3.0, 6.0, 9.0, 15.0]);
}

#[test]
fn a_wrapper_may_be_observed_under_its_own_type() {
    assert_eq!(answers::<Box<Device>>("boxed"), [2.0]);
    assert_eq!(answers::<Option<Device>>("optional"), [3.0]);
    assert_eq!(answers::<Either>("either"), [9.0]);
}

#[test]
fn a_wrong_path_or_type_is_refused() {
    let fit = |nest, path| by(Method::Phase).observe::<Device>(scripted(nest, &[]), path, 9).fit();
    assert_refused(fit(nest(), "plane"), ErrorKind::Structure, &["plane", "plain, boxed"]);
    assert_refused(fit(nest(), "group[2]"), ErrorKind::Structure, &["group[2]", "2 members"]);
    assert_refused(fit(nest(), "either"), ErrorKind::Structure, &["`Chain`, not a `Device`"]);
    let empty = Nest { optional: None, ..nest() };
    assert_refused(fit(empty, "optional"), ErrorKind::Structure, &["`optional`"]);
}

#[test]
fn the_observer_changes_no_result_even_with_confluent_random_transitions() {
    let dice = Device::new(|device, _, cx| {
        device.phase = cx.sample(devs_core::rand_distr::Uniform::new(1, 4).unwrap());
        device.word = Some(device.phase.into());
        Next::after(device.phase)
    });
    let chain = Chain { first: dice.clone(), second: dice };
    let nest = Nest { either: Either::Two(chain), ..nest() };
    let (folder, script) = (tempfile::tempdir().unwrap(), random_script(1, 300));
    let observer = Observer::<Chain>::new("either", folder.path().join("chain.trace"));
    let watched = beeps(&mut scripted(nest.clone(), &script).watch(observer).unwrap(), 900.0);
    assert!(watched.len() > 500);
    assert_eq!(watched, beeps(&mut scripted(nest, &script), 900.0));
}
