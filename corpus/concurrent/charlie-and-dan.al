-- Rules that match on contexts, from Hannah Earley, The ℵ Calculus (2020).
-- Charlie is on a lattice, and can set free what he carries. Dan can leave his things on the
-- lattice from wherever he is, even from inside Charlie, since the opaque `c` matches a hole too.
-- Charlie can set free a `()` as often as he likes, so the states never run out.
--
--   aleph explore charlie-and-dan.al -e '{Lattice| Charlie (Dan [Hat])}' \
--       --to '{Lattice| Charlie (); Free| (Dan); Lattice| [Hat]}'

{Lattice| Charlie x} = {Lattice| Charlie (); Free| x};
{c| Dan [Hat]} = {c| Dan; Lattice| [Hat]};

-- The states never run out, so a search can show only what is reached.
-- expect {Lattice| Charlie (Dan [Hat])} reaches {Lattice| Charlie (Dan); Lattice| [Hat]}
-- expect {Lattice| Charlie (Dan [Hat])} can always reach {Free| (Dan); Lattice| [Hat]}
