-- Work whose size a query chooses.

import "../../tests/cases/programs/arith.al";

-- A loop that stores a new cell at each turn, and lets go of the last.
n `Loop` m:
    ! ~Go n [Z] = ~Go Z [m].
      ~Go (S n) [k] = ~Go n [(S k')]: [k] `Bump` [(S k')].
[k] `Bump` [(S k)];

n `Ones` xs:
    ! ~Go n [] = ~Go Z xs.
      ~Go (S n) xs = ~Go n [1 . xs];

data Box x;
n `Boxes` t:
    ! ~Go n Z = ~Go Z t.
      ~Go (S n) t = ~Go n (Box t);

-- Two equal terms, built apart and compared.
magic "data.any.eq" `Same x y` p;
`Twins n` p':
    `Dup n` a.  a `Boxes` s.
    `Dup n` b.  b `Boxes` t.
    `Same s t` p.  `Dup p` p'.

-- A light `Map`, whose result is counted again.
n `MapOnes` m:
    n `Ones` xs.
    xs `Map Sq` ys.
    m `Ones` ys.
