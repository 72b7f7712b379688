-- Reversible addition, from Hannah Earley, The ℵ Calculus (2020).
-- It keeps its first number, so running it backward subtracts. `#+` is the atom +.

! #+ a b (); ! () a b #+;

#+ Z b () = () Z b #+;
#+ (S a) b () = () (S a) (S b') #+:
    #+ a b () = () a b' #+.

-- expect > 4 3 + 4 7
-- expect < 4 3 + 4 7
-- No natural number is 2 - 5.
-- expect stall < a b + 5 2
-- law commutative: a b + a c. b a + b c.
-- law zero is neutral: a 0 + a a.
