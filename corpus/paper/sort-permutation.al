-- The second insertion sort of Hannah Earley, The ℵ Calculus (2020), with nested local definitions.
-- Its garbage is the permutation: for each item, its place in the sorted list.
-- Mended: the sub-rule that starts the loop reads `~Go p xs [] [] = ~Go p [] ns ys`.

import "insert.al";
import "map.al";

xs `InsertionSort p` ns' ys:
      ns `Reverse` ns'.
    ! ~Go p xs [] [] = ~Go p [] ns ys.
      ~Go p [x . xs] ns ys = ~Go p xs [n . ns'] ys':
        x ys `Insert p` n ys'.
        ns `Map (~Go n)` ns'.
        m `~Go n` m':
            `< m n` b.
            `< m' n` b.
            m `~~ b` m'.
        m `~ True` m;
        m `~ False` (S m);

-- expect > [77 2 42 68 41 36 8 36] `InsertionSort <` [7 0 5 6 4 2 1 3] [2 8 36 36 41 42 68 77]
-- expect < [77 2 42 68 41 36 8 36] `InsertionSort <` [7 0 5 6 4 2 1 3] [2 8 36 36 41 42 68 77]
-- law a permutation is its own garbage: xs `InsertionSort <` ns ys. ns `InsertionSort <` ns places.

xs `Reverse` ys:
    ! ~Go xs [] = ~Go [] ys.
      ~Go [x . xs] ys = ~Go xs [x . ys];

-- expect > [1 2 3] `Reverse` [3 2 1]
-- law involution: xs `Reverse` ys. ys `Reverse` xs.
