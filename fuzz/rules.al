-- The program that fuzzed derivations are checked against. Its expected results give the seeds.

-- expect > 1 0 + a b
0 b + 0 b;
(S a) b + (S a) (S c): a b + a c.

-- expect | A 0
! A x; ! B x;
A x = B x;

-- expect | Box (A 0)
! Box x;

-- expect > 0 `Wrap` y
! Wrap x (); ! () x Wrap;
Wrap x () = () (A x) Wrap;

-- expect > 1 `Twice` p q
x `Twice` x y: x `Id` y.
x `Id` x;

-- expect > [0] `Copy` p q
x `Copy` x y: `Dup x` y.

-- expect < `Same 1 1` True
-- expect > `Same 0 1` p
magic "data.any.eq" `Same x y` p;

magic "io.file.read" `Read path` contents;

-- Only a search runs these.
! Pair x y; ! One x;
{Free| Pair x y} = {Free| One x; (At y)| One 1};
