-- Map with its isotype, from the appendix on types in Hannah Earley, The ℵ Calculus (2020).

import "square.al";

:: [a] `Map f` [b]:
::     a `f` b.
[] `Map f` [];
[x · xs] `Map f` [y · ys]:
    x `f` y.
    xs `Map f` ys.

-- expect > [3 5 8] `Map Sq` [9 25 64]
-- law item by item: x `Sq` y. [x x] `Map Sq` [y y].
