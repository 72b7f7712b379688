//! A query, a term, a body or a bag: each prints as text that reads back the same.

#![no_main]

use aleph_fuzz::accepted;
use aleph_syntax::{Bag, BagEntry, Query, Term};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = str::from_utf8(bytes) else { return };
    if let Some(query) = accepted(Query::parse(text)) {
        assert!(query.start.is_ground());
        assert_eq!(Query::parse(&query.to_string()).unwrap(), query);
    }
    // One text serves every reader.
    let text = text.strip_prefix(['|', '>', '<']).unwrap_or(text);
    if let Some(term) = accepted(text.parse::<Term>()) {
        assert_eq!(term.to_string().parse::<Term>().unwrap(), term);
    }
    if let Some(body) = accepted(Term::parse_body(text)) {
        assert_eq!(Term::parse_body(&body.show().body().to_string()).unwrap(), body);
        assert!(body.show().result().brief().to_string().chars().count() <= 201);
    }
    if let Some(bag) = accepted(Bag::parse(text)) {
        let entries: Vec<_> = bag.entries.iter().map(printed).collect();
        assert_eq!(Bag::parse(&format!("{{ {}}}", entries.join("; "))).unwrap(), bag);
    }
});

fn printed(BagEntry { count, context, body, .. }: &BagEntry) -> String {
    format!("{count} * {}| {}", context.show().hashed(), body.show().body())
}
