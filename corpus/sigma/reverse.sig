-- List reversal in the Σ calculus, from the last appendix of Hannah Earley, The ℵ Calculus (2020).
-- The paper writes Rev, Look and Move as rev, λ and ν.
--
--   aleph sigma reverse.sig -e '(Rev [1 4 6 2] ⊤)'
--   aleph sigma reverse.sig -e "(⊥ [2 6 4 1] Rev')" --backward
--
-- A list is {Nil ε ε} or {Cons head tail}. Its constructor is a case statement: going in, the one of
-- the reversed list r joins two paths, and going out, the one of the remaining list l parts them.

Rev  = ⟨π l ⊤ : Nil {Look Move} {{ε ε} l} π⟩;
Look = ⟨π {Rev Move} {{r' r''} {l l' l''}} r : l {Rev' Move} {{r r' r''} {l' l''}} π⟩;
Move = ⟨π {Rev' Look} {r {l' l''}} Cons : Cons {Rev Look} {{l' r} l''} π⟩;
Rev' = ⟨π {Look Move} {r {ε ε}} Nil : ⊥ r π⟩;
