//! A fitted model as a file, and knowing whether it is still current.

use std::fs;

use devs_core::__private::{read_lump, write_lump};
use devs_core::ErrorKind;
use devs_lump_gen::{Fitted, Lump, Method, code};

use crate::orders::*;
use crate::parts::*;

fn small(sorter: Sorter) -> Lump {
    lump_of(sorter, 0.3).explore(2_000)
}

/// As `Sorter::queueing`, with this factor on each size, and losing orders that would wait longer.
fn queue(factor: f64, longest_wait: f64) -> Sorter {
    Sorter::new(move |order, clocks, cx| {
        let now = cx.now().as_f64();
        (clocks[0] - now <= longest_wait).then(|| {
            clocks[0] = clocks[0].max(now) + factor * order.size;
            (clocks[0], true)
        })
    })
}

#[test]
fn a_kept_model_is_stale_exactly_when_the_base_or_a_setting_changes() {
    let folder = tempfile::tempdir().unwrap();
    let [source, data, named] =
        ["twin.rs", "twin.lump", "named.txt"].map(|it| folder.path().join(it));
    fs::write(&named, "one").unwrap();
    let lump = |sorter| small(sorter).depends_on(&named);
    let fitted = lump(Sorter::queueing()).fit().unwrap();
    fitted.write(&source).and(fitted.save(&data)).unwrap();
    for file in [&source, &data] {
        // Other code with the same behaviour.
        lump(queue(1.0, f64::MAX)).verify(file).unwrap();
        // The second never comes into play at the observed load.
        let others = [
            lump(queue(1.000_001, f64::MAX)),
            lump(queue(1.0, 12.0)),
            lump(Sorter::queueing()).tolerance(0.1),
        ];
        for other in others {
            assert_refused(other.verify(file), ErrorKind::Mismatch, &["twin.", "stale"]);
        }
    }
    let [unlimited, limited] =
        [f64::MAX, 12.0].map(|wait| run(depot(0.3, order, queue(1.0, wait)), 20_000.0).0.len());
    assert_eq!(unlimited, limited);
    let whole = fs::read_to_string(&source).unwrap();
    for end in [whole.find("\n}\n").unwrap() + 3, whole.len() - 3] {
        fs::write(&source, &whole[..end]).unwrap();
        assert_refused(
            lump(Sorter::queueing()).verify(&source),
            ErrorKind::Format,
            &["twin.rs", "cut short"],
        );
    }
    fs::write(&named, "two").unwrap();
    assert_refused(lump(Sorter::queueing()).verify(&data), ErrorKind::Mismatch, &["stale"]);
    assert_refused(lump(Sorter::queueing()).verify(&named), ErrorKind::Format, &["named.txt"]);
}

#[test]
fn an_automaton_is_stale_when_only_its_states_change() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("twin.lump");
    let lump = |method, kept| in_shop(by(method), 0.5, Station::single().keeping(kept), 2_000);
    for (method, is_stale) in [(Method::Phase, true), (Method::Flow, false)] {
        lump(method, 3).fit().unwrap().save(&file).unwrap();
        lump(method, 3).verify(&file).unwrap();
        assert_eq!(lump(method, 4).verify(&file).is_err(), is_stale);
    }
}

#[test]
fn a_loaded_model_needs_the_closures_that_it_was_fitted_with() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("twin.lump");
    let by_thirds = |lump: Lump| lump.feature("third", code!(|order: &Order| order.id % 3));
    let fitted =
        by_thirds(small(Sorter::delaying(|_| 1.0, |order| order.id % 3 == 0))).fit().unwrap();
    fitted.save(&file).unwrap();
    let bare = Fitted::load(&file).unwrap();
    assert!(bare.source().unwrap() == fitted.source().unwrap());
    assert_refused(bare.model::<Sorter>().map(drop), ErrorKind::Setting, &["closures", "`load`"]);
    let other = Lump::new("Twin").feature("third", code!(|order: &Order| order.id % 4));
    assert_refused(other.load(&file), ErrorKind::Mismatch, &["other closures", "order.id % 3"]);
    let loaded = by_thirds(Lump::new("Twin")).load(&file).unwrap();
    let (left, _) = run(depot(0.3, order, loaded.model::<Sorter>().unwrap()), 1_000.0);
    assert!(left.len() > 200 && left.iter().all(|it| it.went_left == (it.order.id % 3 == 0)));
    assert_refused(loaded.model::<Station>().map(drop), ErrorKind::Mismatch, &["cannot stand in"]);
}

#[test]
fn a_damaged_file_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("twin.lump");
    in_shop(by(Method::Flow), 0.5, Station::single(), 200).fit().unwrap().save(&file).unwrap();
    let (whole, text) = (fs::read(&file).unwrap(), read_lump(&file).unwrap());
    for place in (0..whole.len()).step_by(7) {
        let mut flipped = whole.clone();
        flipped[place] ^= 0x10;
        for bytes in [&flipped[..], &whole[..place]] {
            fs::write(&file, bytes).unwrap();
            assert_says(Fitted::load(&file).unwrap_err(), &["twin.lump"]);
        }
    }
    // With sound checksums, as another program might write it.
    for (from, to) in [
        ("tables:Sojourn", "tables:Jobs"),
        ("method:flow", "method:tree"),
        ("name:\"Twin\"", "name:\"A; fn b\""),
        ("port:0", "port:9"),
    ] {
        assert!(text.contains(from), "{from} is not in {text}");
        write_lump(&file, &text.replacen(from, to, 1)).unwrap();
        assert_refused(Fitted::load(&file), ErrorKind::Format, &["twin.lump", "corrupt"]);
    }
}

#[test]
fn any_number_of_threads_gives_the_same_file_also_for_a_base_that_is_not_send() {
    let folder = tempfile::tempdir().unwrap();
    let bytes = |threads: usize, is_send: bool| {
        let (pool, file) = (
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(),
            folder.path().join("twin.lump"),
        );
        pool.install(|| {
            let lump = if is_send {
                in_shop(Lump::new("Twin"), 0.6, Station::single(), 3_000).explore(20_000)
            } else {
                small(Sorter::queueing())
            };
            let fitted = lump.fit().unwrap();
            assert_says(fitted.report(), &["tried against the base"]);
            fitted.save(&file).unwrap();
        });
        fs::read(file).unwrap()
    };
    for is_send in [true, false] {
        assert!(bytes(1, is_send) == bytes(5, is_send));
    }
}

#[test]
fn a_change_that_shows_only_in_a_long_queue_makes_a_model_stale() {
    use crate::orders::{Sorter, depot, order};
    // The backlog stays below 12 as observed.
    let lump = |slows_above: f64| {
        let server = Sorter::new(move |order, clocks, cx| {
            let backlog = (clocks[0] - cx.now().as_f64()).max(0.0);
            clocks[0] = cx.now().as_f64()
                + backlog
                + order.size * if backlog > slows_above { 1.5 } else { 1.0 };
            Some((clocks[0], true))
        });
        let observed = crate::parts::seeded(depot(0.4, order, server), 0);
        devs_lump_gen::Lump::new("Twin").explore(2_000).observe::<Sorter>(observed, "sorter", 2_500)
    };
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("server.lump");
    lump(f64::INFINITY).fit().unwrap().save(&file).unwrap();
    lump(f64::INFINITY).verify(&file).unwrap();
    assert_eq!(lump(30.0).verify(&file).unwrap_err().kind(), devs_core::ErrorKind::Mismatch);
}
