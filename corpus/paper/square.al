-- Squaring with no garbage, from Hannah Earley, The ℵ Calculus (2020), where Sq is written □.
-- A loop counts n down and adds 2n + 1 to m each time. Run backward, it takes a square root.

import "add.al";

! Sq n (); ! () m Sq;

Sq n () = Sq n Z Sq;
Sq (S n) m Sq = Sq n (S m'') Sq:
    n m + n m'.
    n m' + n m''.
Sq Z m Sq = () m Sq;

-- expect > 3 `Sq` 9
-- expect < 12 `Sq` 144
-- expect stall < n `Sq` 10
-- law next square: n `Sq` m. n m + n m'. n m' + n m''. (S n) `Sq` (S m'').
