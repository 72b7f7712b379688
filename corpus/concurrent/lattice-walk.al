-- An effect as a primitive, from Hannah Earley, The ℵ Calculus (2020).
-- Charlie hands a continuation to Walk, which moves it and swaps the destination for the origin.
-- The paper has no rule from Charlie' to Charlie''; the one here may fire at any point of the walk.
--
--   aleph explore lattice-walk.al -e '{(Latt [0 0])| Charlie [2 1] Parcel}'

! Charlie to x; ! Charlie''' from x;
! Charlie' x; ! Charlie'' x;

{(Latt here)| Charlie to x} = {(Latt here)| Walk to (Charlie' x)};

magic "lattice.walk" {(Latt here)| Walk to c} = {(Latt there)| Walk' from c};

Charlie' x = Charlie'' x;

{(Latt here)| Walk' from (Charlie'' x)} = {(Latt here)| Charlie''' from x};

-- expect {(Latt [0 0])| Charlie [2 1] Parcel}
--   reaches exactly {(Latt [2 1])| Charlie''' [0 0] Parcel}
-- expect {(Latt [0 0])| Charlie [2 1] Parcel}
--   never reaches {(Latt here)| Charlie''' from x} where here != [2 1]
