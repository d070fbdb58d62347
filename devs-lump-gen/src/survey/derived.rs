//! Features that no one field tells: remainders, relations between two fields, and how recently a value came.

use devs_core::__private::jobs::{Derivation, LastUse, MAX_RELATIONS, Recency};
use devs_core::__private::trace::Sort;
use devs_core::__private::v2::{Node, Values, Variable};
use devs_core::Time;
use rustc_hash::FxHashSet;

use super::cart::{self, Binned, Limits, cuts_of};
use super::columns::{Column, Columns, Origin, categories};
use super::screening::{Case, Selection};
use super::{Coded, Feature, Known};
use crate::evidence::Evidence;
use crate::parallel;
use crate::thresholds::derived::*;
use crate::thresholds::survey::{FEWEST_JOBS, MOST_DISCRETE};

/// A field that varies, and is neither a serial number nor a time stamp.
pub(super) struct Plain<'a> {
    pub(super) path: &'a str,
    pub(super) sort: Sort,
    pub(super) values: &'a [f64],
    pub(super) distinct: usize,
    pub(super) range: [f64; 2],
}

pub(super) fn plain_fields<'a>(
    evidence: &'a Evidence,
    columns: &Columns,
    rows: usize,
) -> Vec<Plain<'a>> {
    let is_plain = |path: &String| {
        !columns.stamps.contains(path) && !columns.serials.contains(path) && !path.starts_with('#')
    };
    let plain = |(path, (sort, values)): (&'a String, &'a (Sort, Vec<f64>))| {
        let present = || values[..rows].iter().copied().filter(|value| !value.is_nan());
        let distinct =
            present().map(|value| value.to_bits().rotate_left(32)).collect::<FxHashSet<_>>().len();
        let range = present().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], it| {
            [low.min(it), high.max(it)]
        });
        Plain { path, sort: *sort, values: &values[..rows], distinct, range }
    };
    let all = evidence.fields.columns.iter().filter(|(path, _)| is_plain(path)).map(plain);
    all.filter(|field| field.distinct > 1).take(MOST_FIELDS).collect()
}

