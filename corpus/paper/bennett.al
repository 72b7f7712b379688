-- Bennett's algorithm, from Hannah Earley, The ℵ Calculus (2020). It needs --implicit-dup.
-- The one sub-rule runs twice: forward to find y, and after y is copied, backward to clear the garbage.

import "sort.al";

x `Bennett f` x y:
    x `f` garbage y.

-- expect > [2 0 1] `Bennett (InsertionSort <)` [2 0 1] [0 1 2]
-- expect stall < xs `Bennett (InsertionSort <)` [2 0 1] [2 1 0]
-- law same answer: xs `InsertionSort <` garbage ys. xs `Bennett (InsertionSort <)` xs ys.
