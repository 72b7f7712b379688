-- Insertion sort by any comparison p, from Hannah Earley, The ℵ Calculus (2020).
-- Sorting forgets the order, so the garbage ns records where each item went in, the last first.

import "insert.al";

! InsertionSort p; ! (InsertionSort p) xs (); ! () ns ys (InsertionSort p);

(InsertionSort p) xs () = IS p xs [] [] IS;
IS p [x . xs] ns ys IS = IS p xs [n . ns] zs IS:
    x ys `Insert p` n zs.
IS p [] ns ys IS = () ns ys (InsertionSort p);

-- expect > [3 2 0 7 6 4 5 1] `InsertionSort <` [1 4 3 3 3 0 0 0] [0 1 2 3 4 5 6 7]
-- expect < [3 2 0 7 6 4 5 1] `InsertionSort <` [1 4 3 3 3 0 0 0] [0 1 2 3 4 5 6 7]
-- expect > [3 2 0 7 6 4 5 1] `InsertionSort >=` [6 2 2 1 0 2 1 0] [7 6 5 4 3 2 1 0]
-- law idempotent: xs `InsertionSort <` ns ys. ys `InsertionSort <` ms ys.
-- law order is forgotten: [x y . xs] `InsertionSort <` ns ys. [y x . xs] `InsertionSort <` ms ys.