/// The value of a feature that is worked out from these fields, for each job.
pub(super) fn values(origin: &Origin, [first, second]: [&Plain<'_>; 2]) -> Vec<f64> {
    let derive = |(a, b): (&f64, &f64)| {
        Derivation::of(origin.source()).map_or(*a, |(derivation, _)| derivation.apply(*a, *b))
    };
    first.values.iter().zip(second.values).map(derive).collect()
}

fn column(origin: &Origin, fields: [&Plain<'_>; 2]) -> Column {
    let values = values(origin, fields);
    let distinct = categories(&values).map(|(distinct, _)| distinct);
    Column::of_numbers(origin.clone(), values, distinct.as_deref())
}

/// The divisors that may group the values of a field.
pub(super) fn divisors(field: &Plain<'_>) -> impl Iterator<Item = u32> {
    let most =
        if field.sort == Sort::Whole { (field.range[1] - field.range[0] + 1.0) / 2.0 } else { 0.0 };
    (2..=MOST_MODULUS)
        .chain((7..32).map(|power| 1 << power))
        .chain([100, 1_000])
        .filter(move |it| f64::from(*it) <= most)
}

/// For each field the best remainder, and for each pair the best relations, if they tell anything by themselves
/// or beside the most telling of the `plain` columns.
pub(super) fn relations(fields: &[Plain<'_>], plain: &[Column], cases: &[Case]) -> Vec<Column> {
    let mut families: Vec<([&Plain<'_>; 2], Vec<Origin>)> = Vec::new();
    for (index, first) in fields.iter().enumerate() {
        let path = || first.path.to_owned();
        let moduli = divisors(first)
            .filter(|it| *it as usize <= MOST_DISCRETE && first.distinct > MOST_DISCRETE);
        families
            .push(([first; 2], moduli.map(|modulus| Origin::Remainder(path(), modulus)).collect()));
        for second in fields[index + 1..].iter().filter(|second| are_alike(first, second)) {
            let blocks =
                [1].into_iter().chain(divisors(first)).filter(|_| first.sort != Sort::Real);
            families.push((
                [first, second],
                blocks.map(|size| Origin::Same(path(), second.path.to_owned(), size)).collect(),
            ));
            let difference = (first.sort != Sort::Label)
                .then(|| Origin::Difference(path(), second.path.to_owned()));
            families.push(([first, second], difference.into_iter().collect()));
        }
    }
    let cases = &cases[..cases.len().min(MOST_CASES)];
    let rows = cases.last().map_or(0, |case| case.row as usize + 1);
    let best = |(fields, origins): &([&Plain<'_>; 2], Vec<Origin>)| {
        // A few popular values would make any remainder seem to matter, so each value counts once for one.
        let (mut seen, is_remainder) =
            (FxHashSet::default(), matches!(origins.first()?, Origin::Remainder(..)));
        let is_new = |case: &Case| {
            !is_remainder
                || seen.insert(fields[0].values[case.row as usize].to_bits().rotate_left(32))
        };
        let cases: Vec<Case> = cases.iter().copied().filter(is_new).collect();
        let screens = [
            Selection::for_exit(&cases),
            Selection::for_time(&cases).up_to(1, plain),
            Selection::for_time(&cases),
        ];
        let [first, second] = fields.map(|field| Plain { values: &field.values[..rows], ..*field });
        let worths: Vec<_> = origins
            .iter()
            .map(|origin| {
                let column = column(origin, [&first, &second]);
                screens.each_ref().map(|screen| screen.worth(&column).unwrap_or(0.0))
            })
            .collect();
        // A multiple of the right divisor tells as much, so the first of the best is taken.
        let first_best = |target: usize| {
            let most = worths.iter().map(|worth| worth[target]).fold(0.0, f64::max);
            worths.iter().position(|worth| most > 0.0 && worth[target] >= NEARLY_BEST * most)
        };
        (0..screens.len()).find_map(first_best).map(|index| column(&origins[index], *fields))
    };
    parallel::map(&families, best).into_iter().flatten().take(MAX_RELATIONS).collect()
}

/// Whether two fields seem to be of one scale, as a source and a destination are.
fn are_alike(first: &Plain<'_>, second: &Plain<'_>) -> bool {
    let ([low, high], [least, most]) = (first.range, second.range);
    first.sort == second.sort
        && high.min(most) - low.max(least) >= (high.max(most) - low.min(least)) / 2.0
}

/// What [`remembered`] finds.
pub(super) struct Memory {
    pub(super) features: Vec<Coded>,
    /// For each row, how much slower it was than all that it tells would have it.
    pub(super) residuals: Vec<f32>,
}

/// The fields whose recency decides the exit or the time, as with a cache or a changeover. Only observed jobs
/// can tell, since a copy has another past. A key that matters only by its recency is no longer a candidate.
pub(super) fn remembered(
    fields: &[Plain<'_>],
    columns: &mut Columns,
    (cases, arrivals): (&[Case], &[Time]),
) -> Memory {
    let rows = arrivals.len();
    let keys: Vec<_> = fields
        .iter()
        .filter(|field| field.sort != Sort::Real && 2 * field.distinct < rows + rows / 2)
        .collect();
    let (recencies, cuts): (Vec<Column>, Vec<_>) =
        parallel::map(&keys, |field| past_of(field, (cases, arrivals))).into_iter().unzip();
    let all: Vec<&Column> = columns.candidates.iter().chain(&recencies).collect();
    let [of_exit, of_time] =
        [Selection::for_exit(cases), Selection::for_time(cases)].map(|screen| screen.among(&all));
    let chosen: Vec<Origin> = of_exit
        .columns
        .iter()
        .chain(&of_time.columns)
        .map(|index| all[*index].origin.clone())
        .collect();
    let mut features = Vec::new();
    for ((field, cuts), column) in keys.into_iter().zip(cuts).zip(recencies) {
        let Some(place) = chosen.iter().position(|origin| *origin == column.origin) else {
            continue;
        };
        let plain = Origin::Field(field.path.to_owned());
        columns.candidates.retain(|other| {
            other.origin != plain || other.is_discrete() || chosen[..place].contains(&plain)
        });
        let feature = Feature { origin: column.origin, known: Known::Other(Values::Any) };
        features.push(Coded { feature, values: field.values.to_vec(), cuts, names_classes: false });
    }
    Memory { features, residuals: of_time.residuals(rows) }
}

/// A base forgets a key after so many others, or after a time. At one rate the two are much alike, and the
/// true one parts the jobs more sharply. Gives its column, and where a tree may cut it.
fn past_of(field: &Plain<'_>, (cases, arrivals): (&[Case], &[Time])) -> (Column, Vec<f64>) {
    let (mut stack, mut uses) = (Recency::default(), LastUse::default());
    let past = |(value, now): (&f64, &Time)| {
        (f64::from(stack.touch(value.to_bits())), uses.touch(value.to_bits(), *now))
    };
    let both: [Vec<f64>; 2] =
        field.values.iter().zip(arrivals).map(past).collect::<(_, _)>().into();
    let cuts = both.clone().map(|values| cuts_of(values, PAST_CUTS));
    let mut data = Binned::new(vec![Variable::Field(0), Variable::Field(1)], cuts.to_vec());
    cases.iter().for_each(|case| data.push(both.iter().map(|values| values[case.row as usize])));
    let targets: Vec<_> =
        cases.iter().map(|case| [(0, case.slowness), (1 + case.exit, 1.0)]).collect();
    let (limits, mut nodes) = (
        Limits { leaves: 2, least_items: FEWEST_JOBS, least_distance: 0.0, sample: usize::MAX },
        Vec::new(),
    );
    cart::grow(
        (&data, &[0, 1]),
        ((0..cases.len() as u32).collect(), &targets),
        limits,
        &mut nodes,
        |_, _| Node::OfKind(0),
    );
    let (own, sharpest) = match nodes[0] {
        Node::Above(Variable::Field(own), cut, _) => (usize::from(own), Some(cut)),
        _ => (0, None),
    };
    // Screening needs few bins, with an edge where the jobs part.
    let mut edges = cuts_of(both[own].clone(), MOST_DISCRETE / 2);
    edges.extend(sharpest);
    edges.sort_by(f64::total_cmp);
    let bins =
        both[own].iter().map(|value| edges.partition_point(|edge| value > edge) as u16).collect();
    let origin = [Origin::Recency, Origin::Elapsed][own](field.path.to_owned());
    (Column::of_labels(origin, vec![String::new(); edges.len() + 1], bins), cuts[own].clone())
}
