-- The program of proved.proof.json. It has a local loop, a parameter, a relation of `std`, and a
-- rule that erases a flag.
import "std";

`IsEmpty []` True;
`IsEmpty [x . xs]` False;

xs `Turn` ys:
    `IsEmpty xs` flag.
    xs `~Same` ys.
    `IsEmpty ys` flag.
    zs `~Same` zs;

n `Count` m:
    ! ~Go n Z = ~Go Z m.
      ~Go (S n) m = ~Go n (S m);

-- law undone: n `Count` m. m `Count` n.
-- law shape: xs `Map f` ys. `IsEmpty xs` p. `IsEmpty ys` p.
