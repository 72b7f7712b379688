-- Mapping a relation over a list, written three ways in Hannah Earley, The ℵ Calculus (2020).

import "square.al";

[] `Map f` [];
[x . xs] `Map f` [y . ys]:
    x `f` y.
    xs `Map f` ys.

-- expect > [3 5 8] `Map Sq` [9 25 64]
-- expect < [3 5 8] `Map Sq` [9 25 64]

-- The same with no sugar.
! LongMap f; ! (LongMap f) xs (); ! () ys (LongMap f);
(LongMap f) Nil () = () Nil (LongMap f);
(LongMap f) (Cons x xs) () = () (Cons y ys) (LongMap f):
    f x () = () y f.
    (LongMap f) xs () = () ys (LongMap f).

-- law sugar changes nothing: xs `Map Sq` ys. xs `LongMap Sq` ys.

-- With a copy of f, the two sub-rules share nothing and could run side by side.
[] `ParallelMap f` [];
[x . xs] `ParallelMap f` [y . ys]:
    `Dup f` f'.
    x `f` y.
    xs `ParallelMap f'` ys.

-- expect > [3 5 8] `ParallelMap Sq` [9 25 64]
-- law copying changes nothing: xs `Map Sq` ys. xs `ParallelMap Sq` ys.
