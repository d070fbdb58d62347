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

/// Defines a lumped model from its tables. Generated source calls it, so what it accepts never
/// changes.
#[doc(hidden)]
#[macro_export]
macro_rules! lumped_model_v1 {
    (
        $(#[$doc:meta])* $vis:vis struct $name:ident $(<$job:ident>)?: population of $base:ty = $table:path;
    ) => {
        $crate::lumped_model_v1!(@model $(#[$doc])* $vis $name [$($job)?] [$base] [$crate::__private::Population<$base>] $table);

        #[allow(dead_code)]
        impl $name {
            /// A group of this many members.
            $vis fn new(members: usize) -> Self {
                Self(Self::machine().with_members(members))
            }
        }
    };
    (
        $(#[$doc:meta])* $vis:vis struct $name:ident $(<$job:ident>)?: $method:ident of $base:ty = $table:path;
    ) => {
        $crate::lumped_model_v1!(@model $(#[$doc])* $vis $name [$($job)?] [$base] [$crate::lumped_model_v1!(@$method $base)] $table);

        #[allow(dead_code)]
        impl$(<$job: $crate::Message>)? $name$(<$job>)? {
            /// The model in its initial state.
            $vis fn new() -> Self {
                Self(Self::machine())
            }
        }

        impl$(<$job: $crate::Message>)? ::core::default::Default for $name$(<$job>)? {
            fn default() -> Self {
                Self::new()
            }
        }
    };
    (@phase $base:ty) => { $crate::__private::Phase };
    (@flow $base:ty) => { $crate::__private::Flow<$base> };
    (@delay $base:ty) => { $crate::__private::Delay<$base> };
    (@model $(#[$doc:meta])* $vis:vis $name:ident [$($job:ident)?] [$base:ty] [$rules:ty] $table:path) => {
        $(#[$doc])*
        #[derive($crate::Atomic)]
        #[devs(crate = $crate, like = $base)]
        $vis struct $name$(<$job: $crate::Message>)?(
            #[devs(keep = $crate::__private::Machine::kept)] $crate::__private::Machine<$base, $rules>,
        );

        #[allow(dead_code)]
        impl$(<$job: $crate::Message>)? $name$(<$job>)? {
            /// Says what to do on meeting something that was never observed.
            #[must_use]
            $vis fn on_unseen(self, unseen: $crate::lump::Unseen) -> Self {
                Self(self.0.on_unseen(unseen))
            }

            fn machine() -> $crate::__private::Machine<$base, $rules> {
                $crate::__private::Machine::of_static(&$table)
            }
        }

        impl$(<$job: $crate::Message>)? $crate::Behavior for $name$(<$job>)? {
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

        impl$(<$job: $crate::Message>)? ::core::clone::Clone for $name$(<$job>)? {
            fn clone(&self) -> Self {
                Self(::core::clone::Clone::clone(&self.0))
            }
        }

        impl$(<$job: $crate::Message>)? ::core::fmt::Debug for $name$(<$job>)? {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_tuple(::core::stringify!($name)).field(&self.0).finish()
            }
        }

        impl$(<$job: $crate::Message>)? $crate::__private::Serialize for $name$(<$job>)?
        where
            for<'a> $rules: $crate::__private::Serialize,
        {
            fn serialize<S: $crate::__private::Serializer>(&self, serializer: S) -> ::core::result::Result<S::Ok, S::Error> {
                self.0.save(serializer)
            }
        }

        impl<'de, $($job: $crate::Message)?> $crate::__private::Deserialize<'de> for $name$(<$job>)?
        where
            for<'a> $rules: $crate::__private::Deserialize<'de>,
        {
            fn deserialize<D: $crate::__private::Deserializer<'de>>(deserializer: D) -> ::core::result::Result<Self, D::Error> {
                Self::machine().restore(deserializer).map(Self)
            }
        }
    };
}
