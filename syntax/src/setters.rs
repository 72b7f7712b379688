//! The setters of the toolkit's settings types.

/// For each `field: Type`, a public method of that name which takes the settings and a new value.
#[doc(hidden)]
#[macro_export]
macro_rules! setters {
    ($($(#[$attribute:meta])* $field:ident: $type:ty,)*) => {$(
        $(#[$attribute])*
        pub fn $field(self, $field: $type) -> Self {
            Self { $field, ..self }
        }
    )*};
}
