/// Makes a generated lumped model an entity: a leaf, with a `count` if it is a population.
#[doc(hidden)]
#[macro_export]
macro_rules! lumped_entity {
    (population $name:ident) => {
        impl $crate::entity::Entity for $name {
            fn __describe() -> $crate::Result<$crate::entity::Item> {
                ::core::result::Result::Ok($crate::__private::entity::population::<Self>())
            }

            fn __build(reader: &mut $crate::__private::entity::Reader<'_>) -> $crate::Result<Self> {
                reader.count().map(Self::new)
            }

            fn __record(&self, writer: &mut $crate::__private::entity::Writer) -> $crate::Result<()> {
                writer.count(self.0.member_count());
                ::core::result::Result::Ok(())
            }
        }
    };
    (leaf $name:ident $($job:ident: $bound:path)?) => {
        impl$(<$job: $bound>)? $crate::entity::Entity for $name$(<$job>)? {
            fn __describe() -> $crate::Result<$crate::entity::Item> {
                ::core::result::Result::Ok($crate::__private::entity::entity::<Self>())
            }

            fn __build(_: &mut $crate::__private::entity::Reader<'_>) -> $crate::Result<Self> {
                ::core::result::Result::Ok(Self::new())
            }

            fn __record(&self, _: &mut $crate::__private::entity::Writer) -> $crate::Result<()> {
                ::core::result::Result::Ok(())
            }
        }
    };
}
