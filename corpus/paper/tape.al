-- The tapes of a reversible Turing machine, from Hannah Earley, The ℵ Calculus (2020).
-- (Tape l x r) has x under the head. The lists run outward from it, and end at their last symbol.
-- Mended: the second rule of Pop yields (Sym x).

! Tape l x r; ! Sym x; ! Blank;

[Blank x . xs] `Pop` Blank [x . xs];
[(Sym x) . xs] `Pop` (Sym x) xs;
[] `Pop` Blank [];

(Tape l x r) `Left` (Tape l' x' r'):
    l `Pop` x' l'.
    r' `Pop` x r.

t `Right` t':
    t' `Left` t.

-- expect > (Tape [(Sym A)] (Sym B) []) `Left` (Tape [] (Sym A) [(Sym B)])
-- expect > (Tape [] (Sym A) []) `Right` (Tape [(Sym A)] Blank [])
-- expect > (Tape [] Blank []) `Right` (Tape [] Blank [])
-- A list never ends in a blank.
-- expect stall > (Tape [Blank] Blank []) `Left` t
-- law there and back: t `Left` t'. t' `Right` t.
