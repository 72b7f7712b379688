-- Addition with no sugar, as the worked derivation in Hannah Earley, The ℵ Calculus (2020) has it.
-- Every party names its context: α is wherever the term stands, and β is the sub-rule's own.

! + a b ();
! () a b +;

{α: + Z b ()} = {α: () Z b +};
{α: + (S a) b ()} = {α: () (S a) (S b') +}:
    β: + a b ().
    β: () a b' +.

-- expect > 3 4 + 3 7
-- law commutative: a b + a c. b a + b c.
