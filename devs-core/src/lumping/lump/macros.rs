/// Brings in the lumped model that `devs-lump-gen` wrote from `build.rs` under this name.
///
/// The base model's type must be in scope.
#[macro_export]
macro_rules! include_lumped {
    ($name:ident) => {
        ::core::include!(::core::concat!(
            ::core::env!("OUT_DIR"),
            "/",
            ::core::stringify!($name),
            ".rs"
        ));
    };
}

/// Without the feature `entity`, a lumped model is no entity.
#[cfg(not(feature = "entity"))]
#[doc(hidden)]
#[macro_export]
macro_rules! lumped_entity {
    ($($ignored:tt)*) => {};
}

/// Defines a lumped model from its tables. Generated source calls it, so it accepts for ever
/// all that it once did.
#[doc(hidden)]
#[macro_export]
macro_rules! lumped_model_v1 {
    (
        $(#[$doc:meta])* $vis:vis struct $name:ident: population of $base:ty = $table:path;
    ) => {
        $crate::lumped_model_v1!(@model $(#[$doc])* $vis $name [] [$base] [$crate::__private::Population<$base>] $table);
        $crate::lumped_entity!(population $name);

        #[allow(dead_code)]
        impl $name {
            /// A group of this many members.
            $vis fn new(members: usize) -> Self {
                Self(Self::machine().with_members(members))
            }
        }
    };
    (
        $(#[$doc:meta])* $vis:vis struct $name:ident $(<$job:ident: $bound:path>)?: $method:ident of $base:ty = $table:path;
    ) => {
        $crate::lumped_model_v1!(@model $(#[$doc])* $vis $name [$($job: $bound)?] [$base] [$crate::lumped_model_v1!(@$method $base)] $table);
        $crate::lumped_entity!(leaf $name $($job: $bound)?);

        #[allow(dead_code)]
        impl$(<$job: $bound>)? $name$(<$job>)? {
            /// The model in its initial state.
            $vis fn new() -> Self {
                Self(Self::machine())
            }
        }

        impl$(<$job: $bound>)? ::core::default::Default for $name$(<$job>)? {
            fn default() -> Self {
                Self::new()
            }
        }
    };
    (@phase $base:ty) => { $crate::__private::Phase };
    (@flow $base:ty) => { $crate::__private::Flow<$base> };
    (@delay $base:ty) => { $crate::__private::Delay<$base> };
    (@tree $base:ty) => { $crate::__private::jobs::ByTrees<$base> };
    (@shared $base:ty) => { $crate::__private::jobs::ByTrees<$base> };
    (@ranked $base:ty) => { $crate::__private::jobs::ByTrees<$base> };
    (@recurrent $base:ty) => { $crate::__private::signals::BySteps<$base> };
    (@behavior $name:ident [$($job:ident: $bound:path)?]) => {
        impl$(<$job: $bound>)? $crate::Behavior for $name$(<$job>)? {
            fn start(&mut self, cx: &mut $crate::Context<'_>) -> $crate::Next {
                $crate::Behavior::start(&mut self.0, cx)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn output(&self, out: &mut $crate::Outputs<Self>) {
                $crate::Behavior::output(&self.0, out);
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn internal(&mut self, cx: &mut $crate::Context<'_>) -> $crate::Next {
                $crate::Behavior::internal(&mut self.0, cx)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn external(&mut self, input: &$crate::Inputs<Self>, cx: &mut $crate::Context<'_>) -> $crate::Next {
                $crate::Behavior::external(&mut self.0, input, cx)
            }

            fn __lumping(&self, now: $crate::Time) -> ::core::option::Option<$crate::Lumping> {
                $crate::Behavior::__lumping(&self.0, now)
            }
        }
    };
    (@model $(#[$doc:meta])* $vis:vis $name:ident [$($job:ident: $bound:path)?] [$base:ty] [$rules:ty] $table:path) => {
        $(#[$doc])*
        #[derive($crate::Atomic)]
        #[devs(crate = $crate, like = $base)]
        $vis struct $name$(<$job: $bound = $crate::frame::Job>)?(
            #[devs(keep = $crate::__private::Machine::kept)] $crate::__private::Machine<$base, $rules>,
        );

        #[allow(dead_code)]
        impl$(<$job: $bound>)? $name$(<$job>)? {
            /// Says what to do on meeting something that was never observed.
            #[must_use]
            $vis fn on_unseen(self, unseen: $crate::lump::Unseen) -> Self {
                Self(self.0.on_unseen(unseen))
            }

            fn machine() -> $crate::__private::Machine<$base, $rules> {
                $crate::__private::Machine::of_static(&$table)
            }
        }

        $crate::lumped_model_v1!(@behavior $name [$($job: $bound)?]);

        impl$(<$job: $bound>)? ::core::clone::Clone for $name$(<$job>)? {
            fn clone(&self) -> Self {
                Self(::core::clone::Clone::clone(&self.0))
            }
        }

        impl$(<$job: $bound>)? ::core::fmt::Debug for $name$(<$job>)? {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_tuple(::core::stringify!($name)).field(&self.0).finish()
            }
        }

        impl$(<$job: $bound>)? $crate::__private::Serialize for $name$(<$job>)?
        where
            for<'a> $rules: $crate::__private::Serialize,
        {
            fn serialize<S: $crate::__private::Serializer>(&self, serializer: S) -> ::core::result::Result<S::Ok, S::Error> {
                self.0.save(serializer)
            }
        }

        impl<'de, $($job: $bound)?> $crate::__private::Deserialize<'de> for $name$(<$job>)?
        where
            for<'a> $rules: $crate::__private::Deserialize<'de>,
        {
            fn deserialize<D: $crate::__private::Deserializer<'de>>(deserializer: D) -> ::core::result::Result<Self, D::Error> {
                Self::machine().restore(&$table, deserializer).map(Self)
            }
        }
    };
}

/// Defines the function that adds the modeller's code to a lumped model, and has it note its own text.
/// Generated source calls it, so it accepts for ever all that it once did.
#[doc(hidden)]
#[macro_export]
macro_rules! lumped_code_v1 {
    ($(#[$attribute:meta])* fn $name:ident($hooks:ident: $given:ty $(,)?) -> $result:ty { $($body:tt)* }) => {
        $(#[$attribute])*
        fn $name($hooks: $given) -> $result {
            let hooks = { $($body)* };
            hooks.written_as(::core::stringify!($($body)*))
        }
    };
}

/// Defines an enum for the texts in a column of a program's files. It is stored as those texts, by which
/// the tables know it. Generated source calls it, so it accepts for ever all that it once did.
#[doc(hidden)]
#[macro_export]
macro_rules! lumped_labels_v1 {
    ($(#[$doc:meta])* $vis:vis enum $name:ident { $($variant:ident = $text:literal),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(dead_code, missing_docs, non_camel_case_types, clippy::all, clippy::pedantic)]
        $vis enum $name { $($variant),* }

        #[allow(dead_code)]
        impl $name {
            /// All values, in the order of their texts.
            $vis const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The value as the files spell it.
            #[inline]
            $vis const fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $text),* }
            }
        }

        impl ::core::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                Self::ALL.iter().copied().find(|value| value.as_str() == text).ok_or_else(|| {
                    let name = ::core::stringify!($name);
                    $crate::Error::new($crate::ErrorKind::Unseen, ::core::format_args!("{text:?} is no `{name}` of the sample"))
                })
            }
        }

        impl $crate::__private::Serialize for $name {
            #[inline]
            fn serialize<S: $crate::__private::Serializer>(&self, serializer: S) -> ::core::result::Result<S::Ok, S::Error> {
                match self { $(Self::$variant => serializer.serialize_str($text)),* }
            }
        }

        impl<'de> $crate::__private::Deserialize<'de> for $name {
            fn deserialize<D: $crate::__private::Deserializer<'de>>(deserializer: D) -> ::core::result::Result<Self, D::Error> {
                let text: ::std::string::String = $crate::__private::Deserialize::deserialize(deserializer)?;
                text.parse().map_err($crate::__private::v4::serde::de::Error::custom)
            }
        }
    };
}

/// Defines a generator from its tables, as [`lumped_model_v1`] defines other models.
#[doc(hidden)]
#[macro_export]
macro_rules! lumped_generator_v1 {
    ($(#[$doc:meta])* $vis:vis struct $name:ident<$factory:ident> of $base:ty = $table:path;) => {
        $(#[$doc])*
        #[derive($crate::Atomic, ::core::clone::Clone, ::core::fmt::Debug)]
        #[devs(crate = $crate, like = $base)]
        $vis struct $name<$factory: $crate::frame::Factory = $crate::frame::Jobs>(
            $crate::__private::Arriving<$factory>,
        );

        #[allow(dead_code)]
        impl $name {
            /// A generator of plain jobs.
            $vis fn new() -> Self {
                Self($crate::__private::Arriving::new(&$table, ::core::default::Default::default()))
            }

            /// Sends what `factory` makes in place of plain jobs.
            $vis fn making<$factory: $crate::frame::Factory>(self, factory: $factory) -> $name<$factory> {
                $name($crate::__private::Arriving::new(&$table, factory))
            }
        }

        impl ::core::default::Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<$factory: $crate::frame::Factory> $crate::Behavior for $name<$factory> {
            fn start(&mut self, cx: &mut $crate::Context<'_>) -> $crate::Next {
                self.0.advance(&$table, cx)
            }

            fn output(&self, out: &mut $crate::Outputs<Self>) {
                self.0.output(&$table, out);
            }

            fn internal(&mut self, cx: &mut $crate::Context<'_>) -> $crate::Next {
                self.0.advance(&$table, cx)
            }
        }

        impl<$factory: $crate::frame::Factory> $crate::__private::Serialize for $name<$factory>
        where
            $crate::__private::Arriving<$factory>: $crate::__private::Serialize,
        {
            fn serialize<S: $crate::__private::Serializer>(&self, serializer: S) -> ::core::result::Result<S::Ok, S::Error> {
                $crate::__private::Serialize::serialize(&self.0, serializer)
            }
        }

        impl<'de, $factory: $crate::frame::Factory> $crate::__private::Deserialize<'de> for $name<$factory>
        where
            $crate::__private::Arriving<$factory>: $crate::__private::Deserialize<'de>,
        {
            fn deserialize<D: $crate::__private::Deserializer<'de>>(deserializer: D) -> ::core::result::Result<Self, D::Error> {
                $crate::__private::Arriving::restore(&$table, deserializer).map(Self)
            }
        }
    };
}

/// Defines the lumped model of a study, as [`lumped_model_v1`] defines others.
#[doc(hidden)]
#[macro_export]
macro_rules! lumped_study_v1 {
    (
        $(#[$doc:meta])* $vis:vis struct $name:ident($($argument:ident = $parameter:literal),* $(,)?) of $base:ty;
        chart = $chart:path;
        anchors = [$($method:ident($($tables:expr),*)),* $(,)?];
    ) => {
        $(#[$doc])*
        #[derive($crate::Atomic, ::core::clone::Clone, ::core::fmt::Debug)]
        #[devs(crate = $crate, like = $base)]
        $vis struct $name($crate::lump::Lumped<$base>);

        #[allow(dead_code)]
        impl $name {
            /// The model at these values of the parameters, or an error if its record does not cover them.
            $vis fn new($($argument: impl ::core::convert::Into<$crate::parameters::Value>),*) -> $crate::Result<Self> {
                let values: [(&str, $crate::parameters::Value); _] = [$(($parameter, $argument.into())),*];
                Self::surrogate()?.at(values).map(Self)
            }

            /// The models at all values, for an experiment, with the record of where they are valid.
            $vis fn surrogate() -> $crate::Result<$crate::lump::Surrogate<$base>> {
                use $crate::__private::study::{AnchorModel, chart_from_text};
                static ONCE: ::std::sync::OnceLock<$crate::Result<$crate::lump::Surrogate<$base>>> = ::std::sync::OnceLock::new();
                let make = || $crate::lump::Surrogate::__new(
                    chart_from_text($chart)?,
                    ::std::vec![$(AnchorModel::new(|| ::core::result::Result::Ok($crate::lumped_study_v1!(@$method $($tables),*)))),*],
                );
                ::core::clone::Clone::clone(ONCE.get_or_init(make))
            }
        }

        $crate::lumped_model_v1!(@behavior $name []);
    };
    (@Tree $tables:expr) => { $crate::lumped_study_v1!(@new Tree Jobs($tables)) };
    (@Shared $tables:expr) => { $crate::lumped_study_v1!(@new Shared Jobs($tables)) };
    (@Ranked $tables:expr) => { $crate::lumped_study_v1!(@new Ranked Jobs($tables)) };
    (@Recurrent $tables:expr) => { $crate::lumped_study_v1!(@new Recurrent Signals($tables)) };
    (@new $method:ident $($tables:tt)*) => {
        $crate::lump::Lumped::__new($crate::__private::AnyTables::$($tables)*, $crate::lump::Method::$method)
    };
    (@$method:ident $tables:expr) => { $crate::lumped_study_v1!(@new $method Passage($tables)) };
    (@$method:ident $tables:expr, $members:expr) => { $crate::lumped_study_v1!(@new $method Automaton($tables, $members)) };
}
