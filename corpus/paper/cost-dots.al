-- Cost dots, as Hannah Earley, The ℵ Calculus (2020) describes them. The example is not the paper's.
-- These two rules differ only in their dots, and `aleph plan` shows that each takes the cheaper
-- sub-rule. `aleph check` warns that the other never runs.

import "add.al";

n `DoubleByAdding` m:
    n `Adding` m.
    n `Counting` m..

n `DoubleByCounting` m:
    n `Adding` m..
    n `Counting` m.

-- expect > 4 `DoubleByAdding` 8
-- expect < 4 `DoubleByCounting` 8
-- law the route changes no answer: n `DoubleByAdding` m. n `DoubleByCounting` m.

Z `Counting` Z;
(S n) `Counting` (S (S m)):
    n `Counting` m.

n `Adding` m:
    ! ~Go n Z = ~Go Z m.
      ~Go (S n) m = ~Go n (S m'):
        1 m + 1 m'.
